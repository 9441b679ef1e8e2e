"""Changes by hand. Each gives a scenario that starts from the parameters on screen."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from string import ascii_uppercase

import numpy as np
from numpy.typing import ArrayLike

from emstudio.engine.starts import make_start, pinned_only
from emstudio.errors import InputError
from emstudio.models.blueprint import MOST_COMPONENTS
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import (
    Array,
    Domain,
    Mask,
    Rows,
    Slot,
    freeze,
    share_remainder,
    value_at,
)
from emstudio.models.protocol import spec_of
from emstudio.scenarios.datasets import only_rows
from emstudio.scenarios.options import Options, with_options
from emstudio.scenarios.scenario import UNLABELLED, Dataset, Scenario

Edit = Callable[[Scenario], Scenario]

NUDGE = 0.2
"""In units of a component's width."""


def with_values(scenario: Scenario, changes: Mapping[Slot, float]) -> Scenario:
    start = {}
    for spec in scenario.model.specs:
        values = start[spec.name] = scenario.start[spec.name].copy()
        flat, edited = values.reshape(-1), [at for name, at in changes if name == spec.name]
        for at in edited:
            flat[spec.linked(at, scenario.k)] = value = changes[spec.name, at]
            domain = spec.domain_at(at)
            if not domain.contains(flat[at]):
                whose = f" of {scenario.names[spec.owner(at)]}" * (not spec.is_single)
                what = "variance" if domain is not spec.domain else spec.name
                raise InputError(
                    f"The {what}{whose} cannot be {value:g}: it must be {domain.value}."
                )
        for j, shares in enumerate(np.atleast_2d(values) if spec.domain is Domain.SIMPLEX else []):
            untouched = ~np.isin(np.arange(len(shares)) + j * len(shares), edited)
            if not untouched.all():
                free = np.ones(len(shares), bool) if spec.cell else scenario.model.free[spec.name]
                shares[:] = _rebalanced(shares, untouched, free)
        spec.check(values)
    return replace(scenario, start=freeze(start))


def with_pin_toggled(scenario: Scenario, slot: Slot) -> Scenario:
    spec = spec_of(scenario.model, slot[0])
    pins = {(spec.name, spec.owner(at)) for at in spec.linked(slot[1], scenario.k)}
    return replace(scenario, pins=scenario.pins ^ pins)


def nudged(scenario: Scenario) -> Scenario:
    """Spread the components a little, by the first parameter of each that is free."""
    model, theta, changes = scenario.model, scenario.start, {}
    units = model.units(theta)
    own = [it for it in model.specs if it.domain not in (Domain.SIMPLEX, Domain.COVARIANCE)]
    for j, way in enumerate(np.linspace(-NUDGE, NUDGE, scenario.k)):
        spec = next((it for it in own if model.free[it.name][j]), None)
        if spec and not spec.shared:
            for slot in ((spec.name, j * spec.width + at) for at in range(spec.width)):
                value = value_at(theta, slot)
                low, high = ((limit + value) / 2 for limit in spec.domain.limits)
                changes[slot] = float(np.clip(value + way * value_at(units, slot), low, high))
    if not changes:
        raise InputError("There is nothing to nudge: every value that could part them is fixed.")
    return with_values(scenario, changes)


def is_k_means(scenario: Scenario) -> bool:
    """Equal fixed weights and one fixed round spread: then the likeliest is the nearest."""
    if not (scenario.hard and scenario.family.name == "gaussian"):
        return False
    spread, start = scenario.model.specs[-1], scenario.start
    fixed = not (scenario.model.free["weight"].any() or scenario.model.free[spread.name].any())
    alike = not (np.ptp(start["weight"]) or np.ptp(start[spread.name], axis=0).any())
    return fixed and alike and (not spread.cell or spread.form == "spherical")


