"""The run so far as a table, as books print it: a row for each iteration."""

from bisect import bisect_left

from emstudio.engine.state import Status
from emstudio.explain.core import notation
from emstudio.explain.core.objective import POSTERIOR
from emstudio.explain.core.parameter_table import Group, is_pinned, layout_for
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.story import Column
from emstudio.explain.text import numbers
from emstudio.scenarios.books import LIKELIHOOD, Printed, printed_for

BOOK = "Book"
MOST_VALUES = 60
"""A larger model has only the values of the columns that the picture shows."""


class IterationTable:
    """Its cells are written only when they are read. A book's figures stand under our own."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot, self.scenario = snapshot, snapshot.scenario
        is_small = sum(values.size for values in self.scenario.start.values()) <= MOST_VALUES
        self.layout = layout_for(self.scenario) if is_small else snapshot.layout
        groups = self.layout.groups
        self.columns = [Column("ℓ", "The log-likelihood", None, str)]
        if self.scenario.prior:
            meaning = f"The {POSTERIOR.name}, which EM climbs"
            self.columns.append(Column(POSTERIOR.symbol, meaning, None, str))
        self.columns += [column for group in groups for column in self._columns_of(group)]
        self._printed: dict[int, Printed] = {}
        """By their row."""
        last = snapshot.state.iteration
        for printed in printed_for(self.scenario):
            iteration = self._limit() if printed.iteration is None else printed.iteration
            if iteration is not None and iteration <= last:
                self._printed[iteration + len(self._printed) + 1] = printed
        self.rows = last + 1 + len(self._printed)

    def is_shaded(self, row: int, column: int) -> bool:
        return row in self._printed

    def row_title(self, row: int) -> str:
        return BOOK if row in self._printed else f"{self._iteration_in(row):,}"

    def cell(self, row: int, column: int) -> str:
        slot = self.columns[column].gives
        if printed := self._printed.get(row):
            name, at = (
                (notation.name_of(self.scenario, slot[0]), slot[1]) if slot else (LIKELIHOOD, 0)
            )
            return next(iter(printed.figures.get(name, ())[at:]), "")
        state = self.snapshot.history.states[self._iteration_in(row)]
        if slot is None:
            height = state.log_posterior if column else state.log_likelihood
            return notation.likelihood(self.scenario, height)
        return notation.written(self.scenario, state.parameters, slot)

    def note(self) -> str:
        if self._printed:
            return "A shaded row has the book’s figures for the row above"
        return "Each M-step adds a row" if self.rows == 1 else ""

    def _iteration_in(self, row: int) -> int:
        return row - bisect_left([*self._printed], row)

    def _limit(self) -> int | None:
        state = self.snapshot.state
        return state.iteration if state.status is Status.CONVERGED else None

    def _columns_of(self, group: Group) -> list[Column]:
        scenario = self.scenario
        title, columns = notation.group_title(scenario, group), []
        for j, slot in group.filled.items():
            if is_pinned(scenario, slot):
                continue
            meaning = numbers.capitalised(notation.title_of(scenario, slot))
            columns.append(Column(title, meaning, None, str, component=j, gives=slot))
        return columns
