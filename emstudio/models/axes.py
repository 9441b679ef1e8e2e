"""The named axes of a parameter's array."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import accumulate, pairwise


class Over(StrEnum):
    """What an axis runs over."""

    COMPONENT = "component"
    STATE = "state"
    PART = "part"
    """Like a component, but the model has named it, so two cannot swap places."""
    COLUMN = "column"
    SYMBOL = "symbol"
    VALUE = "value"
    """Of a typed model's finite variable. Its labels are like "rain = 1"."""
    FACTOR = "factor"
    TERM = "term"
    """Of a line: the intercept, and then the slope in each column of the data but the first."""


@dataclass(frozen=True)
class Axis:
    """One axis of a parameter.

    Components, states, parts and columns are labelled by the scenario, as users can name them.
    """

    over: Over
    size: int
    labels: tuple[str, ...] = ()
    """Where the data decides them, as with symbols."""
    per_column: tuple[int, ...] = ()
    """Of symbols: how many of them belong to each column of the data, in order."""
    first: int = 0
    """Of parts, where several parameters share them out: the number of its first among all."""

    @property
    def is_hidden_label(self) -> bool:
        """Whether its order is arbitrary, so that the same fit can come in any order."""
        return self.over in (Over.COMPONENT, Over.STATE)

    @property
    def is_owner(self) -> bool:
        """Whether each place along it has a colour and a pin of its own."""
        return self.is_hidden_label or self.over is Over.PART

    @cached_property
    def runs(self) -> tuple[range, ...]:
        """The stretches over which chances add up to 1."""
        ends = accumulate(self.per_column or (self.size,), initial=0)
        return tuple(range(first, last) for first, last in pairwise(ends))

    def run_at(self, index: int) -> range:
        return self.runs[self._run_numbers[index]]

    def column_at(self, index: int) -> int | None:
        """The column of the data that this place is about, if it is about one."""
        if self.per_column:
            return self._run_numbers[index]
        return index if self.over is Over.COLUMN else None

    @cached_property
    def _run_numbers(self) -> list[int]:
        return [number for number, run in enumerate(self.runs) for _ in run]
