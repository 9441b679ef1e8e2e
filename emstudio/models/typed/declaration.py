"""What a typed model takes. SymPy is imported only once there is a text to read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

from emstudio.errors import InputError
from emstudio.models.blueprint import Blueprint, Settings
from emstudio.models.censored.blueprint import CENSORED, EVENT, UPPER
from emstudio.models.declaration import COUNTS, TRUTH, ColumnChoice, Declaration, K, Option, Values
from emstudio.models.sample import Sample

MOST_COLUMNS, MOST_LEVELS = 30, 50
_ONLY_TYPED = "--{key} gives a typed model, so it cannot go with --family {name}."


def _read_text(given: object) -> str:
    if not isinstance(given, str):
        raise InputError("The model must be given as text.")
    return given.replace("\r\n", "\n").replace("\r", "\n")


def _read_levels(given: Any) -> dict[str, list[Any]]:
    def is_sound(own: Any) -> bool:
        if not (isinstance(own, list | tuple) and own):
            return False
        if {*map(type, own)} == {str}:
            return len(set(own)) == len(own) <= MOST_LEVELS
        return [*map(type, own)] == [int, int] and own[0] in (0, 1) and own[0] <= own[1]

    if not (isinstance(given, Mapping) and all(map(is_sound, given.values()))):
        raise InputError(
            "Give the levels as the first and the last value of each, or as its words in order: "
            '{"x": [1, 6], "sky": ["clear", "cloudy"]}.'
        )
    return {str(name): list(own) for name, own in given.items()}


MODEL = Option(
    "model",
    (str,),
    "your own, such as 'z ~ Categorical(weight); x ~ Poisson(rate[z])'",
    "TEXT",
    default="",
    read=_read_text,
    refusal=_ONLY_TYPED,
)
LEVELS = Option(
    "levels",
    (dict,),
    """of --model, a column's first and last value, or its words in order: '{"x": [1, 6]}'""",
    "JSON",
    default={},
    read=_read_levels,
    refusal="Only a typed model takes --{key}.",
)


def _make(sample: Sample, settings: Settings) -> Blueprint:
    from emstudio.models.typed.blueprint import blueprint_for

    return blueprint_for(sample, settings)


def _choose(text: str, titles: Sequence[str], stand_in: str | None) -> ColumnChoice:
    from emstudio.models.typed.columns import choose_columns

    return choose_columns(text, titles, stand_in)


def _tailored(settings: Settings) -> Declaration:
    """Return the very same one for as long as it is in use, since a new one means a new start."""
    text = settings[MODEL.key]
    if (declared := _in_use.get(text)) is None:
        declared = _in_use[text] = replace(TYPED, choose_columns=partial(_choose, text))
    return declared


_in_use = WeakValueDictionary[str, Declaration]()
TYPED = Declaration(
    "typed",
    "Your own model",
    _make,
    Values(most=MOST_COLUMNS, may_be_missing=True, may_be_bounded=True),
    (MODEL, LEVELS, K, COUNTS, TRUTH, EVENT, CENSORED, UPPER),
    refusals={
        "hard": "A typed model takes no hard assignment. The built-in mixtures do.",
        "labels": "To tell a typed model some labels, give its hidden variable their column’s "
        "name. The blank cells stay hidden.",
        "log": "A typed model fits its columns as they are. For logarithms, write LogNormal.",
    },
    tailor=_tailored,
)
