import numpy as np
import pytest

import emstudio
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from emstudio.ui.panels.likelihood_panel import LikelihoodPanel
from tests.models.mixture.test_model import AWKWARD, NOISE
from tests.support import assert_no_nan

EXTREME = {
    **AWKWARD,
    "tiny": (NOISE * 1e-60, {}),
    "far from zero": (NOISE + 1e12, {}),
    "ten components": (NOISE, {"k": 10}),
    "two values": ([1, 2], {"k": 1}),
    "one count": ([3], {"family": "binomial", "trials": 5, "k": 1}),
    "uneven trials": ([1, 5, 40, 7], {"family": "binomial", "trials": [3, 10, 50, 7]}),
    "many trials": ([10**5, 6 * 10**8], {"family": "binomial", "trials": 10**9}),
    "table of counts": ([0, 1, 2, 90], {"family": "poisson", "counts": [5, 0, 10**9, 0]}),
    "all zeros": ([0, 0], {"family": "poisson"}),
    "one wait": ([3, 3], {"family": "exponential"}),
    "zero waits": ([0, 0, 0, 1, 5], {"family": "exponential"}),
    "counted values": ([1, 2, 9], {"counts": [30, 0, 2], "covariance": "tied", "hard": True}),
    "wild start": (NOISE, {"start": {"mean": [-1e90, 1e90], "sd": [1e-40, 1e90]}}),
}


@pytest.mark.parametrize("case", EXTREME)
def test_extreme_data_is_drawn_with_every_component_named(sit_down, case):
    x, model = EXTREME[case]
    user = sit_down(emstudio.fit(x, **model, iterations=0))
    user.press("K")
    for _ in range(5):
        user.press("Right")
        user.window.repaint()
    for picture in ("Balance", "Histogram"):  # a small binomial sample has been drawn as rounds
        user.trigger(picture)
        user.window.repaint()
    words = " ".join(user.find(ColumnPanel).histogram.texts).split()
    k = model.get("k", 2)
    assert {str(j + 1) for j in range(k)} <= set(words)
    shown = "weight" if k > 1 else "p" if "trials" in model else "mean"  # a single curve has none
    assert np.isfinite(user.read(shown)).all()


@pytest.mark.parametrize("case", EXTREME)
def test_extreme_data_is_explained_in_every_view(sit_down, case):
    x, model = EXTREME[case]
    user = sit_down(emstudio.fit(x, **model, iterations=0))
    for keys in (["H"], ["Right", "Z"], ["Escape", "Right"], ["Right"], ["Right", "Z"]):
        user.press(*keys)
        for view in "2341":
            user.press(view)
            user.window.repaint()
            assert_no_nan(user.everything())


def test_data_axes_hold_still_while_stepping(sit_down):
    user = sit_down("two-gaussians")
    plot = user.find(ColumnPanel).histogram
    before = plot.canvas.x, plot.canvas.y, plot.canvas.area
    with user.shown():
        user.press("End")
    assert (plot.canvas.x, plot.canvas.y, plot.canvas.area) == before


def test_going_back_gives_away_no_later_step(sit_down):
    user = sit_down("graders")
    user.press("Right", "Right")
    panel = user.find(LikelihoodPanel)
    before = panel.grab().toImage()
    with user.shown():
        user.press("End")
    user.press("Home", "Right", "Right")
    assert panel.grab().toImage() == before


def test_the_kernel_estimate_and_the_theme_follow_their_keys(sit_down):
    user = sit_down()
    panel = user.find(ColumnPanel)
    user.press("K")
    assert "kernel estimate" in dict(panel.legend.entries)
    light = panel.grab().toImage().pixelColor(5, 60).lightness()
    user.control("D")
    assert panel.grab().toImage().pixelColor(5, 60).lightness() < 60 < light


def test_the_guard_speaks_when_it_acts(sit_down):
    user = sit_down(emstudio.fit([1, 2, 3, 4, 20, 20]))
    assert "guard kept Component 2" in user.words()
    assert "degenerate" in user.words()
