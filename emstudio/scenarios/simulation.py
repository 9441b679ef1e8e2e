"""Scenarios with simulated data. The truth goes with the data."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from emstudio.data.reading import MOST_ROWS
from emstudio.engine.starts import make_start
from emstudio.errors import require_whole
from emstudio.models.families.base import ColumnFamily
from emstudio.models.parameters import Parameters
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Dataset, Labels, Scenario, Words


def simulated(scenario: Scenario, truth: Parameters, size: int, seed: Sequence[int]) -> Scenario:
    """The same model and start, on a new sample."""
    size = require_whole("The size of a simulated sample", size, 1, MOST_ROWS)
    rng = np.random.default_rng(seed)
    sample, codes = scenario.family.simulate(truth, scenario.data.sample, size, rng)
    labels = scenario.data.labels
    names = labels.names if labels and truth is scenario.truth else scenario.names
    trials = scenario.data.trials if isinstance(scenario.data.trials, int) else None
    return replace(
        scenario,
        title=f"Simulated: {scenario.words.observation.counted(size)}",
        summary="A simulated sample. Show truth has the parameters that made it.",
        credit="",
        data=Dataset(sample, trials=trials, labels=None if codes is None else Labels(names, codes)),
        truth=truth,
        position=0,
    )


def invented(
    like: Scenario,
    family: ColumnFamily[Any],
    truth: Parameters,
    trials: int | None,
    size: int,
    seed: int,
) -> Scenario:
    """Keeps the words and pins of `like` if family and K are the same. Pins hold true values."""
    k, alike = (
        len(truth["weight"]),
        (family.name, family.kind) == (like.family.name, like.family.kind),
    )
    pattern = Dataset(
        Sample(np.zeros(1), None if trials is None else np.full(1, float(trials))), trials=trials
    )
    if alike and k == like.k:
        base = replace(like, data=pattern, truth=None, family=family, view="fit", lesson=None)
        if like.family is not family:  # pins on a shared sd have no meaning without it
            base = replace(base, pins=frozenset())
    else:
        words = replace(like.words, names=()) if alike else Words()
        base = Scenario("", pattern, family, k, {}, words=words)
    scenario = simulated(base, truth, size, [seed])
    free = scenario.model.free
    given = {name: np.where(free[name], np.nan, values) for name, values in truth.items()}
    return replace(scenario, start=in_order_of(scenario, truth, given))


def column_family(scenario: Scenario) -> ColumnFamily[Any]:
    assert isinstance(scenario.family, ColumnFamily)
    return scenario.family


def example_truth(family: ColumnFamily[Any], k: int) -> Parameters:
    """Components that are easy to tell apart, to begin editing from."""
    like = Sample(np.array([2.0, 4, 6]), np.full(3, 10.0))
    centres = np.linspace(0, 1, k + 2)[1:-1] if family.needs_trials else 3 + 5.0 * np.arange(k)
    blank = {spec.name: np.full(k, np.nan) for spec in family.specs}
    placed = family.start_at(centres, like, blank)
    return {"weight": np.ones(k), **{name: values.round(2) for name, values in placed.items()}}


def in_order_of(scenario: Scenario, truth: Parameters, given: Parameters) -> Parameters:
    """A start at the quantiles, with the components in the order of the true means."""
    centres = column_family(scenario).centre_and_width(truth, scenario.data.sample)[0]
    drawn, ranks = make_start(scenario.model, {}, "quantiles", 0), np.argsort(np.argsort(centres))
    placed = {name: np.where(np.isnan(it), drawn[name][ranks], it) for name, it in given.items()}
    return make_start(scenario.model, {**placed, "weight": given["weight"]}, "quantiles", 0)
