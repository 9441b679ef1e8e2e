"""Factors in the window."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import emstudio
from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.kinds.mixture.plane_panel import PlanePanel
from tests.models.factor import oracle
from tests.ui.lessons import tab_to


@pytest.mark.parametrize("k", [1, 2])
def test_rows_land_by_all_their_columns_and_ride_with_the_line(sit_down, k):
    x, start = oracle.made_up(0, 5, k, 40)
    user = sit_down(emstudio.fit(x, family="factor", start=start, iterations=0))
    plot = user.find(PlanePanel).plot

    def drops():
        return [[line.x, line.y] for line in plot.picture.marks if line.legend == "drop"]

    assert not drops()
    user.press("U")  # there are no components to nudge apart
    for key, theta in (("E", start), ("M", oracle.iteration(x, start, "diagonal"))):
        user.press(key)
        landings = theta["mean"] + oracle.scores(x, start)[0] @ theta["loading"].T
        assert_allclose(np.reshape(drops(), (2, -1, 2)).T, [x[:, :2], landings[:, :2]])


def test_the_line_and_the_noise_are_dragged_and_keys_move_the_mean(sit_down):
    user = sit_down("one-factor")
    plot = user.find(PlanePanel).plot
    y, _, x, _ = mean = user.window.run.parameters["mean"]
    user.drag(plot, (x + 2, y + 2), (x + 3, y + 1))
    assert_allclose(user.window.run.parameters["loading"].ravel(), [0.5, 1, 1.5, 1], atol=0.03)
    user.drag(plot, (x, y + 2), (x, y + 1))
    assert_allclose(user.window.run.parameters["noise"], 0.25, atol=0.03)
    tab_to(user, lambda widget: widget is plot)
    user.press("Up")
    assert np.sign((user.window.run.parameters["mean"] - mean).round(6)).tolist() == [1, 0, 0, 0]


def test_a_file_is_opened_as_factors(sit_down, qtbot, tmp_path):
    path = tmp_path / "marks.csv"
    np.savetxt(path, oracle.made_up(0, 3, 1, 40)[0], delimiter=",", header="a,b,c", comments="")
    user = sit_down("graders")
    user.open_file(path)
    qtbot.waitUntil(lambda: "And &with" in user.words(), timeout=30_000)
    qtbot.keyClicks(user.dialog.fields.family, "Fa")
    with user.shown():
        user.submit()
    qtbot.waitUntil(lambda: scenario_of(user.window.run).declared.name == "factor")
    assert user.window.run.parameters["loading"].shape == (3, 1)
