"""Missing values: the hidden data is what should have been in the gaps."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from emstudio.explain.core.parameter_table import is_pinned
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds import bayes, columns, predictions
from emstudio.explain.kinds.missing.chart import MissingChart
from emstudio.explain.kinds.missing.forms import FORMS, form_of, m_step_words
from emstudio.explain.kinds.mixture.plane_story import (
    HELD_BACK,
    entry,
    matrix,
    tools_of_the_plane,
    two_of_many,
    vector,
)
from emstudio.explain.kinds.moving import moving_names
from emstudio.explain.kinds.predictions import GAP
from emstudio.explain.kinds.story import (
    Column,
    LessonQuantity,
    MStepText,
    NamedColumns,
    RowText,
    StartText,
    StepSummaries,
    Story,
    Tool,
    WorksheetColumns,
    summed,
)
from emstudio.explain.kinds.updates import FIXED, UpdateText
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.markup import equation, fraction, plain, term, tex
from emstudio.models.missing.model import MissingValues
from emstudio.models.numerics.gaps import complete, log_density
from emstudio.models.parameters import Array, Parameters, Slot
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario

UNRELATED = (
    "In this model the rest of a row says nothing about a gap. So a gap gets the present mean of "
    "its column, and that column’s whole variance as its doubt $@V$."
)
SHORTCUTS = ("Drop the rows", "Fill in the mean")


@dataclass(frozen=True)
class Filling:
    """These are some rows with their gaps filled in by an E-step.

    `values` has shape (rows, d), `unsure` (rows, d, d) and `log_density` (rows,).
    """

    values: Array
    unsure: Array
    """Each row's conditional covariance."""
    log_density: Array


