"""One iteration as a table to follow by hand. Rows are computed only when they are read."""

import csv
import io
import re
from dataclasses import replace

import numpy as np

from emstudio.data.writing import as_spreadsheet_text
from emstudio.explain.core import notation, symbols
from emstudio.explain.core.parameter_table import is_pinned
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import story_of
from emstudio.models.axes import Over
from emstudio.models.parameters import Array, Domain, Progress, Slot, value_at
from emstudio.models.protocol import spec_of
from emstudio.models.specs import ParameterSpec

PAGE_ROWS = 64
EXPORT_ROWS = 2048
SPREADSHEET_ROWS = 1_048_576 - 4
"""What a spreadsheet holds, beside the heading and the feet."""
TOTAL, PRIOR, NEW = "Total", "Prior", "New"


class Worksheet:
    """The cells of one iteration's working, with a row for each row of the data."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot, self.scenario = snapshot, snapshot.scenario
        self.rows = len(self.scenario.data.sample)
        self._story = story_of(self.scenario)
        data, calculation = self._story.columns(snapshot)
        self.columns = [
            replace(it, group=symbols.in_text(it.group), meaning=symbols.in_text(it.meaning))
            for it in data + calculation
        ]
        self.data_columns = len(data)
        self.feet = (TOTAL, PRIOR, NEW) if self.scenario.prior else (TOTAL, NEW)
        """The titles of the rows under the data's."""
        self._pages: dict[int, list[Array | None]] = {}

    def note(self) -> str:
        snapshot = self.snapshot
        if snapshot.position == 0:
            return "The first E-step will fill it in"
        left = "" if snapshot.after_m_step else "; the M-step will finish it"
        return f"Iteration {snapshot.iteration:,}{left}"

    def cell(self, row: int, column: int) -> str:
        page, line = divmod(row, PAGE_ROWS)
        if page not in self._pages:
            if len(self._pages) > 8:
                self._pages.clear()
            self._pages[page] = self._values(page * PAGE_ROWS, PAGE_ROWS)
        values = self._pages[page][column]
        return "" if values is None else self.columns[column].text(float(values[line]))

    def row_title(self, row: int) -> str:
        return f"{row + 1:,}"

    def is_shaded(self, row: int, column: int) -> bool:
        return self.columns[column].values is None

    def total(self, column: int) -> str:
        total = self.columns[column].total
        return "" if total is None else self.columns[column].total_text(total)

    def from_prior(self, column: int) -> str:
        added = self.columns[column].from_prior
        return "" if added is None else self.columns[column].total_text(added)

    def foot(self, row: int, column: int) -> str:
        cells = {TOTAL: self.total, PRIOR: self.from_prior, NEW: self.new_parameter}
        return cells[self.feet[row]](column)

    def new_parameter(self, column: int) -> str:
        slot = self.columns[column].gives
        if slot is None or not self.snapshot.after_m_step:
            return ""
        value = notation.written(self.scenario, self.snapshot.state.parameters, slot)
        spec = spec_of(self.scenario.model, slot[0])
        is_squared = notation.is_squared(self.scenario, slot[0])
        name = spec.square if is_squared else _short_name(spec, slot[1])
        return f"{'fixed' if is_pinned(self.scenario, slot) else name}\n{value}"

    def as_text(self, progress: Progress, decimal_comma: bool = False) -> str:
        """Tab-separated, with numbers as a spreadsheet with that decimal mark reads them."""
        out, mark = io.StringIO(), "," if decimal_comma else "."
        writer = csv.writer(out, delimiter="\t", lineterminator="\n")
        names = self.scenario.names
        headings = (
            column.group
            if column.component is None
            else f"{column.group}: {names[column.component]}"
            for column in self.columns
        )
        writer.writerow(map(as_spreadsheet_text, ["Row", *headings]))
        rows = min(self.rows, SPREADSHEET_ROWS)
        for first in range(0, rows, EXPORT_ROWS):
            progress(first / rows)
            count = min(EXPORT_ROWS, rows - first)
            cells = [[*map(str, range(first + 1, first + count + 1))]]
            for column, values in zip(self.columns, self._values(first, count), strict=True):
                if values is None:
                    cells.append([""] * count)
                elif column.is_words:
                    cells.append([_word(column.text(at), mark) for at in values])
                else:
                    cells.append(_digits(np.exp(values) if column.is_log else values, mark))
            writer.writerows(zip(*cells, strict=True))
        feet = {TOTAL: [column.total for column in self.columns]}
        if self.scenario.prior:
            feet[PRIOR] = [column.from_prior for column in self.columns]
        if self.snapshot.after_m_step:
            feet["New parameter"] = [
                self._new(column.gives) if column.gives else None for column in self.columns
            ]
        for name, foot in feet.items():
            texts = ("" if value is None else str(value).replace(".", mark) for value in foot)
            writer.writerow([name, *texts])
        return out.getvalue()

    def _new(self, slot: Slot) -> float:
        value = value_at(self.snapshot.state.parameters, slot)
        return notation.as_shown(self.scenario, slot, value)

    def _values(self, first: int, count: int) -> list[Array | None]:
        rows = slice(first, first + count)
        sample, working = self.scenario.data.sample[rows], self._story.working(self.snapshot, rows)
        return [
            column.values(sample, working) if column.values else None for column in self.columns
        ]


def _digits(values: Array, mark: str) -> list[str]:
    """NaN becomes an empty cell."""
    joined = "\t".join(["%.15g"] * len(values)) % tuple(values.tolist())
    return joined.replace("nan", "").replace(".", mark).split("\t")


def _word(text: str, mark: str) -> str:
    """A symbol such as 1.5 would become a date where the decimal mark is a comma."""
    is_decimal = re.fullmatch(r"\d+[.,]\d+", text)
    return re.sub("[.,]", mark, text) if is_decimal else as_spreadsheet_text(text)


def _short_name(spec: ParameterSpec, at: int) -> str:
    """Name a parameter for the foot of a narrow column."""
    if [axis.over for axis in spec.inner_axes] == [Over.TERM]:
        return "slope" if at % spec.width else "intercept"
    if spec.domain is Domain.COVARIANCE:
        return symbols.in_text("@C")
    is_named = not spec.inner_axes or spec.inner_axes[-1].over is Over.VALUE
    return spec.name if is_named or spec.domain is not Domain.SIMPLEX else "chance"
