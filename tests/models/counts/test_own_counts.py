"""Hidden counts that the user defines: the fit, the grammar of a part, and the files."""

import json
import re
import tomllib
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize
from scipy.special import softmax

from emstudio import InputError, fit
from emstudio.cli import main
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import BUILT_IN
from emstudio.scenarios.storage import save_scenario
from tests import own_counts
from tests.support import assert_textbook_trace

PQ = {"family": "counts", "probabilities": {"allele": ["p", "q"]}}
GENOTYPES = PQ | {"cells": {"AA": ["p*p"], "Aa": ["2*p*q"], "aa": ["q*q"]}}


@pytest.mark.parametrize("name", ["moths", "reads"])
def test_the_built_ins_give_the_textbooks_numbers(name):
    assert_textbook_trace(fit(BUILT_IN / name, iterations=0), name)


@pytest.mark.parametrize("model", [own_counts.TWO_GENES, own_counts.READS])
def test_em_ends_where_a_direct_maximisation_does(model):
    options, likelihood = own_counts.problem(model, 0)

    def theta(z):
        values = {"frequency": softmax([0, *z[:2]]), "second": softmax([0, z[2]])}
        return {group: values[group] for group in model["probabilities"]}

    best = minimize(lambda z: -likelihood(theta(z)), np.zeros(3))
    run = fit(**options, tol=1e-10)
    assert run.log_likelihood == pytest.approx(-best.fun, abs=1e-6)
    for group, values in theta(best.x).items():
        assert_allclose(run.parameters[group], values, atol=1e-4)


def test_a_thousand_parts_step_as_a_table_of_reads_does_and_one_more_is_refused():
    options, fits = own_counts.many_reads()
    counts, share = options["source"], np.full(200, 1 / 200)
    for _ in range(5):
        claims = counts[:, None] * share[fits] / share[fits].sum(axis=1, keepdims=True)
        share = np.bincount(fits.ravel(), claims.ravel(), 200) / counts.sum()
    run = fit(**options, iterations=5)
    assert_allclose(run.parameters["share"], share, atol=1e-14)
    assert run.log_likelihood == pytest.approx(counts @ np.log(share[fits].sum(axis=1)))
    options["cells"]["read 0"].append("t0")
    with pytest.raises(InputError, match="at most 1,000 parts"):
        fit(**options)


def test_chances_that_add_up_only_at_the_start_get_no_coefficient():
    run = fit([3, 1], **PQ, cells={"a": ["p"], "b": ["2*q*q"]}, iterations=0)
    assert run.log_likelihood == pytest.approx(4 * np.log(0.5))


def test_linkage_typed_by_hand_gives_the_published_digits():
    cells = {"1": "1/2 + p/4", "2": "q/4", "3": ".25*q", "4": ["2.5e-1 × p"]}
    run = fit([125, 18, 20, 34], **PQ, cells=cells, iterations=1)
    assert run.parameters["allele"][0] == pytest.approx(59 / 97)
    assert run.log_likelihood == pytest.approx(fit("linkage", iterations=1).log_likelihood)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ("2*p*r", "No group has a probability called r"),
        ("2*pq", "write p*q"),
        ("P", "Did you mean p?"),
        ("2p", "Put * or another sign before p"),
        ("1-p", "no minus"),
        ("abs(p)", "no brackets"),
        ("p**2", "as in p^2"),
        ("p^0.5", "whole number"),
        ("p^q", "whole number"),
        ("2^3*p", "Only a probability"),
        ("p/q", "not by a probability"),
        ("p/0", "above 0"),
        ("1e999*p", "between 1e-100 and 1e100"),
        ("1e99999999999*p", "between 1e-100 and 1e100"),
        ("p or q", "one product"),
        ("p*", "It ends where a number or a name should be"),
        ("*p", "* stands where a number or a name should be"),
        ("p+q", "one by one"),
        ("p.real", "cannot have “.”"),
        (" ", "A part is missing"),
    ],
)
def test_a_bad_part_is_refused_with_its_place(part, message):
    with pytest.raises(InputError, match=f"Cell 'b', part .*{re.escape(message)}"):
        fit([1, 2], **PQ, cells={"a": ["q"], "b": ["q", part]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cells": None}, "needs its cells"),
        ({"cells": {"a": [1]}}, "'a' needs a list of texts"),
        ({"cells": {"a": []}}, "at least one part"),
        ({"probabilities": {"g": ["p"], "h": ["q", "r"]}}, "Group 'g': .* at least two"),
        ({"probabilities": {"g": ["p", "q"], "h": ["q", "r"]}}, "already a probability called q"),
        ({"probabilities": {"a:b": ["p", "q"]}}, "begins with a letter"),
        ({"start": {"allele": [0.2, 0.3, 0.5]}}, "2 values for p, q"),
        ({"family": "abo"}, "Only --family counts"),
    ],
)
def test_a_bad_model_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        fit([1, 2, 3], **GENOTYPES | changes)


def test_rows_are_matched_to_cells_by_name_and_capitals_count(tmp_path, capsys):
    (path := tmp_path / "seen.csv").write_text("type,n\naa,50\nAA,10\nAa,40\n")
    flags = [f"--{key}={json.dumps(GENOTYPES[key])}" for key in ("probabilities", "cells")]
    assert main(["fit", str(path), "--family", "counts", *flags, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["parameters"]["allele"] == pytest.approx([0.3, 0.7])
    run = fit(pd.read_csv(path), **GENOTYPES, cell="type", counts="n")
    assert_allclose(run.parameters["allele"], [0.3, 0.7])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("AA,1 Ab,2 aa,3", "no cell 'Ab'"),
        ("AA,1 aa,3", "No row is for 'Aa'"),
        ("AA,1 Aa,2 aa,3 AA,4", "'AA' has several rows"),
    ],
)
def test_rows_that_are_not_the_cells_are_refused(tmp_path, rows, message):
    (path := tmp_path / "seen.csv").write_text("\n".join(["type,n", *rows.split()]))
    for source in (path, pd.read_csv(path)):
        with pytest.raises(InputError, match=message):
            fit(source, **GENOTYPES, cell="type", counts="n")


@pytest.mark.parametrize(
    "names", [("AA", "Aa", "aa"), ("2", "1", "x, “y”"), ("3", "1", "2"), ("NA", "0", "007")]
)
def test_saving_keeps_the_cells_the_start_and_the_pins(tmp_path, names):
    cells = dict(zip(names, (["p*x", "p*y"], ["q*x"], ["q*y", "p*z", "q*z"]), strict=True))
    groups = {"allele": ["p", "q"], "other": ["x", "y", "z"]}
    options = {"family": "counts", "probabilities": groups, "cells": cells, "fix": "other:3"}
    run = fit([1, 3, 2], **options, start={"other": [0.2, 0.7, 0.1]}, iterations=2)
    save_scenario(scenario_of(run), path := tmp_path / "own.emstudio")
    again = fit(path, iterations=2)
    assert again.parameters["other"][2] == 0.1
    assert_array_equal(again.parameters["other"], run.parameters["other"])
    assert scenario_of(again).data.notes == ()
    with zipfile.ZipFile(path) as saved:
        assert tomllib.loads(saved.read("scenario.toml").decode())["format"] == 3
