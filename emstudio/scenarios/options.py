"""Model options, as the command line, Python, the dialogs and scenario files all give them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from emstudio.data.reading import Reading
from emstudio.data.table import Table
from emstudio.engine.starts import implied_k, make_start, pinned_only, read_pins, read_values
from emstudio.engine.stopping import DEFAULT_TOLERANCE, StopRule
from emstudio.errors import InputError, located, require_choice, require_whole
from emstudio.models.blueprint import MOST_COMPONENTS, Blueprint
from emstudio.models.catalogue import NAMED, blueprint_for
from emstudio.models.families import FAMILIES
from emstudio.models.parameters import Parameters, Pins
from emstudio.models.sample import NO_TRIALS
from emstudio.models.specs import ParameterSpec
from emstudio.scenarios.datasets import Counts, Trials, Truth, from_array, from_table, logged
from emstudio.scenarios.scenario import Dataset, Noun, Scenario, Words

DEFAULT_FAMILY = "gaussian"
DEFAULT_K = 2
COINS = Words("heads", Noun("round", "rounds"), Noun("coin", "coins"))
STATE = Noun("state", "states")
DEFAULT_INIT = "quantiles"


@dataclass(frozen=True, eq=False)
class Options:
    """None, or empty, leaves a setting as it is."""

    family: str | None = None
    k: int | None = None
    column: str | Sequence[str] | None = None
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
    markov: bool | None = None
    reading: Reading = field(default_factory=Reading)

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,) if isinstance(self.column, str) else tuple(self.column or ())


def scenario_for(source: Table | ArrayLike, options: Options) -> Scenario:
    """A scenario for bare data."""
    is_flips = isinstance(source, Table) and source.is_flips
    if is_flips:
        coins = options.family in (None, "binomial")
        options = replace(
            options, family=options.family or "binomial", column=options.column or "heads"
        )
        options = replace(options, trials="flips") if coins and options.trials is None else options
    like = _named(options, NAMED[DEFAULT_FAMILY])
    others = options.trials, _or_else(options.truth, None), _or_else(options.counts, None)
    if isinstance(source, Table):
        if like.needs_trials and options.trials is None:
            raise InputError(NO_TRIALS)
        title, data = source.name, from_table(source, options.columns, *others, like)
    else:
        _refuse_column(options)
        title, data = "Your data", from_array(source, *others, like)
    if options.log:
        with located(title):
            data = logged(data)
    family = _family(options, like, data)
    words = COINS if is_flips and data.column == "heads" else _words(data, family)
    return _configure(Scenario(title, data, family, DEFAULT_K, {}, words=words), options)


def with_options(scenario: Scenario, options: Options) -> Scenario:
    """`scenario` with just the named settings changed."""
    old = scenario.family
    data = _retake(scenario, _named(options, old), options)
    family = _family(options, old, data)
    if (data.columns, data.log, family.cells) != (
        scenario.data.columns,
        scenario.data.log,
        old.cells,
    ):
        scenario = replace(_without_start(scenario), words=_words(data, family), summary="")
    if family.name != old.name:
        scenario = _without_start(scenario)
    if old.part_names and not family.part_names:
        scenario = replace(scenario, k=DEFAULT_K)
    if (family.name, family.kind) != (old.name, old.kind) or _origin(data) != _origin(
        scenario.data
    ):
        scenario = replace(scenario, truth=None)
    return _configure(replace(scenario, data=data, family=family), options)


def _configure(scenario: Scenario, options: Options) -> Scenario:
    family, asked = scenario.family, {} if options.start is None else options.start
    implied = implied_k(asked, family.specs_for(scenario.k))
    with located("Start"):
        given = read_values(asked, family.specs_for(implied or scenario.k))
    k = _component_count(family, options.k, implied, scenario.k)
    specs = family.specs_for(k)
    if k != scenario.k:
        words = replace(scenario.words, names=())
        scenario = replace(_without_start(scenario), k=k, words=words)
    if family.is_markov and scenario.words.component == Words().component:
        scenario = replace(scenario, words=replace(scenario.words, component=STATE))
    if scenario.data.labels and family.part_names:
        if _or_else(options.truth, None) is not None:
            raise InputError(f"The {family.name} model has no labels to compare with the truth.")
        scenario = replace(scenario, data=replace(scenario.data, labels=None))
    pins = frozenset(pin for pin in scenario.pins if pin[0] in [spec.name for spec in specs])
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
        pins=_shared_pins((pins | fix) - free | fix_one, free_one, specs, k),
        start=_conformed(scenario.start, specs, k),
        hard=scenario.hard if options.hard is None else options.hard,
        rule=_rule(scenario.rule, options),
        guard=scenario.guard if options.guard is None else options.guard,
    )
    table = scenario.data.table
    column = f", column {scenario.data.column!r}" * (len(scenario.data.columns) == 1)
    with located(f"{table.name}{column}" if table else scenario.title):
        model = scenario.model
    kept = scenario.start if options.init is None else pinned_only(scenario.start, model)
    init = DEFAULT_INIT if options.init is None else options.init
    return replace(scenario, start=make_start(model, {**kept, **given}, init, options.seed))


def _named(options: Options, otherwise: Blueprint) -> Blueprint:
    """A blueprint with the name that is wanted."""
    if options.family is not None:
        require_choice("family", options.family, NAMED)
    like = NAMED[options.family or otherwise.name]
    if options.covariance is not None and like.name != "gaussian":
        has = "always has a full covariance" if like.keeps_gaps else "has no sd to share"
        raise InputError(f"The {like.name} family {has}; --covariance is for gaussian.")
    if options.trials is not None and not like.needs_trials:
        raise InputError(f"The {like.name} family has no trials. Did you mean --family binomial?")
    if options.log and like.cells:
        raise InputError(
            f"The {like.name} model has only counts, so there are no logarithms to fit."
        )
    return like


def _family(options: Options, otherwise: Blueprint, data: Dataset) -> Blueprint:
    name, width = options.family or otherwise.name, data.sample.width
    stays_markov = otherwise.is_markov and name in FAMILIES and width == 1
    covariance = otherwise.covariance if name == otherwise.name else "full"
    return blueprint_for(
        name,
        width,
        covariance if options.covariance is None else options.covariance,
        stays_markov if options.markov is None else bool(options.markov),
    )


def _shared_pins(pins: Pins, freed: Pins, specs: Sequence[ParameterSpec], k: int) -> Pins:
    """To pin or free one component's shared value is to do so for all."""
    for spec in specs:
        every = {(spec.name, j) for j in range(k)}
        if spec.shared and pins & every:
            pins = pins - every if freed & every else pins | every
    return pins


