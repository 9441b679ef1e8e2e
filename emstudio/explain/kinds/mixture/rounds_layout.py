"""Where each part of the rounds stands. It does not depend on the run, so no step moves it."""

from math import ceil

from emstudio.explain.pictures.geometry import Box, Point
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Scenario

# In units of the size of the type.
EDGE, NUMBER, GAP, TRUTH, CELL, BETWEEN_COINS = 0.5, 1.8, 1.0, 1.4, 3.0, 0.5
LEAST_FLIP, LARGEST_FLIP, LEAST_FLIPS, LEAST_BAR, LONGEST_BAR = 1.25, 2.3, 6.0, 9.8, 18.0
HEADING, LEAST_ROW, TALLEST_ROW, TOTALS, SLIDER, FOOT = 3.0, 1.75, 3.8, 2.6, 3.0, 1.3
LETTER, LEAST_NAME, LONGEST_NAME, DIVISION = 0.75, 6.0, 10.0, 11.5
ONE_LINE = 12
"""More flips than this may be set in several lines."""
LARGEST_TYPE = 1.25
"""In ems."""


class RoundsLayout:
    """Places the columns, rows and sliders, in pixels. `unit` is the size of the type."""

    def __init__(
        self, scenario: Scenario, width: float, height: float, em: int, has_sums: bool = True
    ) -> None:
        """Without the tallies and the sliders, the rounds have all the room."""
        sample, k = scenario.data.sample, scenario.k
        self.rows, self.k, most = len(sample), k, int(sample.tries.max())
        truth = TRUTH if scenario.data.labels else 0
        tallies = k * 2 * CELL + (k - 1) * BETWEEN_COINS if has_sums else 0
        fixed = 2 * EDGE + NUMBER + truth + 2 * GAP + tallies
        least_flips = max(min(most, ONE_LINE) * LEAST_FLIP, LEAST_FLIPS)
        around = HEADING + FOOT + (TOTALS + k * SLIDER if has_sums else 0)
        wide, tall = fixed + least_flips + LEAST_BAR, around + self.rows * LEAST_ROW
        unit = self.unit = max(min(width / wide, height / tall, em * LARGEST_TYPE), 1)

        self.pitch = min(max(height / unit - around, 1) / self.rows, TALLEST_ROW) * unit
        spare = max(height - around * unit - self.rows * self.pitch, 0)
        air = min(spare / (k + 2), 1.3 * unit)
        self.top = (spare - air * (k + 1)) / 2.5
        self._first_row = self.top + HEADING * unit
        self.rule = self._first_row + self.rows * self.pitch + 0.2 * unit
        self._first_slider = self.rule + (TOTALS + 1.8) * unit + 1.5 * air
        self._slider_pitch = SLIDER * unit + air

        shared = max(width - fixed * unit, 1)
        room = max(min(shared - LEAST_BAR * unit, 0.57 * shared), least_flips * unit)
        self.flip, lines = max(
            (min(room / ceil(most / lines), self.pitch / (lines + 0.3), LARGEST_FLIP * unit), lines)
            for lines in range(1, ceil(most / ONE_LINE) + 1)
        )
        self._per_line = ceil(most / lines)
        self._lines = [ceil(trials / self._per_line) for trials in sample.tries.tolist()]
        flips = max(self._per_line * self.flip, least_flips * unit)
        self._bar_width = max(min(shared - flips, LONGEST_BAR * unit), 1)
        self.left = max(shared - flips - self._bar_width, 0) / 2 + EDGE * unit
        self.right = width - self.left
        self.flips_left = self.left + NUMBER * unit
        self.bar_left = self.flips_left + flips + (GAP + truth) * unit
        self.truth_x = self.bar_left - (GAP + truth) * unit / 2
        self.tallies_left = self.right - tallies * unit
        letters = max(map(len, scenario.names))
        self.name_room = min(max(letters * LETTER, LEAST_NAME), LONGEST_NAME) * unit

    def middle(self, row: int) -> float:
        return self._first_row + (row + 0.5) * self.pitch

    def band(self, row: int) -> Box:
        """Return the whole of a round, from its number to its tallies."""
        edge = EDGE * self.unit - 2
        top = self.middle(row) - self.pitch / 2
        return Box(self.left - edge, top, self.right - self.left + 2 * edge, self.pitch)

    def row_at(self, at: Point) -> int | None:
        return next((row for row in range(self.rows) if self.band(row).holds(at)), None)

    def coin(self, row: int, flip: int) -> Point:
        line, place = divmod(flip, self._per_line)
        down = (line - (self._lines[row] - 1) / 2) * self.flip
        return Point(self.flips_left + (place + 0.5) * self.flip, self.middle(row) + down)

    def bar(self, row: int) -> Box:
        tall = min(0.76 * self.pitch, 2 * self.unit)
        return Box(self.bar_left, self.middle(row) - tall / 2, self._bar_width, tall)

    def dividers(self, row: int, shares: Array) -> list[Point]:
        """Return where one coin's share of the bar ends and the next begins."""
        ends = self.bar_left + self._bar_width * shares.cumsum()[:-1]
        return [Point(end, self.middle(row)) for end in ends]

    def cell(self, coin: int, side: float) -> float:
        """Return the middle of the column of a coin's heads (0) or tails (1)."""
        before = coin * (2 * CELL + BETWEEN_COINS) + (side + 0.5) * CELL
        return self.tallies_left + before * self.unit

    def track(self, coin: int) -> Box:
        left, right = (
            self.left + self.name_room + GAP * self.unit,
            self.right - DIVISION * self.unit,
        )
        middle, tall = self._first_slider + coin * self._slider_pitch, 0.36 * self.unit
        return Box(left, middle - tall / 2, max(right - left, 1), tall)

    def knob(self, coin: int, chance: float) -> Point:
        track = self.track(coin)
        return Point(track.left + chance * track.width, track.centre.y)
