"""Points and boxes in pixels, counted from the top left of a plot's area."""

from math import hypot
from typing import NamedTuple


class Point(NamedTuple):
    """A place in pixels."""

    x: float
    y: float

    def moved(self, across: float, down: float) -> "Point":
        return Point(self.x + across, self.y + down)

    def distance(self, other: "Point") -> float:
        return hypot(self.x - other.x, self.y - other.y)


class Box(NamedTuple):
    """An upright rectangle in pixels."""

    left: float
    top: float
    width: float
    height: float

    @staticmethod
    def around(centre: Point, width: float, height: float) -> "Box":
        return Box(centre.x - width / 2, centre.y - height / 2, width, height)

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def centre(self) -> Point:
        return Point(self.left + self.width / 2, self.top + self.height / 2)

    def moved(self, across: float, down: float) -> "Box":
        return Box(self.left + across, self.top + down, self.width, self.height)

    def grown(self, across: float, down: float) -> "Box":
        """Return the box with this much added on each side."""
        return Box.around(self.centre, self.width + 2 * across, self.height + 2 * down)

    def holds(self, point: Point) -> bool:
        return self.left <= point.x <= self.right and self.top <= point.y <= self.bottom

    def encloses(self, other: "Box") -> bool:
        corners = Point(other.left, other.top), Point(other.right, other.bottom)
        return all(map(self.holds, corners))

    def overlaps(self, other: "Box") -> bool:
        (left, top, wide, tall), (x, y, width, height) = self, other
        return left < x + width and x < left + wide and top < y + height and y < top + tall

    def nearest_to(self, point: Point) -> Point:
        x, y = max(point.x, self.left), max(point.y, self.top)
        return Point(min(x, self.right), min(y, self.bottom))
