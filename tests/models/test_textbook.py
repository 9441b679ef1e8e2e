"""Every worked example of the textbooks, from its bare file."""

from itertools import pairwise

import pytest
from numpy.testing import assert_allclose

from emstudio import fit
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.storage import save_scenario
from tests.support import TEXTBOOK, TEXTBOOK_FOLDER, assert_textbook_trace


def keywords(example):
    given, arguments = {}, [*example["args"], "--"]
    for flag, value in pairwise(arguments):
        if flag.startswith("--"):
            given.setdefault(flag[2:], []).append(True if value.startswith("--") else value)
    given = {key: values if values[1:] else values[0] for key, values in given.items()}
    return given | ({"trials": int(given["trials"])} if "trials" in given else {})


@pytest.mark.parametrize("name", TEXTBOOK)
def test_the_trace_from_the_bare_file_and_after_saving(name, tmp_path):
    example = TEXTBOOK[name]
    start = example["trace"][0]["parameters"]
    run = fit(TEXTBOOK_FOLDER / example["data"], start=start, iterations=0, **keywords(example))
    save_scenario(scenario_of(run), tmp_path / "saved.emstudio")
    assert_textbook_trace(run, name)
    assert_textbook_trace(fit(tmp_path / "saved.emstudio", iterations=0), name, 3)


def test_a_start_may_give_variances():
    run = fit([1.0, 2, 4, 8], start={"mean": [1, 5], "variance": [4, 0.25]}, iterations=0)
    assert_allclose(run.parameters["sd"], [2, 0.5])
