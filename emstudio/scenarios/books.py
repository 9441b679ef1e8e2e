"""The textbooks' worked examples, each a built-in scenario, with the figures that are printed."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.storage import BUILT_IN, read_scenario

LIKELIHOOD = "loglik"


@dataclass(frozen=True)
class Printed:
    """What a book prints for one iteration."""

    iteration: int | None
    """None for the limit."""
    figures: Mapping[str, Sequence[str]]
    """By parameter, or its square, or LIKELIHOOD: the flattened values, with "" where none is."""


@dataclass(frozen=True)
class Example:
    """A scenario on the shelf of books."""

    name: str
    authors: str
    book: str
    place: str = ""
    note: str = ""
    printed: tuple[Printed, ...] = ()
    """Empty where the book only teaches the model."""

    @property
    def scenario(self) -> Scenario:
        return _read(self.name)


@cache
def examples() -> tuple[Example, ...]:
    """In the order of their authors' names."""
    listed = tomllib.loads((BUILT_IN / "books.toml").read_text(encoding="utf-8"))
    found = (
        Example(name, **{**given, "printed": tuple(map(_printed, given.get("printed", ())))})
        for name, given in listed.items()
    )
    return tuple(sorted(found, key=lambda example: example.authors))


def printed_for(scenario: Scenario) -> tuple[Printed, ...]:
    """Nothing, unless its run is that of a book: the same data, model and start."""
    for example in examples():
        if example.printed and _has_the_same_run(scenario, example.scenario):
            return example.printed
    return ()


def _printed(given: dict[str, Any]) -> Printed:
    figures = {key: texts for key, texts in given.items() if key != "iteration"}
    return Printed(given.get("iteration"), figures)


@cache
def _read(name: str) -> Scenario:
    return read_scenario(BUILT_IN / name)


def _has_the_same_run(first: Scenario, second: Scenario) -> bool:
    def design(scenario: Scenario) -> tuple[object, ...]:
        is_censored = scenario.data.sample.ends is not None
        return scenario.declared.name, scenario.settings, scenario.pins, is_censored

    def arrays(scenario: Scenario) -> dict[str, Array]:
        sample = scenario.data.sample
        return {**scenario.start, **sample.beside, "values": sample.values}

    ours, theirs = arrays(first), arrays(second)
    return (
        design(first) == design(second)
        and ours.keys() == theirs.keys()
        and all(np.array_equal(ours[key], theirs[key], equal_nan=True) for key in ours)
    )