def _conformed(start: Parameters, specs: Sequence[ParameterSpec], k: int) -> Parameters:
    """What a stored start has for these parameters, pooled where they are now shared."""
    weights = start.get("weight", np.full(k, 1 / k))
    return {it.name: it.conformed(start[it.name], weights) for it in specs if it.name in start}


def _retake(scenario: Scenario, like: Blueprint, options: Options) -> Dataset:
    data, old = scenario.data, scenario.family
    drops_trials = data.sample.trials is not None and not like.needs_trials
    asked = options.columns or None, options.trials, options.truth, options.counts
    log = data.log if options.log is None else options.log
    alike = (like.keeps_gaps, like.cells) == (old.keeps_gaps, old.cells)
    if alike and not drops_trials and log == data.log and all(it is None for it in asked):
        return data
    trials = data.trials if options.trials is None and like.needs_trials else options.trials
    if data.table is None:
        _refuse_column(options)
        if trials is None and like.needs_trials:
            trials = data.sample.trials
        counts = _or_else(options.counts, data.sample.counts)
        taken = from_array(data.sample.values, trials, _or_else(options.truth, None), counts, like)
    else:
        had = data.labels.column if data.labels and not like.part_names else None
        counts = _or_else(options.counts, data.counts if like.cells == old.cells else None)
        columns = options.columns or data.columns
        taken = from_table(data.table, columns, trials, _or_else(options.truth, had), counts, like)
    if log and (data.table or not data.log):
        taken = logged(taken)
    # The scenario's own labels may be in another order, which its true parameters follow.
    labels = data.labels
    restated = labels and isinstance(options.truth, str) and options.truth == labels.column
    same_rows = (taken.columns, len(taken.sample)) == (data.columns, len(data.sample))
    keeps_labels = same_rows and (options.truth is None or restated)
    return replace(taken, labels=labels) if keeps_labels else taken


def _or_else(option: Truth, otherwise: Truth) -> Truth:
    if option is None:
        return otherwise
    return None if isinstance(option, str) and not option else option


def _origin(data: Dataset) -> object:
    """True parameters hold only for the column and the labels that they came with."""
    return data.columns, data.log, data.labels


def _refuse_column(options: Options) -> None:
    if options.columns:
        raise InputError("An array has no named columns. Pass just the columns to fit.")


def _component_count(
    family: Blueprint, asked: int | None, implied: int | None, otherwise: int
) -> int:
    if fixed := len(family.part_names):
        if asked not in (None, fixed):
            raise InputError(f"The {family.name} model has no number of components to choose.")
        if implied not in (None, fixed):
            raise InputError(f"The start must have values for {', '.join(family.part_names)}.")
        return fixed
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


def _words(data: Dataset, family: Blueprint) -> Words:
    sample = data.sample
    if family.cells:
        return Words("cell", Noun("observation", "observations"))
    if sample.width > 1:
        values = tuple("ln " * data.log + name for name in sample.names)
        return Words(observation=Noun("row", "rows"), values=values)
    words = Words("ln " * data.log + (data.column or "value"))
    return words if sample.trials is None else replace(words, observation=Noun("count", "counts"))
