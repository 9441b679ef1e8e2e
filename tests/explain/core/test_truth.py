import numpy as np
import pytest
from numpy.testing import assert_allclose

from emstudio import InputError, fit
from emstudio.explain.core.truth import confusion_table, estimates_table
from tests.support import snapshot_at


@pytest.mark.parametrize(("means", "swapped"), [([75, 70], False), ([70, 75], True)])
def test_graders_at_iteration_50_whichever_way_round(means, swapped):
    snapshot = snapshot_at(fit("graders", start={"mean": means}, iterations=0), 100)
    match = snapshot.comparison.match
    assert match.confusion[:, :: -1 if swapped else 1].tolist() == [[101, 9], [5, 85]]
    assert match.accuracy == 0.93
    assert match.colour_of(0) == int(swapped)


def test_known_labels_give_each_groups_own_mean_and_sd():
    snapshot = snapshot_at(fit("graders"), 2)
    data, easy = snapshot.scenario.data, snapshot.comparison.from_labels
    who = np.array(data.table.column("grader").cells)
    groups = [data.sample.values[who == name] for name in ("Alice", "Bob")]
    assert_allclose(easy["mean"], [group.mean() for group in groups])
    assert_allclose(easy["sd"], [group.std() for group in groups])
    assert_allclose(easy["weight"], [110 / 200, 90 / 200])


def estimates(snapshot):
    theta = snapshot.state.parameters
    return estimates_table(snapshot.scenario, theta, snapshot.comparison, snapshot.layout)


def test_labels_keep_the_order_of_the_true_parameters():
    snapshot = snapshot_at(fit("screening", truth="status"), 2)
    table = estimates(snapshot)
    assert "| True value | 0.7000 | 0.3000 |" in table


def test_extra_components_and_missing_labels_are_shown_as_such():
    x, labels = [1, 2, np.nan, 3, 11, 12, 20, 21], ["a", "a", "b", "a", "b", "b", "b", None]
    snapshot = snapshot_at(fit(x, truth=labels, start={"mean": [2, 11, 20], "sd": [1, 1, 1]}), 1)
    comparison, scenario = snapshot.comparison, snapshot.scenario
    assert "(5 of 6; 1 unlabelled)" in confusion_table(scenario, comparison.match)
    assert estimates(snapshot).endswith("– | – | – |")


def test_a_column_of_measurements_is_no_truth():
    with pytest.raises(InputError, match="'score' has 200 different labels"):
        fit("graders", truth="score")


def test_known_components_cannot_swap_however_bad_the_start():
    snapshot = snapshot_at(fit("screening", start={"weight": [0.01, 0.99]}, iterations=0), 1)
    assert snapshot.comparison.match.label_of == {0: 0, 1: 1}


def test_a_swap_and_a_label_left_over_are_pointed_out():
    swapped = snapshot_at(fit("graders", start={"mean": [60, 85]}), 2)
    assert "Names swapped" in confusion_table(swapped.scenario, swapped.comparison.match)
    alone = snapshot_at(fit("graders", k=1), 2)
    assert "left for Bob" in confusion_table(alone.scenario, alone.comparison.match)
    assert alone.comparison.from_labels["weight"].tolist() == [110 / 200]
