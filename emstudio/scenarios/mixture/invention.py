"""Making up a mixture on a line, from typed values or as a variation on another."""

from dataclasses import replace
from typing import Any

import numpy as np

from emstudio.engine.starts import make_start
from emstudio.models import catalogue
from emstudio.models.families.base import ColumnFamily
from emstudio.models.families.binomial import TRIALS
from emstudio.models.families.components import family_of
from emstudio.models.mixture.blueprint import HARD, MixtureBlueprint
from emstudio.models.parameters import Parameters
from emstudio.models.prior import PRIOR
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Dataset, Scenario
from emstudio.scenarios.simulation import simulated


def is_on_a_line(scenario: Scenario) -> bool:
    """Whether it is a mixture of one column of numbers, which this module is about."""
    blueprint = scenario.blueprint
    return (blueprint.kind, blueprint.space) == (MixtureBlueprint.kind, ColumnFamily.space)


def column_family(scenario: Scenario) -> ColumnFamily[Any]:
    family = family_of(scenario.blueprint)
    assert isinstance(family, ColumnFamily)
    return family


def bare_mixture(name: str, values: Sample, trials: int | None, k: int) -> Scenario:
    """With the usual settings, and no start yet."""
    data, declared = Dataset(values), catalogue.choose(name)
    if trials is not None:
        sample = replace(values, beside={TRIALS.key: np.full(len(values), float(trials))})
        data = Dataset(sample, sources={TRIALS.key: trials})
    return Scenario("", data, declared, declared.defaults, k, {})


def invented(
    like: Scenario, name: str, truth: Parameters, trials: int | None, size: int, seed: int
) -> Scenario:
    """Keeps the words and pins of `like` if family and K are the same. Pins hold true values."""
    base = bare_mixture(name, Sample(np.zeros(1)), trials, len(truth["weight"]))
    if base.declared is like.declared and base.k == like.k:
        settings = {**base.settings, HARD.key: like.hard}
        settings |= {PRIOR.key: like.prior} if like.prior else {}
        base = replace(like, data=base.data, truth=None, settings=settings, view="fit", lesson=None)
        if base.blueprint != like.blueprint:  # pins on a shared sd have no meaning without it
            base = replace(base, pins=frozenset())
    elif base.declared is like.declared:
        base = replace(base, words=replace(like.words, names=()))
    scenario = simulated(base, truth, size, [seed])
    free = scenario.model.free
    given = {name: np.where(free[name], np.nan, values) for name, values in truth.items()}
    return replace(scenario, start=in_order_of(scenario, truth, given))


def example_truth(family: ColumnFamily[Any], k: int) -> Parameters:
    """Components that are easy to tell apart, to begin editing from."""
    like = Sample(np.array([2.0, 4, 6]), {TRIALS.key: np.full(3, 10.0)})
    centres = np.linspace(0, 1, k + 2)[1:-1] if TRIALS in family.options else 3 + 5.0 * np.arange(k)
    blank = {spec.name: np.full(k, np.nan) for spec in family.specs}
    placed = family.start_at(centres, like, blank)
    return {"weight": np.ones(k), **{name: values.round(2) for name, values in placed.items()}}


def in_order_of(scenario: Scenario, truth: Parameters, given: Parameters) -> Parameters:
    """A start at the quantiles, with the components in the order of the true means."""
    centres = column_family(scenario).centre_and_width(truth, scenario.data.sample)[0]
    drawn, ranks = make_start(scenario.model, {}, "quantiles", 0), np.argsort(np.argsort(centres))
    placed = {
        name: np.where(np.isnan(values), drawn[name][ranks], values)
        for name, values in given.items()
    }
    return make_start(scenario.model, {**placed, "weight": given["weight"]}, "quantiles", 0)
