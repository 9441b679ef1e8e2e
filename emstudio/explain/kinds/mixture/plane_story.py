"""Gaussian mixtures in several dimensions. The two columns on screen are called x and y."""

from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np

from emstudio.explain.core.parameter_table import is_pinned
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds import pseudo
from emstudio.explain.kinds.families.base import Refit, Statistic, times
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.kinds.mixture.story import MixtureStory, holding, share_gives
from emstudio.explain.kinds.moving import leading_component, moving_names
from emstudio.explain.kinds.pseudo import Sum
from emstudio.explain.kinds.story import Tool
from emstudio.explain.kinds.updates import FIXED, Explained, explain_update
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.markup import equation, plain, tex
from emstudio.models.families.multivariate import COVARIANCE
from emstudio.models.numerics.normal import Scatter
from emstudio.models.parameters import Array, Slot
from emstudio.models.protocol import Trouble, spec_of
from emstudio.models.sample import GROUPS
from emstudio.scenarios.scenario import Scenario

FORMS = {
    "full": "covariance matrix $C$",
    "tied": "covariance matrix $C$",
    "diagonal": "variances (one for each column)",
    "spherical": "variance (the average over the columns)",
}
OUT_OF_SIGHT = ("{x'}", "{y'}")
"""The letters of columns that are not on screen."""
HELD_BACK = "The formula would leave it no width in some direction, so it is held at a limit."


class PlaneStory(MixtureStory):
    """A mixture of ellipses."""

    chart = PlaneChart
    help_pages: ClassVar = {"multivariate": "Several dimensions"}
    short_cut = f"For speed, the heights are estimated from {GROUPS:,} of the rows."

    def tools(self, scenario: Scenario) -> set[Tool]:
        return super().tools(scenario) | tools_of_the_plane(scenario)

    def title(self, scenario: Scenario) -> str:
        return f"{super().title(scenario)}, {scenario.settings[COVARIANCE.key]} covariance"

    def sizes(self, snapshot: Snapshot) -> Array:
        return snapshot.scenario.data.sample.values[:, snapshot.chart.columns[1]]

    def distribution(self, snapshot: Snapshot, j: int) -> str:
        sub = markup.subscripts(snapshot.scenario)[j]
        is_whole = snapshot.scenario.data.sample.width == 2
        mean = vector(snapshot, j) if is_whole else rf"\mu_{{{sub}}}"
        return rf"\text{{Normal}}({mean}, C_{{{sub}}})"

    def start(self, snapshot: Snapshot) -> tuple[str, str, str]:
        origin, model, likelihood = super().start(snapshot)
        if (d := snapshot.scenario.data.sample.width) > 2:
            model += (
                f"\n\nEach mean $\\mu$ has {d} values, and each covariance matrix $C$ is {d} × {d}."
            )
        return origin, model, likelihood

    def statistics(self, snapshot: Snapshot) -> Sequence[Statistic]:
        (x, y), spec = snapshot.chart.columns, spec_of(snapshot.scenario.model, "covariance")
        products = {"Δx²": (x, x), "Δy²": (y, y)} | (
            {"Δx · Δy": (x, y)} if spec.form == "full" else {}
        )
        return [
            *(_weighted_value(letter, at) for letter, at in zip("xy", (x, y), strict=True)),
            *(
                _weighted_product(title, min(pair), max(pair), spec.cell[0])
                for title, pair in products.items()
            ),
        ]

    def m_step(self, snapshot: Snapshot) -> tuple[str, list[str], bool]:
        """Tell how one component gets its weight, its mean (d,) and its covariance (d, d)."""
        scenario, state = snapshot.scenario, snapshot.state
        j = leading_component(scenario, (j for found in state.findings for j in found.components))
        moves = moving_names(scenario, j)
        refit, form = Refit(scenario, j, None, state.parameters), scenario.settings[COVARIANCE.key]
        troubles = {finding.trouble for finding in state.findings if j in finding.components}
        formulas = []
        exception = HELD_BACK if troubles & {Trouble.GUARDED, Trouble.COLLAPSED} else ""
        if Trouble.EMPTY in troubles:
            exception = "With no share of the data, it stays as it was."
        else:
            if "mean" in moves:
                rule = _rule(refit, refit.weighted("x_i"), r"\bar{x}", _holding(refit))
                formulas.append(
                    equation(rf"\mu_{{{refit.sub}}}", rule, vector(snapshot, j), component=j)
                )
            if "covariance" in moves:
                result = matrix(snapshot, j)
                sides = [result] if exception else [_matrix_rule(refit), result]
                left = "C" if form == "tied" else f"C_{{{refit.sub}}}"
                formulas.append(equation(left, *sides, component=j))
        shown = two_of_many(snapshot) if formulas else []
        if "weight" in moves:
            formulas += explain_update(snapshot, ("weight", j)).formulas
        usual = share_gives(scenario, j, {"covariance": FORMS[form]})
        return holding(snapshot, j, usual, exception), [*shown, *formulas], scenario.k > 1

    def update(self, snapshot: Snapshot, slot: Slot) -> Explained:
        if slot[0] == "weight":
            return explain_update(snapshot, slot)
        scenario, state = snapshot.scenario, snapshot.state
        spec = spec_of(scenario.model, slot[0])
        stats = snapshot.last_statistics
        j, at = divmod(slot[1], spec.width)
        refit, (symbol, term, key) = (
            Refit(scenario, j, stats, state.parameters),
            entry(snapshot, slot),
        )
        result = tex(numbers.at_slot(scenario, state.parameters, slot))
        troubles = {finding.trouble for finding in state.findings if j in finding.components}
        stated = [equation(symbol, result, component=j)]
        if is_pinned(scenario, slot):
            return Explained(FIXED, stated, is_exception=True)
        if Trouble.EMPTY in troubles and not spec.shared:
            return Explained(
                "With no share of the data, it stays as it was.", stated, is_exception=True
            )
        if slot[0] != "mean" and troubles & {Trouble.GUARDED, Trouble.COLLAPSED}:
            return Explained(HELD_BACK, stated, is_exception=True)
        words, above, below = _update_of(refit, slot[0], at, term)
        symbolic, numeric = above.over(below)
        sides = [symbolic, numeric, result] if state.iteration else [symbolic]
        if slot[0] != "mean" and spec.form == "spherical":
            key = "Here $d$ is the number of columns."
        words = f"It becomes the weighted average {words}{pseudo.counted_in(scenario)}."
        if spec.shared:
            words += " All components are pooled, each about its own mean."
        key += pseudo.key(scenario, symbolic)
        return Explained(words, [equation(symbol, *sides, component=j)], key)