class MissingStory(Story):
    """The E-step fills in the gaps and keeps its doubt, and the M-step refits one ellipse."""

    chart = MissingChart
    help_pages: ClassVar = {"missing": "Missing values"}
    experiments = ("data", "film", "speed", "race", "bootstrap")

    def tools(self, scenario: Scenario) -> set[Tool]:
        return tools_of_the_plane(scenario)

    def title(self, scenario: Scenario) -> str:
        title, form = scenario.declared.title, form_of(scenario)
        return title if form == "full" else f"{title}, {form} covariance"

    def step_summaries(self, scenario: Scenario) -> StepSummaries:
        return StepSummaries("fill in the gaps", m_step_words(scenario)[0])

    def start(self, snapshot: Snapshot) -> StartText:
        gaps = int(_gaps(snapshot).sum())
        guess = equation("@mu", vector(snapshot, 0)), equation("@C", matrix(snapshot, 0))
        where = GAP.one if gaps == 1 else GAP.counted(gaps)
        hidden = f"What belongs in the {where} is {term('hidden', 'hidden-variable')}."
        return StartText(
            f"{hidden if gaps else 'No value is missing, so nothing is hidden.'} EM starts from a "
            f"guess at the mean $@mu$ and the covariance matrix $@C$"
            f"{FORMS[form_of(snapshot.scenario)].guess}.",
            "\n\n".join([*two_of_many(snapshot), *guess]),
            r"@sum_i \, \ln @f(\text{what was seen of row } @i)",
        )

    def e_step(self, snapshot: Snapshot, brief: bool) -> list[str]:
        """Tell how each gap in one row, of shape (d,), gets an expected value and a variance."""
        gaps = _gaps(snapshot)
        if not gaps.any():
            return ["No value is missing, so the E-step has nothing to do."]
        in_sight = gaps[:, snapshot.chart.columns].any(axis=1)
        row = int((in_sight if in_sight.any() else gaps.any(axis=1)).argmax())
        first, formulas = (
            plain(self.describe(snapshot, row)),
            self.observation(snapshot, row, brief).formulas,
        )
        if brief:
            return [f"For {first}:", *formulas]
        rule = (
            "Each gap gets the value that the present Gaussian expects, given the rest of its row, "
            "and a variance $@V$ for the doubt that is left."
        )
        return [
            f"{rule if form_of(snapshot.scenario) == 'full' else UNRELATED} Take {first}:",
            *formulas,
            r"The bars reach $\sqrt{@V}$ each way. No parameter has moved.",
        ]

    def describe(self, snapshot: Snapshot, row: int) -> str:
        return bayes.describe(snapshot.scenario, row, snapshot.chart.columns)

    def observation(self, snapshot: Snapshot, row: int, brief: bool) -> RowText:
        scenario, theta, pair = (
            snapshot.scenario,
            snapshot.before.parameters,
            snapshot.chart.columns,
        )
        values, d = scenario.data.sample.values[row], scenario.data.sample.width
        filling, gaps = self.working(snapshot, slice(row, row + 1)), np.isnan(values)
        if not gaps.any():
            return RowText("", ["Nothing is missing from it, so the E-step leaves it as it is."])

        def number(name: str, at: int) -> str:
            text = tex(numbers.at_slot(scenario, theta, (name, at)))
            return f"({text})" if theta[name].flat[at] < 0 else text

        formulas, is_tilted = [], form_of(scenario) == "full"
        for a in [at for at in pair if gaps[at]] or np.flatnonzero(gaps).tolist()[:2]:
            mean = tex(numbers.observed(scenario, float(filling.values[0, a]), a))
            variance = tex(numbers.significant(float(filling.unsure[0, a, a])))
            if not is_tilted:
                expected, left = "@mu_g", "@C_{gg}"
            elif gaps.sum() == d - 1:  # one value to go by: the familiar regression line
                b = int(gaps.argmin())
                cross, own = number("covariance", a * d + b), number("covariance", b * (d + 1))
                offset = (
                    f"{tex(numbers.observed(scenario, float(values[b]), b))} - {number('mean', b)}"
                )
                expected = f"{number('mean', a)}\n+ {fraction(cross, own)} \\, ({offset})"
                left = f"{number('covariance', a * (d + 1))} - {fraction(f'{cross}^2', own)}"
            else:
                expected = r"@mu_g + @C_{go} \, @C_{oo}^{-1} \, (@x_o - @mu_o)"
                left = r"@C_{gg} - @C_{go} \, @C_{oo}^{-1} \, @C_{og}"
            colour = pair.index(a) if a in pair else None
            if gaps.sum() > 1:
                formulas.append(f"**{plain(numbers.capitalised(scenario.value_names[a]))}:**")
            formulas.append(equation(r"\text{expected}", expected, mean, component=colour))
            formulas.append(equation("@V", left, variance, component=colour))
        words = (
            "Its conditional mean and variance $@V$. Here $@g$ is the gap, and $@o$ the observed."
        )
        if not is_tilted:
            words = f"{UNRELATED} Here $@g$ is the gap."
        elif gaps.sum() == d - 1:
            words = (
                "The column’s mean, plus the slope × how far the seen value is from its mean. "
                "What the slope does not explain is the variance $@V$."
            )
        return RowText(words, formulas)

    def m_step(self, snapshot: Snapshot) -> MStepText:
        """Tell how the filled-in rows give the mean (d,) and the covariance (d, d)."""
        free, formulas = snapshot.scenario.model.free, []
        if free["mean"][0]:
            formulas.append(equation("@mu", fraction(r"@sum_i \, @x_i", "@n"), vector(snapshot, 0)))
        if free["covariance"][0]:
            rule, result = FORMS[form_of(snapshot.scenario)].rule, matrix(snapshot, 0)
            sides = [result] if snapshot.state.is_held_back else [rule, result]
            formulas.append(equation("@C", *sides))
        if snapshot.state.is_held_back:
            words = HELD_BACK
        elif snapshot.has_ended:
            words = ""
        else:
            words = m_step_words(snapshot.scenario)[1]
        return MStepText(words, [*two_of_many(snapshot), *formulas], False)

    def update(self, snapshot: Snapshot, slot: Slot) -> UpdateText:
        scenario, state, (name, at) = snapshot.scenario, snapshot.state, slot
        stats = snapshot.last_statistics
        symbol, averaged, key = entry(snapshot, slot)
        result, n = tex(numbers.at_slot(scenario, state.parameters, slot)), str(scenario.model.n)
        if is_pinned(scenario, slot) or (state.is_held_back and name == "covariance"):
            words = FIXED if is_pinned(scenario, slot) else HELD_BACK
            return UpdateText(words, [equation(symbol, result)], is_exception=True)
        below = "@n"
        if name == "mean":
            words, above = (
                "It becomes the average of its column, gaps filled in.",
                rf"@sum_i \, {averaged}",
            )
            total = tex(numbers.operand(scenario, float(scenario.model.n * stats.mean[0, at])))
        else:
            words = "It becomes what the filled-in rows give, plus the doubt $@V$ about the gaps."
            above = rf"@sum_i \, {averaged} + @sum_i \, @V_i"
            scatter = stats.about(state.parameters["mean"])[0]
            whole, doubt = float(scatter.flat[at]), float(stats.doubt[0].flat[at])
            if form_of(scenario) == "spherical":
                words += f" {FORMS['spherical'].kept}"
                above = r"@sum_i \, |@x_i - @mu|^2 + @sum_i \, \text{trace} \, @V_i"
                whole, doubt = float(scatter.trace()), float(stats.doubt[0].trace())
                below, n = r"@d \, @n", rf"{len(scatter)} \times {n}"
                key = "The trace adds up the variances of a row’s gaps."
            total = " + ".join(tex(numbers.operand(scenario, it)) for it in (whole - doubt, doubt))
        sides = [fraction(above, below)]
        if state.iteration:
            sides += [fraction(total, n), result]
        return UpdateText(words, [equation(symbol, *sides)], key)

    def row_values(self, snapshot: Snapshot) -> Array:
        return snapshot.scenario.data.sample.values[:, snapshot.chart.columns[1]]

    def ambiguities(self, snapshot: Snapshot) -> Array:
        gaps = _gaps(snapshot)
        return gaps.sum(axis=1) + gaps.shape[1] * gaps[:, snapshot.chart.columns].sum(axis=1)

    def working(self, snapshot: Snapshot, rows: slice) -> Filling:
        some, theta = snapshot.scenario.data.sample[rows], snapshot.before.parameters
        gaussian = theta["mean"][None], theta["covariance"][None]
        filled, unsure = complete(some.values, *gaussian)
        return Filling(filled[0], unsure[0], log_density(some, *gaussian)[0])

    def columns(self, snapshot: Snapshot) -> WorksheetColumns:
        scenario, (x, y) = snapshot.scenario, snapshot.chart.columns
        stats, mean = snapshot.before.expectation.statistics, snapshot.state.parameters["mean"]
        d, n = len(mean), scenario.model.n
        whose = "new" if "mean" in moving_names(scenario) else "fixed"

        def column(
            title: str, meaning: str, read: columns.Read, total: float, gives: Slot | None
        ) -> Column:
            filled = (
                snapshot.after_m_step if gives and gives[0] == "covariance" else snapshot.position
            )
            decimals = 3 - numbers.magnitude(total / n)
            text = partial(numbers.fixed, decimals=decimals)
            return Column(
                title,
                meaning,
                read if filled else None,
                text,
                total=total if filled else None,
                gives=gives,
            )

        def filled(_: Sample, filling: Filling, a: int) -> Array:
            return filling.values[:, a]

        def doubt(_: Sample, filling: Filling, a: int) -> Array:
            return filling.unsure[:, a, a]

        def product(_: Sample, filling: Filling, a: int, b: int) -> Array:
            values = filling.values
            return (values[:, a] - mean[a]) * (values[:, b] - mean[b]) + filling.unsure[:, a, b]

        def in_all(_: Sample, filling: Filling) -> Array:
            squares = ((filling.values - mean) ** 2).sum(axis=1)
            return squares + filling.unsure.trace(axis1=1, axis2=2)

        letters, scatter = {"@x": x, "@y": y}, stats.about(mean)[0]
        products = {"Δ@x² + @V": (x, x), "Δ@y² + @V": (y, y)}
        if (form := form_of(scenario)) == "full":
            products["Δ@x · Δ@y + @V"] = min(x, y), max(x, y)
        spreads = [
            column(
                title,
                f"the product of distances from the {whose} mean, plus the gaps' "
                "conditional covariance",
                partial(product, a=a, b=b),
                scatter[a, b],
                ("covariance", a * d + b),
            )
            for title, (a, b) in products.items()
        ]
        if form == "spherical":  # no one column gives the variance
            meaning = (
                f"the squared distance from the {whose} mean, plus the gaps' variances, over all "
                f"{d} columns; the total is divided by {d} × {n:,}"
            )
            spreads = [column("|Δ|² + @V", meaning, in_all, scatter.trace(), ("covariance", 0))]
        return WorksheetColumns(
            columns.data_columns(snapshot),
            [
                columns.likelihood_column(
                    snapshot, "ln @f(seen)", lambda _, filling: filling.log_density
                ),
                *(
                    column(
                        f"Filled {letter}",
                        "as seen, or its conditional mean",
                        partial(filled, a=a),
                        n * stats.mean[0, a],
                        ("mean", a),
                    )
                    for letter, a in letters.items()
                ),
                *(
                    column(
                        f"@V of {letter}",
                        "the conditional variance of a gap",
                        partial(doubt, a=a),
                        stats.doubt[0, a, a],
                        None,
                    )
                    for letter, a in letters.items()
                ),
                *spreads,
            ],
        )

    def quantities(self, snapshot: Snapshot) -> dict[str, LessonQuantity]:
        shape = _, d = snapshot.scenario.data.sample.values.shape
        dropped, filled = snapshot.scenario.model_as(MissingValues).shortcuts
        stats, write = snapshot.before.expectation.statistics, numbers.significant

        def row(at: int) -> Filling:
            return self.working(snapshot, slice(at, at + 1))

        entries: dict[str, LessonQuantity] = {
            "gaps": ((d,), lambda at: _gaps(snapshot)[:, at].sum(), numbers.whole),
            "filled": (shape, lambda i, at: row(i).values[0, at], write),
            "doubt": (shape, lambda i, at: row(i).unsure[0, at, at], write),
            "total_doubt": ((d,), lambda at: stats.doubt[0, at, at], summed),
        }
        for title, theta in (("dropping", dropped), ("filling", filled)):
            for name, values in (theta or {}).items():
                entries[f"{title}_{name}"] = values.shape, values.item, write
        return entries

    def posterior_names(self, scenario: Scenario) -> list[str]:
        return [f"expected {name}" for name in scenario.value_names]

    def posterior_columns(self, scenario: Scenario, theta: Parameters) -> NamedColumns:
        model, sample = scenario.model_as(MissingValues), scenario.data.sample
        return predictions.of_numbers(
            scenario, *model.predicted(sample.values, theta), range(sample.width)
        )


def shortcuts_table(snapshot: Snapshot) -> str:
    """Set EM beside the two shortcuts, in the columns that are shown."""
    scenario, (x, y) = snapshot.scenario, snapshot.chart.columns
    names = [plain(scenario.value_names[at][:14]) for at in (x, y)]
    rows = [
        ["", *(f"mean {name}" for name in names), *(f"sd {name}" for name in names), "correlation"]
    ]
    fits = snapshot.state.parameters, *scenario.model_as(MissingValues).shortcuts
    for title, theta in zip(("**EM**", *SHORTCUTS), fits, strict=True):
        if theta:
            sds = np.sqrt(np.diag(theta["covariance"]))
            cells = (
                numbers.fixed(values[at], numbers.data_decimals(scenario, at))
                for values in (theta["mean"], sds)
                for at in (x, y)
            )
            correlation = theta["covariance"][x, y] / max(sds[x] * sds[y], 1e-300)
            rows.append([title, *cells, numbers.fixed(correlation, 3)])
    is_tilted = form_of(scenario) == "full"  # or the model would have set every correlation to 0
    return markup.table([row if is_tilted else row[:-1] for row in rows])


def _gaps(snapshot: Snapshot) -> Array:
    return np.isnan(snapshot.scenario.data.sample.values)
