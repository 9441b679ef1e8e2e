"""What the pointer can find in a picture, and the requests that it then makes of the app."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from emstudio.explain.core.own_shares import OwnShares
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.views.card import NO_FOCUS, Focus
from emstudio.models.parameters import Rows
from emstudio.scenarios.edits import Edit
from emstudio.scenarios.naming import Name
from emstudio.scenarios.scenario import Scenario

SLACK = 2
"""A press that moves no more pixels than this is a click."""


@dataclass(frozen=True)
class Hover:
    """Marks the row under the pointer, or none."""

    row: int | None


@dataclass(frozen=True)
class Select:
    """Selects a row or a value."""

    focus: Focus


@dataclass(frozen=True)
class Share:
    """Replaces the student's own shares."""

    own: OwnShares


@dataclass(frozen=True)
class TryCentres:
    """Replaces the centres that the student is trying, by component."""

    tried: Mapping[int, float]


@dataclass(frozen=True)
class ShowColumns:
    """Turns the chart to other columns of the data."""

    columns: tuple[int, ...]


@dataclass(frozen=True)
class MakeEdit:
    """Edits the scenario at once. `caption` is what Undo will call it."""

    caption: str
    edit: Edit


@dataclass(frozen=True)
class Grab:
    """Begins a drag. All the moves until the next one make a single edit."""


@dataclass(frozen=True)
class DragEdit:
    """Edits the scenario as it was when the drag began."""

    edit: Edit
    of_data: bool = False
    """The run is then taken again from its own start, as far as it had come."""


@dataclass(frozen=True)
class Rename:
    """Opens a box for a new name, over the title that shows it."""

    name: Name
    box: Box


@dataclass(frozen=True)
class OfferEdits:
    """Opens a menu. Each of its groups holds edits, by the words of their entries."""

    at: Point
    groups: Sequence[Sequence[tuple[str, MakeEdit]]]


@dataclass(frozen=True)
class EditCounts:
    """Opens the table of the counts."""


@dataclass(frozen=True)
class OpenRun:
    """Opens one of an experiment's runs."""

    make: Callable[[], Scenario]


@dataclass(frozen=True)
class GoTo:
    """Goes to a half-step of the scenario's own run."""

    position: int


Request = (
    Hover
    | Select
    | Share
    | TryCentres
    | ShowColumns
    | MakeEdit
    | Grab
    | DragEdit
    | Rename
    | OfferEdits
    | EditCounts
    | OpenRun
    | GoTo
)
Drag = Callable[[Sequence[Point]], Request | None]
"""Takes every place of the pointer since the press, and gives None until there is news."""


class Cursor(Enum):
    """The shape of the pointer, which shows what can be done."""

    ARROW = auto()
    HAND = auto()
    MOVE = auto()
    SIDEWAYS = auto()
    UP_AND_DOWN = auto()
    CROSS = auto()
    TEXT = auto()


@dataclass(frozen=True)
class Target:
    """What happens when the pointer or the keys act on one thing in a picture."""

    hint: str = ""
    cursor: Cursor = Cursor.ARROW
    row: int | None = None
    """The observation that is marked while the pointer is here."""
    press: Sequence[Request] = ()
    drag: Drag | None = None
    drag_with_shift: Drag | None = None
    click: Request | None = None
    """It is made when the button comes up, if there was no drag."""
    double_click: Request | None = None
    menu: Callable[[int | None], OfferEdits | None] | None = None
    """Takes the row under the pointer."""
    up_or_down: Callable[[int], Request] | None = None
    """Takes 1 for ↑ and −1 for ↓, which then do not drag."""
    key: Hashable = None
    """The picture is drawn again when this changes, and finds it in `Canvas.pointed_at`."""


TAKE_HOLD = (Hover(None), Grab())
"""What a press on a handle of the model asks for."""
NOTHING = Target(press=[Select(NO_FOCUS)])
"""The empty ground of a picture in which things can be selected."""


def row_target(row: int) -> Target:
    return Target(cursor=Cursor.HAND, row=row, press=[Select(Focus(row=row))])


def row_targets(rows: Rows) -> Callable[[int], Target]:
    """Return what `Dots.pick` needs, for dots that stand for these rows."""
    return lambda dot: row_target(int(rows[dot]))


def has_moved(path: Sequence[Point], pixels: float = SLACK) -> bool:
    return any(at.distance(path[0]) > pixels for at in reversed(path))


def carried(point: Point, path: Sequence[Point]) -> Point:
    """Return where `point` is, if it has moved as the pointer has."""
    return point.moved(path[-1].x - path[0].x, path[-1].y - path[0].y)
