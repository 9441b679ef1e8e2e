"""What a parameter is like follows from its axes, and not from its name or its shape."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from emstudio import InputError, fit
from emstudio.engine.starts import implied_k, read_pins, read_values
from emstudio.explain.core.parameter_table import layout_for, slot_title
from emstudio.models.axes import Axis, Over
from emstudio.models.parameters import Domain
from emstudio.models.specs import ParameterSpec
from emstudio.scenarios.scenario import scenario_of
from tests import oracles

COLUMNS, FACTORS = Axis(Over.COLUMN, 2), Axis(Over.FACTOR, 2)
LOADING = ParameterSpec("loading", Domain.REAL, (COLUMNS, FACTORS))
LOPSIDED = [[1.0, -2.0], [3.0, 0.5]]


def with_specs(*specs):
    """The columns length and wait, under a model that has nothing but these parameters."""
    scenario = scenario_of(fit("old-faithful", iterations=0))
    blueprint = SimpleNamespace(
        build=lambda *_: SimpleNamespace(specs=specs), component_names=lambda *_: ()
    )
    scenario = replace(scenario, words=replace(scenario.words, names=("factor 1", "factor 2")))
    return replace(scenario, declared=replace(scenario.declared, make=lambda *_: blueprint))


def table_of(scenario):
    return {group.title: group.slots for group in layout_for(scenario).groups}


def test_a_square_loading_is_not_taken_for_a_covariance():
    assert read_values({"loading": LOPSIDED}, [LOADING])["loading"].tolist() == LOPSIDED
    assert [LOADING.linked(at) for at in range(4)] == [[0], [1], [2], [3]]
    assert LOADING.free_count(np.ones(1, bool)) == 4
    covariance = ParameterSpec("loading", Domain.COVARIANCE, (COLUMNS, COLUMNS))
    with pytest.raises(InputError, match="positive definite"):
        read_values({"loading": LOPSIDED}, [covariance])


def test_the_rows_of_a_loading_are_not_taken_for_components():
    assert implied_k({"loading": [[1.0], [3.0], [2.0]]}, [LOADING]) == 1
    assert read_pins(["loading"], [LOADING]) == {("loading", 0)}
    assert LOADING.permuted(np.array(LOPSIDED), np.array([1, 0])).tolist() == LOPSIDED
    with pytest.raises(InputError, match="loading must be 2 rows of 2 numbers"):
        read_values({"loading": [1, 2]}, [LOADING])


def test_a_loading_is_titled_by_column_and_factor():
    scenario = with_specs(ParameterSpec("mean", Domain.REAL, (COLUMNS,)), LOADING)
    assert layout_for(scenario).owners == ("length", "wait")
    assert table_of(scenario) == {
        "mean": (("mean", 0), ("mean", 1)),
        "loading factor 1": (("loading", 0), ("loading", 2)),
        "loading factor 2": (("loading", 1), ("loading", 3)),
    }
    assert [slot_title(scenario, ("loading", at)) for at in range(4)] == [
        "loading length, factor 1",
        "loading length, factor 2",
        "loading wait, factor 1",
        "loading wait, factor 2",
    ]


@pytest.mark.parametrize("k", [2, 6])  # with 6, the emissions have the shape of the transitions
def test_the_emissions_of_a_chain_are_not_titled_as_moves(k):
    x, start = oracles.symbol_sequence(0, k, 6, 60)
    letters = np.array([*"abcdef"])[x]
    scenario = scenario_of(
        fit(letters, family="categorical", markov=True, start=start, iterations=0)
    )
    assert table_of(scenario) == {
        "initial": tuple(("initial", j) for j in range(k)),
        **{
            f"moves to {to + 1}": tuple(("transition", j * k + to) for j in range(k))
            for to in range(k)
        },
        **{
            f"P({letter})": tuple(("probability", j * 6 + at) for j in range(k))
            for at, letter in enumerate("abcdef")
        },
    }
    assert slot_title(scenario, ("probability", 11)) == "chance of f for State 2"
    assert slot_title(scenario, ("transition", 1)) == "chance of State 1 → State 2"
