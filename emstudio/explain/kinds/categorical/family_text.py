"""The formulas of the categorical family. b is the chance that a component gives a symbol."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar, cast

import numpy as np

from emstudio.explain.core.parameter_table import label_at
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.categorical.chart import ClassesChart, SymbolChart
from emstudio.explain.kinds.families.base import (
    FamilyText,
    Refit,
    Statistic,
    UpdateRule,
    mistakes_in_average,
)
from emstudio.explain.kinds.pseudo import Sum
from emstudio.explain.text import markup, numbers
from emstudio.models.families.categorical import Categorical
from emstudio.models.families.components import family_of
from emstudio.models.parameters import Array, Parameters
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec
from emstudio.scenarios.scenario import Scenario

MOST_LISTED, MOST_FACTORS = 6, 3


class CategoricalText(FamilyText):
    """Each update is a tally over a total."""

    symbols: ClassVar = {"probability": "@b"}
    density, density_for_beginners = "probability", "chance"
    formula = r"@b(@x_1) \cdots @b(@x_d)"

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        return rf"\text{{Categorical}}({values['probability']})"

    def distribution_in(self, snapshot: Snapshot, j: int) -> str:
        sample, sub = snapshot.scenario.data.sample, markup.subscripts(snapshot.scenario)[j]
        if sample.width > MOST_FACTORS:
            return rf"@b_{{{sub}}}(@x_1) \cdots @b_{{{sub}}}(@x_{{{sample.width}}})"
        if sample.width > 1:
            return r" \, ".join(f"@b_{{{sub}}}(@x_{at + 1})" for at in range(sample.width))
        chances = snapshot.state.parameters["probability"][j]
        if len(chances) > MOST_LISTED:
            return f"@b_{{{sub}}}(@x)"
        listed = ", ".join(numbers.fixed(chance, 2) for chance in chances)
        return self.distribution({"probability": listed}, sample)

    def statistics_in(self, snapshot: Snapshot) -> Sequence[Statistic]:
        scenario, chart, statistics = snapshot.scenario, SymbolChart.of(snapshot.chart), []
        for column in chart.columns:
            places = chart.places_in(column)
            statistics += [_tally_of(scenario, place) for place in places]
            if _has_gaps_at(scenario, places[0]):
                statistics.append(_seen_in(scenario, column))
        return statistics

    def symbol(self, name: str, refit: Refit) -> str:
        axis, scenario = _family(refit.scenario).axis, refit.scenario
        column = axis.column_at(refit.place) or 0
        number = refit.place - axis.runs[column].start + 1
        what = _as_tex(axis.labels[refit.place], rf"\text{{symbol {number}}}")
        if scenario.data.sample.width > 1:
            what = f"{_as_tex(scenario.value_names[column], f'@x_{{{column + 1}}}')} = {what}"
        return f"@b_{{{refit.sub}}}({what})"

    def leading_places(self, snapshot: Snapshot, spec: ParameterSpec) -> Sequence[int]:
        """Choose the commonest symbol of the first column in sight, or a pixel's ink."""
        if spec.is_weight:
            return [0]
        chart = SymbolChart.of(snapshot.chart)
        if isinstance(chart, ClassesChart) and chart.images:
            return [chart.images.place_of(chart.columns[0])]
        return [max(chart.places_in(chart.columns[0]), key=chart.frequencies.item)]

    def update_rule(self, name: str, refit: Refit) -> UpdateRule:
        tally = refit.number(refit.stats.seen[:, refit.place])
        above = Sum(refit.weighted(r"[@x_i \text{ has it}]"), tally)
        above = refit.with_pseudo(above, "@bbar", lambda stats: stats.seen[:, refit.place])
        key = "The bracket is 1 where the symbol was seen, and 0 elsewhere."
        if not _has_gaps_at(refit.scenario, refit.place):
            words = "its expected tally of the symbol, over its total responsibility"
            return UpdateRule(words, *above.over(refit.own_divisor), key=key)
        below = Sum(refit.weighted(r"[\text{no gap}]"), refit.number(_in_its_column(refit)))
        return UpdateRule(
            "its expected tally of the symbol, over its share of the rows with no gap there",
            *above.over(below.plus(refit.scenario)),
            key=f"{key} A row with a gap in this column is left out of both sums.",
        )

    def why_it_stays(self, name: str, refit: Refit) -> str:
        if refit.scenario.prior or _in_its_column(refit)[refit.j] > 0:
            return ""
        return "All the rows in which it has a share have a gap there, so it stays as it was."

    def common_mistakes(self, name: str, refit: Refit, old: Parameters) -> dict[str, float]:
        return mistakes_in_average(refit.stats.seen[refit.j, refit.place], refit)


def _has_gaps_at(scenario: Scenario, place: int) -> bool:
    """Tell whether the column of this symbol has a gap."""
    sample, column = scenario.data.sample, _family(scenario).axis.column_at(place)
    return sample.has_gaps and bool(np.isnan(sample.values[:, column]).any())


def _in_its_column(refit: Refit) -> Array:
    """Each component's share of the rows that have a symbol in the column, of shape (K,)."""
    return refit.stats.seen[:, _family(refit.scenario).axis.run_at(refit.place)].sum(axis=1)


def _family(scenario: Scenario) -> Categorical:
    return cast(Categorical, family_of(scenario.blueprint))


def _as_tex(text: str, otherwise: str) -> str:
    """Only plain words go into a formula, since anything else could be read as TeX."""
    return (
        rf"\text{{{text}}}" if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9 .]{0,11}", text) else otherwise
    )


def _seen_in(scenario: Scenario, column: int) -> Statistic:
    """Make the total that the tallies of a column with gaps are divided by."""
    name, run = scenario.value_names[column], _family(scenario).axis.runs[column]
    return Statistic(
        "@r if {label} seen",
        "responsibility, in the rows with no gap in {label}; its tallies are divided by this total",
        "",
        lambda sample, theta: 1.0 * ~np.isnan(sample.values[:, column]),
        lambda stats, theta: stats.seen[:, run].sum(axis=1),
        label=name,
    )


def _tally_of(scenario: Scenario, place: int) -> Statistic:
    axis = _family(scenario).axis
    column = axis.column_at(place) or 0
    number = place - axis.runs[column].start + 1
    return Statistic(
        "@r if {label}",
        "responsibility, in the rows that have {label}",
        "probability",
        lambda sample, theta: 1.0 * (sample.values.reshape(len(sample), -1)[:, column] == number),
        lambda stats, theta: stats.seen[:, place],
        at=place,
        label=label_at(scenario, axis, place),
    )