def _update_of(refit: Refit, name: str, at: int, term: str) -> tuple[str, Sum, Sum]:
    """What is averaged for one value of a mean or a covariance, and the two sides of that."""
    scenario, spec = refit.scenario, spec_of(refit.scenario.model, name)

    def scatter(stats: Scatter) -> Array:
        return stats.about(refit.theta["mean"]).reshape(scenario.k, -1)

    def summed(formula: str, symbol: str, read: Callable[[Scatter], Array]) -> Sum:
        return refit.with_pseudo(Sum(formula, refit.number(read(refit.stats))), symbol, read)

    if name == "mean":
        average = rf"\bar{{{term.removesuffix('_i')}}}"
        above = summed(refit.weighted(term), average, lambda of: of.count * of.mean[:, at])
        return "of its column", above, refit.holding
    words, d = "of this product of distances from the mean", spec.cell[0]
    if spec.shared:
        pooled = rf"\Sigma_k \Sigma_i \, {times(scenario)}r_{{ik}} \, {term}"
        above = summed(
            pooled, r"\Sigma_k D_k", lambda of: np.full(scenario.k, scatter(of)[:, at].sum())
        )
        below = Sum("n", refit.operand(scenario.model.n)).plus_for_all(scenario, scenario.k)
        return words, above, below
    if spec.form != "spherical":
        return (
            words,
            summed(refit.weighted(term), "D", lambda of: scatter(of)[:, at]),
            refit.holding,
        )
    squares = refit.weighted(r"|x_i - \mu|^2")
    above = summed(squares, "D", lambda of: scatter(of)[:, :: d + 1].sum(axis=1))
    below = Sum(rf"d \, {refit.held}", refit.number(refit.stats.count * d))
    return "squared distance from the mean, per column", above, below.plus(scenario, "d", str(d))


