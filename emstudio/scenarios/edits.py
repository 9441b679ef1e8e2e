"""Changes by hand. Each gives a scenario that starts from the parameters on screen."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from string import ascii_uppercase

import numpy as np

from emstudio.engine.starts import make_start, pinned_only
from emstudio.errors import InputError
from emstudio.models.mixture import MOST_COMPONENTS
from emstudio.models.parameters import Array, Domain, Mask, Slot, freeze, share_remainder
from emstudio.models.protocol import spec_of
from emstudio.models.sample import Sample
from emstudio.scenarios.datasets import only_rows
from emstudio.scenarios.scenario import UNLABELLED, Dataset, Scenario

Edit = Callable[[Scenario], Scenario]

NUDGE = 0.2
"""In units of a component's width."""


def with_values(scenario: Scenario, changes: Mapping[Slot, float]) -> Scenario:
    start = {}
    for spec in scenario.model.specs:
        values = start[spec.name] = scenario.start[spec.name].copy()
        edited = np.array([(spec.name, j) in changes for j in range(scenario.k)])
        for j in np.flatnonzero(edited).tolist():
            values[slice(None) if spec.shared else j] = changes[spec.name, j]
            if not spec.domain.contains(values[j]):
                raise InputError(
                    f"The {spec.name} of {scenario.names[j]} cannot be {values[j]:g}: "
                    f"it must be {spec.domain.value}."
                )
        if spec.domain is Domain.SIMPLEX and edited.any():
            start[spec.name] = _rebalanced(values, ~edited, scenario.model.free[spec.name])
    return replace(scenario, start=freeze(start))


def with_pin_toggled(scenario: Scenario, slot: Slot) -> Scenario:
    shared = spec_of(scenario.model, slot[0]).shared
    slots = {(slot[0], j) for j in range(scenario.k)} if shared else {slot}
    return replace(scenario, pins=scenario.pins ^ slots)


def nudged(scenario: Scenario) -> Scenario:
    """Spread the components a little, by the first parameter of each that is free."""
    model, theta, changes = scenario.model, scenario.start, {}
    units = model.units(theta)
    for j, way in enumerate(np.linspace(-NUDGE, NUDGE, scenario.k)):
        spec = next((it for it in scenario.family.specs if model.free[it.name][j]), None)
        if spec and not spec.shared:
            value = theta[spec.name][j]
            low, high = ((limit + value) / 2 for limit in spec.domain.limits)
            changes[spec.name, j] = float(np.clip(value + way * units[spec.name][j], low, high))
    if not changes:
        raise InputError("There is nothing to nudge: every value that could part them is fixed.")
    return with_values(scenario, changes)


def redrawn(scenario: Scenario, method: str, seed: int) -> Scenario:
    model = scenario.model
    start = make_start(model, pinned_only(scenario.start, model), method, seed)
    return replace(scenario, start=start)


def with_observation(scenario: Scenario, value: float, trials: float | None) -> Scenario:
    """It has no true label, and comes last, unless a table of counts has a row for it."""
    data = scenario.data
    sample, labels, setting = data.sample, data.labels, data.trials
    same = (sample.values == value) & (sample.trials is None or sample.trials == trials)
    if sample.counts is not None and labels is None and same.any():
        return _with_count_changed(scenario, int(same.argmax()), 1)
    tries = None if sample.trials is None else np.append(sample.trials, trials or 0)
    counts = None if sample.counts is None else np.append(sample.counts, 1)
    data = replace(
        data,
        sample=Sample(np.append(sample.values, value), tries, counts=counts),
        trials=setting if setting == trials else None,
        labels=labels and replace(labels, codes=np.append(labels.codes, UNLABELLED)),
    )
    return _with_edited_data(scenario, data)


def without_observation(scenario: Scenario, row: int) -> Scenario:
    """In a table of counts, one of the row's observations."""
    sample = scenario.data.sample
    if sample.counts is not None and sample.counts[row] > 1:
        return _with_count_changed(scenario, row, -1)
    if len(sample) == 1:
        raise InputError("The last observation cannot be removed.")
    kept = np.delete(np.arange(len(sample)), row)
    return _with_edited_data(scenario, only_rows(scenario.data, kept))


def _with_count_changed(scenario: Scenario, row: int, change: int) -> Scenario:
    sample = scenario.data.sample
    counts = sample.row_counts()
    counts[row] += change
    return _with_edited_data(
        scenario, replace(scenario.data, sample=replace(sample, counts=counts))
    )


def with_component(scenario: Scenario, centre: float) -> Scenario:
    """`centre` is on the scale of the family's `locations`."""
    k, words = scenario.k + 1, scenario.words
    if k > MOST_COMPONENTS:
        raise InputError(f"There can be at most {MOST_COMPONENTS} {words.component.many}.")
    blank = {name: np.full(k, np.nan) for name in scenario.start}
    new = scenario.family.start_at(np.full(k, centre), scenario.data.sample, blank)
    start = {name: np.append(scenario.start[name], values[-1]) for name, values in new.items()}
    weight = np.append(scenario.start["weight"] * scenario.k / k, 1 / k)
    pins = scenario.pins
    if not scenario.model.free["weight"].any():  # a lone free weight could never move
        pins |= {("weight", k - 1)}
    for name in (spec.name for spec in scenario.family.specs if spec.shared):
        start[name][-1] = start[name][0]
        pins |= {(name, k - 1)} if (name, 0) in pins else set()
    if words.names:
        lettered = all(re.search(" [A-Z]$", name) for name in words.names)
        marks = ascii_uppercase if lettered else map(str, count(k))
        numbered = (f"{words.component.one.capitalize()} {mark}" for mark in marks)
        name = next(name for name in numbered if name not in words.names)
        words = replace(words, names=(*words.names, name))
    start = {"weight": weight, **start}
    return replace(scenario, k=k, start=freeze(start), pins=pins, words=words, summary="")


def without_component(scenario: Scenario, gone: int) -> Scenario:
    if scenario.k == 1:
        raise InputError(f"The last {scenario.words.component.one} cannot be removed.")
    start = {name: np.delete(values, gone) for name, values in scenario.start.items()}
    claims = start["weight"] if start["weight"].any() else np.ones(scenario.k - 1)
    names = scenario.words.names
    return replace(
        scenario,
        k=scenario.k - 1,
        summary="",
        start=freeze({**start, "weight": claims / claims.sum()}),
        pins=frozenset((name, j - (j > gone)) for name, j in scenario.pins if j != gone),
        words=replace(scenario.words, names=names[:gone] + names[gone + 1 :]),
    )


def _with_edited_data(scenario: Scenario, data: Dataset) -> Scenario:
    """The data no longer is what the file holds, or what the summary describes."""
    trials = data.trials if isinstance(data.trials, int) else None
    sample = replace(data.sample, lines=None)
    data = Dataset(sample, trials=trials, skipped_rows=data.skipped_rows, labels=data.labels)
    return replace(scenario, data=data, summary="")


def _rebalanced(weights: Array, others: Mask, free: Mask) -> Array:
    """The other weights make room; pinned ones only if all of them are pinned."""
    giving = others & free if (others & free).any() else others
    if not giving.any() and weights.sum() != 1:
        raise InputError("With one component, its weight is 1.")
    if weights[~giving].sum() > 1 + 1e-12:
        room = 1 - weights[others & ~giving].sum()
        raise InputError(f"The pinned weights leave at most {room:.4g} for this one.")
    claims = weights if weights[giving].any() else np.ones(len(weights))
    return share_remainder(weights, giving, claims)
