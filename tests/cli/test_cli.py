import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

import emstudio
from emstudio.cli import main
from tests.support import EXPECTED, OLD_FAITHFUL, TUTORIALS, log_joint


def test_the_public_surface_is_kept():
    assert set(emstudio.__all__) == {"InputError", "fit", "open_window"}


def test_scenarios_lists_one_a_line_name_first(capsys):
    assert main(["scenarios"]) == 0
    assert {line.split()[0] for line in capsys.readouterr().out.splitlines()} >= set(TUTORIALS)


def test_json_holds_the_whole_trace(report):
    found = report("lower-bound", "--iterations", 3)
    assert (found["n"], found["skipped_rows"], found["iterations"]) == (10, 0, 3)
    assert (found["status"], found["warnings"]) == ("running", [])
    assert "responsibilities" not in found
    for step, expected in zip(found["trace"], EXPECTED["lower-bound"]["trace"], strict=True):
        assert step["iteration"] == expected["iteration"]
        assert_allclose(step["parameters"]["p"], expected["parameters"]["p"])
        assert_allclose(step["log_likelihood"], expected["log_likelihood"])
    assert found["trace"][0]["lower_bound"] is None
    assert round(found["trace"][1]["lower_bound"], 4) == -8.2863


def test_responsibilities_are_under_the_final_parameters(report):
    found = report(OLD_FAITHFUL, "--column", "waiting", "--iterations", 2, "--responsibilities")
    x = np.loadtxt(OLD_FAITHFUL, delimiter=",", skiprows=1)[:, 1]
    expected = softmax(log_joint("gaussian", x, found["parameters"]), axis=1)
    assert_allclose(found["responsibilities"], expected, atol=1e-12)


def test_the_guard_skipped_rows_and_the_limit_are_reported(report, tmp_path):
    path = tmp_path / "ties.csv"
    path.write_text("x\n1\n2\n3\n4\nNA\n20\n20\n")
    found = report(path)
    assert (found["status"], found["n"], found["skipped_rows"]) == ("degenerate", 6, 1)
    assert "Skipped 1 row" in found["warnings"][0]
    assert "guard kept Component 2" in found["warnings"][1]
    assert "without converging" in report("graders", "--max-iterations", 5)["warnings"][0]


def test_the_readable_report_marks_what_is_fixed(capsys):
    assert main(["fit", "two-coins", "--stop", "parameters", "--responsibilities"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["Coin", "A", "0.5000*", "0.9266"] in lines
    assert ["Iterations", "16"] in lines
    assert ["Log-likelihood", "-24.0377"] in lines


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "grader"], "no file or scenario 'grader'"),
        (["grader"], "no file or scenario 'grader'"),
        (["fit", str(OLD_FAITHFUL)], "'eruptions', 'waiting'"),
        (["fit", "graders", "--start", "{mean"], "not valid JSON"),
        (["fit", "graders", "--start", '{"mean": [NaN, 1]}'], "mean of component 1 is nan"),
    ],
)
def test_bad_input_exits_2_without_a_traceback(arguments, message):
    done = subprocess.run([sys.executable, "-m", "emstudio", *arguments], capture_output=True)
    assert (done.returncode, done.stdout) == (2, b"")
    assert message.encode() in done.stderr
    assert b"Traceback" not in done.stderr


def test_fitting_never_imports_qt():
    script = "import sys, emstudio.cli as c; c.main(['fit', 'two-coins']); print(list(sys.modules))"
    assert b"PySide6" not in subprocess.check_output([sys.executable, "-c", script])


def test_truth_scores_the_fit(report):
    assert report("graders", "--truth", "grader", "--iterations", 50)["accuracy"] == 0.93
