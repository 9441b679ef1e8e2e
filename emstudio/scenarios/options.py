"""Model options, as the command line, Python, the dialogs and scenario files all give them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emstudio.data.reading import Reading
from emstudio.data.table import Table
from emstudio.engine.starts import make_start, pinned_only, read_pins, read_values
from emstudio.engine.stopping import DEFAULT_TOLERANCE, StopRule
from emstudio.errors import InputError, located, require_choice, require_whole
from emstudio.models.families import COVARIANCES, FAMILIES
from emstudio.models.families.base import Family
from emstudio.models.mixture import MOST_COMPONENTS, WEIGHT
from emstudio.models.parameters import Parameters, ParameterSpec, Pins
from emstudio.models.sample import NO_TRIALS
from emstudio.scenarios.datasets import Counts, Trials, Truth, from_array, from_table, logged
from emstudio.scenarios.scenario import Dataset, Noun, Scenario, Words

DEFAULT_FAMILY = "gaussian"
DEFAULT_K = 2
COINS = Words("heads", Noun("round", "rounds"), Noun("coin", "coins"))
DEFAULT_INIT = "quantiles"


@dataclass(frozen=True, eq=False)
class Options:
    """None, or empty, leaves a setting as it is."""

    family: str | None = None
    k: int | None = None
    column: str | None = None
    trials: Trials = None
    start: Mapping[str, ArrayLike] | None = None
    init: str | None = None
    seed: int = 0
    fix: Sequence[str] = ()
    free: Sequence[str] = ()
    stop: str | None = None
    tol: float | None = None
    max_iterations: int | None = None
    guard: bool | None = None
    truth: Truth = None
    counts: Counts = None
    """For both, an empty name takes the column away."""
    covariance: str | None = None
    hard: bool | None = None
    log: bool | None = None
    reading: Reading = field(default_factory=Reading)


def scenario_for(source: Table | ArrayLike, options: Options) -> Scenario:
    """A scenario for bare data."""
    is_flips = isinstance(source, Table) and source.is_flips
    if is_flips:
        coins = options.family in (None, "binomial")
        options = replace(
            options, family=options.family or "binomial", column=options.column or "heads"
        )
        options = replace(options, trials="flips") if coins and options.trials is None else options
    family = _family(options, FAMILIES[DEFAULT_FAMILY])
    others = options.trials, _or_else(options.truth, None), _or_else(options.counts, None)
    if isinstance(source, Table):
        if family.needs_trials and options.trials is None:
            raise InputError(NO_TRIALS)
        title, data = source.name, from_table(source, options.column, *others)
    else:
        _refuse_column(options)
        title, data = "Your data", from_array(source, *others)
    if options.log:
        with located(title):
            data = logged(data)
    words = COINS if is_flips and data.column == "heads" else _words(data)
    return _configure(Scenario(title, data, family, DEFAULT_K, {}, words=words), options)


def with_options(scenario: Scenario, options: Options) -> Scenario:
    """`scenario` with just the named settings changed."""
    family = _family(options, scenario.family)
    data = _retake(scenario.data, family, options)
    if (data.column, data.log) != (scenario.data.column, scenario.data.log):
        scenario = replace(_without_start(scenario), words=_words(data), summary="")
    if family.name != scenario.family.name:
        scenario = _without_start(scenario)
    if family.name != scenario.family.name or _origin(data) != _origin(scenario.data):
        scenario = replace(scenario, truth=None)
    return _configure(replace(scenario, data=data, family=family), options)


def _configure(scenario: Scenario, options: Options) -> Scenario:
    specs = (WEIGHT, *scenario.family.specs)
    with located("Start"):
        given = read_values({} if options.start is None else options.start, specs)
    k = _component_count(options.k, given, scenario.k)
    if k != scenario.k:
        words = replace(scenario.words, names=())
        scenario = replace(_without_start(scenario), k=k, words=words)
    fix, free = (read_pins(texts, specs, k) for texts in (options.fix, options.free))
    # The narrower request wins, so that `--free p --fix p:2` leaves only p:2 pinned.
    fix_one, free_one = (
        read_pins([text for text in texts if ":" in str(text)], specs, k)
        for texts in (options.fix, options.free)
    )
    for name, _ in (fix_one & free_one) | ((fix - fix_one) & (free - free_one)):
        raise InputError(f"{name} cannot be both fixed and free.")
    scenario = replace(
        scenario,
        pins=_shared_pins((scenario.pins | fix) - free | fix_one, free_one, specs, k),
        start=_shared_values(scenario.start, specs),
        hard=scenario.hard if options.hard is None else options.hard,
        rule=_rule(scenario.rule, options),
        guard=scenario.guard if options.guard is None else options.guard,
    )
    table = scenario.data.table
    with located(f"{table.name}, column {scenario.data.column!r}" if table else scenario.title):
        model = scenario.model
    kept = scenario.start if options.init is None else pinned_only(scenario.start, model)
    init = DEFAULT_INIT if options.init is None else options.init
    return replace(scenario, start=make_start(model, {**kept, **given}, init, options.seed))


def _family(options: Options, otherwise: Family[Any]) -> Family[Any]:
    if options.family is not None:
        require_choice("family", options.family, FAMILIES)
    family = (
        otherwise if options.family in (None, otherwise.name) else FAMILIES[options.family or ""]
    )
    if options.covariance is not None:
        require_choice("covariance", options.covariance, COVARIANCES)
        if family not in COVARIANCES.values():
            raise InputError(
                f"The {family.name} family has no sd to share; --covariance is for gaussian."
            )
        family = COVARIANCES[options.covariance]
    if options.trials is not None and not family.needs_trials:
        raise InputError(f"The {family.name} family has no trials. Did you mean --family binomial?")
    return family


def _shared_pins(pins: Pins, freed: Pins, specs: Sequence[ParameterSpec], k: int) -> Pins:
    """To pin or free one component's shared value is to do so for all."""
    for spec in specs:
        every = {(spec.name, j) for j in range(k)}
        if spec.shared and pins & every:
            pins = pins - every if freed & every else pins | every
    return pins


