"""One iteration as a table to follow by hand. Rows are computed only when they are read."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from emstudio.data.writing import as_spreadsheet_text
from emstudio.explain import bayes, numbers
from emstudio.explain.families import TELLINGS
from emstudio.explain.families.base import SUM_DIGITS, Statistic
from emstudio.explain.snapshot import Snapshot
from emstudio.explain.updates import nouns
from emstudio.models.parameters import Array, Progress, Slot
from emstudio.models.protocol import spec_of
from emstudio.models.sample import Sample

PAGE_ROWS = 64
EXPORT_ROWS = 2048
SPREADSHEET_ROWS = 1_048_576 - 3
"""What a spreadsheet holds, beside the heading, the totals and the new parameters."""
LOG_DECIMALS = 4
COUNT = "Count c"


@dataclass(frozen=True)
class Column:
    group: str
    meaning: str
    values: Callable[[Sample, bayes.Steps], Array] | None
    """None until the half-step that fills it in."""
    text: Callable[[float], str]
    component: int | None = None
    is_log: bool = False
    """`values` gives the logarithms of what is shown."""
    total: float | None = None
    gives: Slot | None = None


class Worksheet:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot, self.scenario = snapshot, snapshot.scenario
        self.rows = len(self.scenario.data.sample)
        self._times = "" if self.scenario.data.sample.counts is None else "c · "
        self._telling = TELLINGS[self.scenario.family.name]
        self._stats = snapshot.before.expectation.statistics
        self.columns = self._data_columns()
        self.data_columns = len(self.columns)
        self.columns += self._bayes_columns()
        refits = any(self.scenario.model.free[it.name].any() for it in self.scenario.family.specs)
        for statistic in self._telling.statistics if refits else ():
            self.columns += [self._weighted(statistic, j) for j in range(self.scenario.k)]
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

    def total(self, column: int) -> str:
        total = self.columns[column].total
        if total is None:
            return ""
        if self.columns[column].group == COUNT:
            return f"{total:.0f}"
        if self.columns[column].component is None:
            return numbers.likelihood(total)
        return numbers.significant(total, SUM_DIGITS)

    def new_parameter(self, column: int) -> str:
        slot = self.columns[column].gives
        if slot is None or not self.snapshot.after_m_step:
            return ""
        spec = spec_of(self.scenario.model, slot[0])
        value = numbers.parameter(self.scenario, spec, self._new(slot))
        return f"{'fixed' if slot in self.scenario.pins else slot[0]}\n{value}"

    def as_text(self, progress: Progress) -> str:
        """Tab-separated, with numbers as a spreadsheet reads them."""
        out = io.StringIO()
        writer = csv.writer(out, delimiter="\t", lineterminator="\n")
        names = self.scenario.names
        headings = (
            it.group if it.component is None else f"{it.group}: {names[it.component]}"
            for it in self.columns
        )
        writer.writerow(map(as_spreadsheet_text, ["Row", *headings]))
        rows = min(self.rows, SPREADSHEET_ROWS)
        for first in range(0, rows, EXPORT_ROWS):
            progress(first / rows)
            count = min(EXPORT_ROWS, rows - first)
            cells = [np.arange(first + 1.0, first + count + 1)]
            line = "%d"
            for column, values in zip(self.columns, self._values(first, count), strict=True):
                line += "\t" if values is None else "\t%.15g"
                if values is not None:
                    cells.append(np.exp(values) if column.is_log else values)
            out.writelines(
                line % row + "\n" for row in zip(*(it.tolist() for it in cells), strict=True)
            )
        writer.writerow(["Total", *(it.total for it in self.columns)])
        if self.snapshot.after_m_step:
            writer.writerow(
                ["New parameter", *(it.gives and self._new(it.gives) for it in self.columns)]
            )
        return out.getvalue()

    def _new(self, slot: Slot) -> float:
        return float(self.snapshot.state.parameters[slot[0]][slot[1]])

    def _values(self, first: int, count: int) -> list[Array | None]:
        sample = self.scenario.data.sample[first : first + count]
        steps = bayes.work_out(self.scenario, sample, self.snapshot.before.parameters)
        return [it.values(sample, steps) if it.values else None for it in self.columns]

    def _data_columns(self) -> list[Column]:
        scenario = self.scenario

        def text(value: float) -> str:
            return numbers.observed(scenario, value)

        title = numbers.capitalised(scenario.words.value)
        columns = [Column(title, "the observation, x", lambda rows, _: rows.values, text)]
        if scenario.data.sample.trials is not None:
            columns.append(Column("Out of", "its trials, m", lambda rows, _: rows.tries, text))
        if self._times:
            meaning = f"how many {scenario.words.observation.many} the row stands for"
            columns.append(
                Column(
                    COUNT,
                    meaning,
                    lambda rows, _: rows.row_counts(),
                    text,
                    total=scenario.model.n,
                )
            )
        return columns

    def _bayes_columns(self) -> list[Column]:
        filled, density = self.snapshot.position > 0, self._telling.density

        def read(field: str, j: int | slice) -> Callable[[Sample, bayes.Steps], Array] | None:
            return (lambda _, steps: getattr(steps, field)[j]) if filled else None

        components, every = range(self.scenario.k), slice(None)
        logs = [
            *(
                (density.capitalize(), f"the {density} of x in this component", "log_density", j)
                for j in components
            ),
            *(("× weight", f"weight × {density}", "log_joint", j) for j in components),
            ("Total p(x)", f"the sum of weight × {density}", "log_total", None),
        ]
        return [
            *(
                Column(group, meaning, read(field, every if j is None else j), _small, j, True)
                for group, meaning, field, j in logs
            ),
            Column(
                f"{self._times}ln p(x)",
                "these add up to the log-likelihood at the E-step",
                (lambda rows, steps: rows.counted(steps.log_total)) if filled else None,
                lambda value: numbers.fixed(value, min(LOG_DECIMALS, 6 - numbers.magnitude(value))),
                total=self.snapshot.before.log_likelihood if filled else None,
            ),
            *(column for stage in self._share_stages() for column in stage),
        ]

    def _share_stages(self) -> list[list[Column]]:
        """From Bayes' rule to what is added up; the last stage has the totals."""
        hard, filled = self.scenario.hard, self.snapshot.position > 0
        bayes_rule = f"weight × {self._telling.density}, divided by the total"
        stages: list[tuple[str, str, Callable[[Sample, bayes.Steps], Array]]] = [
            ("Posterior" if hard else "Responsibility r", bayes_rule, lambda _, steps: steps.shares)
        ]
        if hard:
            stages.append(("Assigned r", "1 for the likeliest", lambda _, steps: steps.assigned))
        if self._times:
            stages.append(
                ("c · r", "count × responsibility", lambda rows, it: rows.counted(it.assigned))
            )

        def column(at: int, j: int) -> Column:
            (group, meaning, read), last = stages[at], at == len(stages) - 1
            return Column(
                group,
                meaning,
                (lambda rows, steps: read(rows, steps)[j]) if filled else None,
                numbers.share if at == 0 else lambda value: numbers.fixed(value, 0 if hard else 3),
                j,
                total=float(self._stats.count[j]) if filled and last else None,
                gives=("weight", j) if last else None,
            )

        return [[column(at, j) for j in range(self.scenario.k)] for at in range(len(stages))]

    def _weighted(self, statistic: Statistic, j: int) -> Column:
        snapshot, theta = self.snapshot, self.snapshot.state.parameters
        filled = snapshot.after_m_step if statistic.needs_update else snapshot.position > 0
        words, k = nouns(self.scenario), self.scenario.k

        def factors(sample: Sample) -> Array:
            return np.broadcast_to(statistic.per_row(sample, theta), (k, len(sample)))[j]

        # One decimal place for the whole group, so that a column can be added up by eye.
        typical = np.abs(statistic.total(self._stats, theta)).sum() / self.rows
        decimals = 3 - numbers.magnitude(typical)
        return Column(
            self._times * statistic.heading.startswith("r ") + statistic.heading.format(**words),
            "count × " * bool(self._times) + statistic.meaning.format(**words),
            (lambda sample, steps: sample.counted(steps.assigned[j] * factors(sample)))
            if filled
            else None,
            lambda value: numbers.fixed(value, decimals),
            j,
            total=float(statistic.total(self._stats, theta)[j]) if filled else None,
            gives=(statistic.gives, j) if statistic.gives else None,
        )


def _small(logarithm: float) -> str:
    """Four digits, or three beside an exponent, so that the columns stay narrow."""
    if -700 < logarithm < np.log(1e-2):
        value = float(np.exp(logarithm))
        if value >= 1e-3:
            return numbers.significant(value, 3)
        digits, power = f"{value:.2e}".split("e")
        return f"{digits}e{int(power)}".replace("-", numbers.MINUS)
    return numbers.from_log(logarithm)