def tools_of_the_plane(scenario: Scenario) -> set[Tool]:
    """With more columns than are shown, the brush would have to make values up."""
    return {Tool.NEW_ROWS, Tool.BRUSH} if scenario.data.sample.width == 2 else {Tool.NEW_ROWS}


def entry(snapshot: Snapshot, slot: Slot) -> tuple[str, str, str]:
    """For one value of a mean or a covariance: its symbol, what is averaged, and a key."""
    scenario, spec = snapshot.scenario, spec_of(snapshot.scenario.model, slot[0])
    columns = spec.columns_at(slot[1])
    letters = dict(zip(snapshot.chart.columns, "xy", strict=True))
    used = [letters.get(at, OUT_OF_SIGHT[columns.index(at)]) for at in columns]
    meanings = {
        f"${letter}$ is {plain(scenario.value_names[at])}": None
        for letter, at in zip(used, columns, strict=True)
    }
    key = f"Here {numbers.listed([*meanings])}."
    if slot[0] == "mean":
        return rf"\mu_{used[0]}", f"{used[0]}_i", key
    first, second = (rf"({letter}_i - \mu_{letter})" for letter in used)
    return f"C_{{{''.join(used)}}}", f"{first}^2" if first == second else first + second, key


def vector(snapshot: Snapshot, j: int) -> str:
    d = snapshot.scenario.data.sample.width
    return f"({', '.join(_value(snapshot, ('mean', j * d + at)) for at in snapshot.chart.columns)})"


def matrix(snapshot: Snapshot, j: int) -> str:
    d, pair = snapshot.scenario.data.sample.width, snapshot.chart.columns
    rows = (
        r" \; & ".join(_value(snapshot, ("covariance", (j * d + a) * d + b)) for b in pair)
        for a in pair
    )
    return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"


def two_of_many(snapshot: Snapshot) -> list[str]:
    """A block to stand with the formulas, so that a brief card has it too."""
    width = snapshot.scenario.data.sample.width
    return [f"In the 2 columns shown, of {width}:"] if width > 2 else []


def _value(snapshot: Snapshot, slot: Slot) -> str:
    return tex(numbers.at_slot(snapshot.scenario, snapshot.state.parameters, slot))


def _matrix_rule(refit: Refit) -> str:
    form, offset = refit.scenario.settings[COVARIANCE.key], rf"x_i - \mu_{{{refit.sub}}}"
    if form == "tied":
        product = r"(x_i - \mu_k)(x_i - \mu_k)^\top"
        terms = rf"\Sigma_k \Sigma_i \, {times(refit.scenario)}r_{{ik}} \, {product}"
        return _rule(refit, terms, r"\Sigma_k D_k", refit.everything)
    if form == "spherical":
        d = refit.scenario.data.sample.width
        below = Sum(rf"{d} \, {refit.held}", "").plus_for_all(refit.scenario, d)
        return _rule(refit, refit.weighted(f"|{offset}|^2"), "D", below) + r" \, I"
    whole = _rule(refit, refit.weighted(rf"({offset})({offset})^\top"), "D", _holding(refit))
    return rf"\text{{diag}} \, {whole}" if form == "diagonal" else whole


def _holding(refit: Refit) -> Sum:
    return Sum(refit.held, "").plus(refit.scenario)


def _rule(refit: Refit, total: str, pseudo_symbol: str, below: Sum) -> str:
    """In symbols alone."""
    return Sum(total, "").plus(refit.scenario, pseudo_symbol).over(below)[0]


def _weighted_value(letter: str, at: int) -> Statistic:
    return Statistic(
        f"r · {letter}",
        f"responsibility × {letter}",
        "mean",
        lambda sample, theta: sample.values[:, at],
        lambda stats, theta: stats.count * stats.mean[:, at],
        at=at,
    )


def _weighted_product(title: str, a: int, b: int, d: int) -> Statistic:
    return Statistic(
        f"r · {title}",
        "responsibility × the product of distances Δx or Δy from the {new} mean",
        "covariance",
        lambda sample, theta: (sample.values[:, [a, b]] - theta["mean"][:, None, [a, b]]).prod(
            axis=2
        ),
        lambda stats, theta: stats.about(theta["mean"])[:, a, b],
        needs_update=True,
        at=a * d + b,
    )