def _shared_values(start: Parameters, specs: Sequence[ParameterSpec]) -> Parameters:
    """A stored start with several sds is given their pooled one."""
    pooled = {
        spec.name: np.full_like(values, np.sqrt(start["weight"] @ values**2))
        for spec in specs
        if spec.shared and start and np.ptp(values := start[spec.name])
    }
    return {**start, **pooled}


def _retake(data: Dataset, family: Family[Any], options: Options) -> Dataset:
    drops_trials = data.sample.trials is not None and not family.needs_trials
    asked = options.column, options.trials, options.truth, options.counts
    log = data.log if options.log is None else options.log
    if not drops_trials and log == data.log and all(it is None for it in asked):
        return data
    trials = data.trials if options.trials is None and family.needs_trials else options.trials
    if data.table is None:
        _refuse_column(options)
        if trials is None and family.needs_trials:
            trials = data.sample.trials
        counts = _or_else(options.counts, data.sample.counts)
        taken = from_array(data.sample.values, trials, _or_else(options.truth, None), counts)
    else:
        truth = _or_else(options.truth, data.labels.column if data.labels else None)
        counts = _or_else(options.counts, data.counts)
        taken = from_table(data.table, options.column or data.column, trials, truth, counts)
    if log and (data.table or not data.log):
        taken = logged(taken)
    # The scenario's own labels may be in another order, which its true parameters follow.
    labels = data.labels
    restated = labels and isinstance(options.truth, str) and options.truth == labels.column
    same_rows = (taken.column, len(taken.sample)) == (data.column, len(data.sample))
    keeps_labels = same_rows and (options.truth is None or restated)
    return replace(taken, labels=labels) if keeps_labels else taken


def _or_else(option: Truth, otherwise: Truth) -> Truth:
    if option is None:
        return otherwise
    return None if isinstance(option, str) and not option else option


def _origin(data: Dataset) -> object:
    """True parameters hold only for the column and the labels that they came with."""
    return data.column, data.log, data.labels


def _refuse_column(options: Options) -> None:
    if options.column is not None:
        raise InputError("An array has no named columns. Pass the one column to fit.")


def _component_count(asked: int | None, given: Mapping[str, Any], otherwise: int) -> int:
    implied = next((len(values) for values in given.values()), None)
    if asked is None:
        asked = implied or otherwise
    k = require_whole("The number of components", asked, 1, MOST_COMPONENTS)
    if implied not in (None, k):
        raise InputError(f"The start has values for {implied} components, but K is {k}.")
    return k


def _without_start(scenario: Scenario) -> Scenario:
    """Pins hold values of the start, so they go with it."""
    return replace(scenario, start={}, pins=frozenset())


def _rule(rule: StopRule, options: Options) -> StopRule:
    if options.stop not in (None, rule.on):
        rule = replace(rule, on=str(options.stop))
        rule = replace(rule, tolerance=DEFAULT_TOLERANCE[rule.on])
    if options.tol is not None:
        rule = replace(rule, tolerance=options.tol)
    if options.max_iterations is not None:
        rule = replace(rule, max_iterations=options.max_iterations)
    return rule


def _words(data: Dataset) -> Words:
    words = Words("ln " * data.log + (data.column or "value"))
    counted = data.sample.trials is not None
    return replace(words, observation=Noun("count", "counts")) if counted else words
