"""Putting a text to work on some data, with what is worth keeping of the model before it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from emstudio.errors import InputError
from emstudio.models.declaration import DEFAULT_K, MOST_COMPONENTS, K
from emstudio.models.formulas import Name, walk
from emstudio.models.typed.blueprint import TypedBlueprint
from emstudio.models.typed.columns import choose_columns
from emstudio.models.typed.declaration import LEVELS, MODEL, MOST_LEVELS
from emstudio.models.typed.graph import stated_values, values_in_cases
from emstudio.models.typed.lines import read_lines
from emstudio.models.typed.variables import variables_of
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.typed.entries import Entries, how_many
from emstudio.scenarios.typed.subject import Subject


def fitted(subject: Subject, text: str, entries: Entries) -> tuple[Scenario, Options]:
    """Return the scenario, and the options that make it."""
    columns = tuple(choose_columns(text, subject.columns.titles, subject.stand_in).by_name)
    usual_k = subject.options.get(K.key, DEFAULT_K)
    k = ask_k(text, columns, usual_k, entries)
    open_ended = [name for name in open_ended_in(text) if name in columns]
    levels = {name: own for name, own in subject.levels.items() if name in columns}
    for name in open_ended:
        if last := entries.given(_last_of(name)):
            levels[name] = [levels.get(name, [1])[0], last]
    options = subject.options.but(model=text, k=k, levels=levels)
    if subject.text:
        scenario = _with_old_values(subject, options, k == usual_k)
        scenario = _with_old_story(subject, scenario) if k == usual_k else scenario
    else:
        scenario = subject.make(options)
    if open_ended:  # only now is it known how many values the data shows
        blueprint = scenario.declared.make(scenario.data.sample, {MODEL.key: text, LEVELS.key: {}})
        assert isinstance(blueprint, TypedBlueprint)
        for name in (it for it in open_ended if it not in scenario.data.sample.words):
            shown, last = dict(blueprint.levels)[name][-1], scenario.settings[LEVELS.key][name][1]
            entries.ask_whole(_last_of(name), last, shown, MOST_LEVELS)
    entries.is_complete = True
    return scenario, options


def ask_k(text: str, columns: tuple[str, ...], usual: int, entries: Entries) -> int:
    """Return the number of components, and ask for it only if the text leaves it open."""
    if fixed := TypedBlueprint(text, columns, ()).fixed_k:
        return fixed
    label = next(name for name in variables_of(text) if name not in columns)
    least = min(max(values_in_cases(text, label)[0], 1), MOST_COMPONENTS)
    return entries.ask_whole(how_many(label), usual, least, MOST_COMPONENTS)


def open_ended_in(text: str) -> list[str]:
    """Return the finite variables whose text does not say how many values they have."""
    finite = (name for name, variable in variables_of(text).items() if variable.is_finite)
    return [name for name in finite if not stated_values(text, name)]


def _last_of(name: str) -> str:
    return f"Last value of {name}"


def _with_old_values(subject: Subject, options: Options, has_same_k: bool) -> Scenario:
    """A parameter that stands where it stood keeps its values and pins, if they still suit."""
    old, new = _places(subject.text), _places(options[MODEL.key])
    kept = {name: it for name, it in subject.theta.items() if old.get(name) == new.get(name, ())}
    kept = {name: it for name, it in kept.items() if has_same_k or it.ndim == 0}
    pins = [(name, owner) for name, owner in subject.pins if name in kept]
    fix = [f"{name}:{owner + 1}" for name, owner in pins]
    with suppress(InputError):
        return subject.make(options.but(start=kept, fix=fix))
    return subject.make(options.but(start={name: kept[name] for name, _ in pins}, fix=fix))


def _with_old_story(subject: Subject, new: Scenario) -> Scenario:
    """While the model says what it said, it keeps its words and its truth."""
    old, text = subject.scenario, new.settings[MODEL.key]
    if not old or _said_in(subject.text) != _said_in(text) or old.model.n != new.model.n:
        return new
    words = replace(old.words, values=new.words.values)
    data = replace(new.data, labels=old.data.labels)
    is_alike = all(new.start[name].shape == it.shape for name, it in subject.theta.items())
    truth = subject.truth if is_alike else None
    return replace(new, data=data, words=words, summary=old.summary, truth=truth)


def _said_in(text: str) -> list[object]:
    return [(it.variable, it.case, it.distribution, it.arguments) for it in read_lines(text)]


def _places(text: str) -> Mapping[str, set[object]]:
    """For each name: the arguments that it is in, and the distributions that they belong to."""
    places: dict[str, set[object]] = {}
    for line in read_lines(text):
        for at, argument in enumerate(line.arguments):
            place = line.variable, line.distribution.name, at, argument
            for name in (node.name for node in walk(argument) if isinstance(node, Name)):
                places.setdefault(name, set()).add(place)
    return places