def with_k_means_toggled(scenario: Scenario) -> Scenario:
    """Off again gives soft EM with everything free."""
    spread = scenario.model.specs[-1].name
    if is_k_means(scenario):
        return with_options(
            scenario, Options(hard=False, covariance="full", free=("weight", spread))
        )
    round_ = with_options(
        with_options(scenario, Options(covariance="tied")), Options(covariance="spherical")
    )
    equal = {"weight": np.full(scenario.k, 1 / scenario.k)}
    return with_options(round_, Options(hard=True, start=equal, fix=("weight", spread)))


def redrawn(scenario: Scenario, method: str, seed: int) -> Scenario:
    model = scenario.model
    start = make_start(model, pinned_only(scenario.start, model), method, seed)
    return replace(scenario, start=start)


def with_observation(scenario: Scenario, value: ArrayLike, trials: float | None) -> Scenario:
    """It has no true label, and comes last, unless a table of counts has a row for it."""
    sample = scenario.data.sample
    same = (sample.values == value).reshape(len(sample), -1).all(axis=1)
    same &= sample.trials is None or sample.trials == trials
    if sample.counts is not None and scenario.data.labels is None and same.any():
        return _with_count_changed(scenario, int(same.argmax()), 1)
    return with_rows(scenario, np.array([value], float), trials)


def with_rows(scenario: Scenario, rows: Array, trials: float | None = None) -> Scenario:
    data, ones = scenario.data, np.ones(len(rows), int)
    sample, labels = data.sample, data.labels
    if np.isnan(rows).reshape(len(rows), -1).all(axis=1).any():
        raise InputError("A row needs at least one value.")
    sample = replace(
        sample,
        values=np.asfortranarray(np.concatenate([sample.values, rows])),
        trials=None if sample.trials is None else np.append(sample.trials, ones * (trials or 0)),
        counts=None if sample.counts is None else np.append(sample.counts, ones),
    )
    labels = labels and replace(labels, codes=np.append(labels.codes, ones * UNLABELLED))
    setting = data.trials if data.trials == trials else None
    return _with_edited_data(scenario, replace(data, sample=sample, trials=setting, labels=labels))


def without_rows(scenario: Scenario, rows: Rows) -> Scenario:
    kept = np.delete(np.arange(len(scenario.data.sample)), rows)
    if len(kept) == 0:
        raise InputError("The last observation cannot be removed.")
    return _with_edited_data(scenario, only_rows(scenario.data, kept))


def with_counts(scenario: Scenario, counts: Array) -> Scenario:
    sample = replace(scenario.data.sample, counts=counts)
    return _with_edited_data(scenario, replace(scenario.data, sample=sample))


def without_observation(scenario: Scenario, row: int) -> Scenario:
    """In a table of counts, one of the row's observations."""
    sample = scenario.data.sample
    if sample.counts is not None and (sample.counts[row] > 1 or scenario.family.cells):
        return _with_count_changed(scenario, row, -1)
    return without_rows(scenario, np.array([row]))


def _with_count_changed(scenario: Scenario, row: int, change: int) -> Scenario:
    counts = scenario.data.sample.row_counts()
    counts[row] += change
    return with_counts(scenario, counts)


def with_component(scenario: Scenario, centre: ArrayLike) -> Scenario:
    """For a mixture. `centre` is on the scale of the family's `centres`."""
    family = scenario.model_as(Mixture).family
    k, words = scenario.k + 1, scenario.words
    if k > MOST_COMPONENTS:
        raise InputError(f"There can be at most {MOST_COMPONENTS} {words.component.many}.")
    blank = {spec.name: np.full(spec.shape(k), np.nan) for spec in family.specs}
    new = family.start_at(np.array([centre] * k, float), scenario.data.sample, blank)
    start = {name: np.concatenate([scenario.start[name], it[-1:]]) for name, it in new.items()}
    weight = np.append(scenario.start["weight"] * scenario.k / k, 1 / k)
    pins = scenario.pins
    if not scenario.model.free["weight"].any():  # a lone free weight could never move
        pins |= {("weight", k - 1)}
    for name in (spec.name for spec in family.specs if spec.shared):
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
    start = {name: np.delete(values, gone, axis=0) for name, values in scenario.start.items()}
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
