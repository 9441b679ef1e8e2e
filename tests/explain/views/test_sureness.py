import numpy as np
import pytest
from scipy import stats

import emstudio
from emstudio.engine.information import information_at
from emstudio.engine.run import history_of
from emstudio.explain.text.scale import Scale
from emstudio.explain.views import curvature, sureness
from emstudio.explain.views.landscape import Landscape
from emstudio.models.parameters import quietly
from emstudio.scenarios.scenario import scenario_of
from tests.engine.test_survey import FAULTS


def at_peak(source, **options):
    run = emstudio.fit(source, tol=1e-10, **options)
    scenario, state = scenario_of(run), history_of(run).end()
    return scenario, state, information_at(scenario.model, state, quietly)


def test_the_ring_around_a_mean_in_two_columns_is_the_chi_squared_ellipse():
    x = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 1.5], [1.5, 4]], 80)
    region = sureness.region_for(at_peak(x, k=1)[2], (("mean", 0), ("mean", 1)))
    offsets = region.outline.T - x.mean(axis=0)
    precision = np.linalg.inv(np.cov(x.T, bias=True) / 80)
    distances = np.einsum("pa,ab,pb->p", offsets, precision, offsets)
    assert distances == pytest.approx(stats.chi2.ppf(0.95, 2), rel=1e-4)


def test_the_interval_is_the_normal_one():
    x = np.random.default_rng(0).normal(size=80)
    region = sureness.region_for(at_peak(x, k=1)[2], (("mean", 0),))
    assert region.outline[0] == pytest.approx(
        stats.norm.interval(0.95, x.mean(), x.std() / 80**0.5), 1e-4
    )


def test_a_region_with_impossible_values_is_not_to_be_trusted():
    for name, slot, warns in (
        ("linkage", ("theta", 0), False),
        ("death-notices", ("weight", 0), True),
    ):
        scenario, _, found = at_peak(name)
        view = Landscape((slot,), (Scale(0, 1),), (), np.empty(0), False, 0)
        assert ("do not trust" in sureness.region_caption(scenario, found, view)) == warns


def test_the_drawn_step_goes_to_the_top_of_the_drawn_bound_and_the_figures_are_the_books():
    scenario, state, _ = at_peak("linkage")
    curves = curvature.curvature_at(scenario, state, quietly)
    assert curves.written == ("377.5", "57.8", "435.3")  # Louis (1982)
    x, (old, new) = np.linspace(0.4, 0.8, 40_001), curves.step
    assert x[curves.bound(x, old).argmax()] == pytest.approx(new, abs=1e-5)
    assert (curves.bound(x, old) <= curves.likelihood(x)).all()


def test_a_measured_rate_that_differs_is_explained():
    for name, words in {"linkage": "run.\n", "reads": "run: less", "ice-cream": "boundary"}.items():
        scenario, state, _ = at_peak(name)
        found = curvature.with_measured_rate(scenario, state, quietly)
        assert words in curvature.caption(scenario, *found, False)


def test_an_interval_that_leaves_the_range_gets_a_caution(report):
    found = report(FAULTS / "morley.csv", "--family=student", "-k1", "--free=df", "--errors")
    assert found["standard_errors"]["df"] == pytest.approx([43.2], abs=0.05)
    assert "df of Component 1, −63 to 106, takes in impossible" in found["warnings"][-1]


@pytest.mark.parametrize("heads", [1, 3, 4, 10, 18])
def test_the_caution_comes_just_when_walds_interval_passes_0_or_1(heads):
    scenario, _, found = at_peak([heads], family="binomial", trials=20, k=1)
    low, high = stats.norm.interval(0.95, heads / 20, (heads * (20 - heads) / 20**3) ** 0.5)
    assert ("impossible" in sureness.table_note(scenario, found)) == (low < 0 or high > 1)


def test_weighted_labels_give_no_errors_but_keep_their_missing_share(report):
    found = report("few-labels", "--errors")
    assert found["standard_errors"]["mean"] == [[None, None]] * 3
    assert "weighted" in found["warnings"][-1]
    assert "150 rows count as 435" in found["warnings"][0]
    assert 0 < curvature.curvature_at(*at_peak("few-labels")[:2], quietly).missing_share < 1


def test_a_true_table_of_counts_with_labels_has_the_errors_of_its_rows():
    x, counts = np.array([0, 1, 2, 8, 9, 11]), np.array([5, 9, 4, 3, 6, 2])
    labels = np.array([1, np.nan, np.nan, np.nan, 2, np.nan])
    scenario, _, table = at_peak(x, counts=counts, labels=labels, family="poisson")
    rows = at_peak(x.repeat(counts), labels=labels.repeat(counts), family="poisson")[2]
    assert table.standard_errors["rate"] == pytest.approx(rows.standard_errors["rate"], rel=1e-4)
    assert "separate observations" in sureness.why_none(scenario, table)
