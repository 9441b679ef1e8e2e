"""The data that a model is typed for, whether it is open already or about to be."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from emstudio.data.table import Table
from emstudio.models.catalogue import MODEL_OPTIONS
from emstudio.models.declaration import TRUTH, K, Role
from emstudio.models.families.binomial import TRIALS
from emstudio.models.parameters import Parameters, Pins
from emstudio.models.typed.built_in import AsText, as_text
from emstudio.models.typed.declaration import LEVELS, MODEL, TYPED
from emstudio.scenarios.configuring import scenario_for, with_options
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.typed.examples import Columns, as_written


@dataclass(frozen=True)
class Subject:
    """Says which columns a model can name, and which model they have now, if it has a text."""

    make: Callable[[Options], Scenario]
    options: Options
    """These hold whatever the text is, but for K, which is only the usual one."""
    columns: Columns
    stand_in: str | None
    """A model that names no column is fitted to this one."""
    text: str = ""
    levels: Mapping[str, list[Any]] = field(default_factory=dict)
    theta: Parameters = field(default_factory=dict)
    pins: Pins = frozenset()
    truth: Parameters | None = None
    """Like `theta` and `pins`, it goes by the names in `text`."""
    scenario: Scenario | None = None
    """This is the one that `text` is about."""


def of_table(table: Table, options: Options) -> Subject:
    """`options` name one column, and give the roles and K."""
    chosen = options.listed("column")
    columns = _usable(table, chosen, options)
    return Subject(partial(scenario_for, table), options, columns, chosen[0])


def of_scenario(scenario: Scenario, options: Options, from_built_in: bool = False) -> Subject:
    """The scenario's start has the parameters on screen. `options` are changes to go with it."""
    data, sample = scenario.data, scenario.data.sample
    dropped = {
        key: "" if isinstance(option, Role) else option.default
        for key, option in MODEL_OPTIONS.items()
        if option.outlasts_the_model and not TYPED.takes(option)
    }
    options = options.but(**dropped, family=TYPED.name, k=options.get(K.key, scenario.k))
    if data.table:
        now = {**data.sources, TRUTH.key: data.labels and data.labels.column}
        roles = options.but(**{key: name for key, name in now.items() if key not in options})
        chosen = options.listed("column") or data.columns
        columns = _usable(data.table, chosen, roles)
    else:  # data that was made up or changed by hand has only the columns that are fitted
        chosen = titles = sample.titles or scenario.value_names
        scenario = replace(scenario, data=replace(data, sample=replace(sample, titles=titles)))
        named = zip(titles, sample.columns, strict=True)
        yes_or_no = tuple(name for name, it in named if np.isin(it.values, (0, 1)).all())
        columns = Columns(titles, titles, yes_or_no)
    stand_in = chosen[0] if len(chosen) == 1 else None
    subject = Subject(partial(with_options, scenario), options, columns, stand_in)
    if from_built_in and (written := text_of_built_in(scenario)):
        pins = frozenset(
            (written.names[name], 0 if name in written.shared else owner)
            for name, owner in scenario.pins
        )
        theta, truth = written.parameters(scenario.start), scenario.truth
        subject = replace(subject, text=written.text, scenario=scenario, pins=pins)
        return replace(subject, theta=theta, truth=written.parameters(truth) if truth else None)
    if scenario.declared.name != TYPED.name:
        return subject
    text, levels = scenario.settings[MODEL.key], scenario.settings[LEVELS.key]
    subject = replace(subject, text=text, levels=levels, scenario=scenario)
    return replace(subject, theta=scenario.start, truth=scenario.truth, pins=scenario.pins)


def text_of_built_in(scenario: Scenario) -> AsText | None:
    """Return None unless a text can say all that the scenario's model does."""
    data, sample = scenario.data, scenario.data.sample
    if data.is_rescaled or scenario.hard or scenario.prior or sample.labels is not None:
        return None
    trials = data.sources.get(TRIALS.key) if data.table else None
    if sample.trials is not None and not isinstance(trials, str):
        if np.ptp(sample.trials):
            return None
        trials = int(sample.trials[0])
    title = data.column or next(iter(sample.titles), scenario.words.value)
    others = [column.name for column in data.table.columns] if data.table else []
    return as_text(scenario.blueprint, title if as_written(title) else "x", trials or 0, others)


def _usable(table: Table, first: tuple[str, ...], options: Options) -> Columns:
    """Return the columns of numbers or of a few words that have no role."""
    roles = (options[own.key] for own in TYPED.options if isinstance(own, Role))
    taken = {name for name in roles if isinstance(name, str)}
    numeric = [column for column in table.columns if column.is_numeric]
    usable = (*table.measured(), *numeric, *table.worded())
    names = dict.fromkeys([*first, *(column.name for column in usable)])
    titles = tuple(name for name in names if name not in taken)
    with_two = {it.name for it in table.worded() if len({*it.sample}) == 2}
    with_two |= {it.name for it in numeric if {*it.sample} <= {"0", "1"}}
    measured = {column.name for column in numeric}
    return Columns(
        titles,
        tuple(name for name in titles if name in measured),
        tuple(name for name in titles if name in with_two),
    )
