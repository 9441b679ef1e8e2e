"""What numpy and pandas hand over, and a few new rows under a given start."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from emstudio import InputError, fit, open_window
from emstudio.scenarios.scenario import scenario_of

X = [1, 2, 3, 11, 12, 14]
FRAME = pd.DataFrame({"who": list("aaabbb"), "x": X, "y": [2, 1, 4, 9, 7, 7], "m": [20, 30] * 3})


def data_of(*source, **options):
    return scenario_of(fit(*source, iterations=0, **options)).data


@pytest.mark.parametrize("ks", [np.arange(1, 3), pd.RangeIndex(1, 3)])
def test_a_range_of_k(ks):
    assert fit(X, k=ks, restarts=1).bic == fit(X, k=range(1, 3), restarts=1).bic


@pytest.mark.parametrize(
    "values",
    [
        np.array([*X, "NaT"], "timedelta64[D]"),
        pd.Series(pd.to_timedelta([*X, None], unit="s")),
        pd.DataFrame({"x": pd.to_timedelta([*X, None], unit="s")}),
        pd.Series([*X, pd.NA], dtype="Int64"),
        pd.DataFrame({"x": [*X, pd.NA]}),
        [*X, pd.NA],
        [*X, pd.NaT],
    ],
)
def test_what_is_missing_is_skipped(values):
    data = data_of(values)
    assert (data.sample.values.tolist(), data.skipped_rows) == (X, 1)


@pytest.mark.parametrize(
    "dates",
    [
        np.array(X, "datetime64[ns]"),
        [*np.array(X, "datetime64[ns]"), None],
        pd.Series(pd.to_datetime(X, utc=True)),
        FRAME[["x"]].assign(day=pd.to_datetime(X)),
    ],
)
def test_dates_are_refused_with_a_way_to_count_them(dates):
    with pytest.raises(InputError, match="dates are no numbers; count them"):
        fit(dates)


def test_columns_by_name():
    data = data_of(FRAME, column="X", truth="who", trials="m", counts="y", family="binomial")
    assert data.sample.values.tolist() == X
    assert data.sample.trials.tolist() == [20, 30] * 3
    assert (data.sample.n, data.labels.codes.tolist()) == (30, [0, 0, 0, 1, 1, 1])
    assert data_of(FRAME, column=["y", "x"]).sample.names == ("y", "x")
    assert data_of(FRAME, truth="who").sample.names == ("x", "y", "m")
    assert data_of(pd.DataFrame(FRAME.values), column=1).sample.values.tolist() == X


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Column 'who' must be real numbers"),
        ({"column": "z"}, "no column 'z'. The columns are 'who', 'x'"),
        ({"column": ["x", "x"]}, "given twice"),
        ({"column": "x", "counts": "x"}, "cannot be both"),
    ],
)
def test_a_wrong_name_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        fit(FRAME, **options)


def test_counts_follow_the_names_of_their_cells():
    counts = pd.Series({"O": 284, "A": 186, "AB": 13, "B": 38}, name="n")
    for source, options in ((counts, {}), (counts.reset_index(), {"counts": "n"})):
        assert data_of(source, family="abo", **options).sample.counts.tolist() == [186, 38, 13, 284]


def test_pandas_is_not_imported():
    code = "import emstudio, sys; emstudio.fit([1, 2, None, 7]); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


NORMALS = {"mean": [0, 3], "sd": [1, 2]}
PLANE = {"mean": [[0, 0], [3, 3]], "covariance": [np.eye(2), np.eye(2)]}


@pytest.mark.parametrize(
    ("row", "start", "options", "densities"),
    [
        (1, NORMALS, {}, stats.norm.pdf(1, [0, 3], [1, 2])),
        (1, NORMALS, {"markov": True}, stats.norm.pdf(1, [0, 3], [1, 2])),
        ([1, 1], PLANE, {}, stats.norm.pdf(1, [0, 3]) ** 2),
        (0, {"rate": [1, 3]}, {"family": "exponential"}, np.array([1, 3])),
        (2, {"shape": [1, 3], "scale": [1, 1]}, {"family": "gamma"}, stats.gamma.pdf(2, [1, 3])),
    ],
)
def test_one_new_row_is_scored_but_not_refitted(row, start, options, densities):
    run = fit([row], start=start, iterations=0, **options)
    run.e_step()
    assert_allclose(run.responsibilities, [densities / densities.sum()])
    for later in (run.m_step, lambda: open_window(run)):
        with pytest.raises(InputError, match="an M-step cannot refit"):
            later()
    assert run.position == 1


def test_one_new_row_has_its_gap_filled():
    start = {"mean": [0, 0], "covariance": [[1, 0.5], [0.5, 1]]}
    run = fit([[2, np.nan]], family="incomplete-gaussian", start=start, iterations=0)
    run.e_step()
    assert_allclose(run.responsibilities, [[2, 1]])


def test_one_row_is_still_refused_for_a_fit_or_outside_the_family():
    for options in ({"start": NORMALS}, {"start": {"mean": [0, 3]}, "iterations": 0}):
        with pytest.raises(InputError, match="Your data: Every value is 1"):
            fit([1], **options)
    with pytest.raises(InputError, match="above 0"):
        fit([-1], family="gamma", start={"shape": [1, 3], "scale": [1, 1]}, iterations=0)
