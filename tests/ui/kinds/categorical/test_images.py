"""Columns that form a square image."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtCore import QPointF, Qt
from scipy import stats
from scipy.special import softmax
from sklearn.datasets import load_digits

import emstudio
from emstudio.explain.kinds.registry import chart_for
from emstudio.explain.pictures.marks import Image
from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.kinds.categorical.panels import ClassesPanel
from tests.ui import plots
from tests.ui.lessons import tab_to

LEFT, SHIFT = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier
DIGITS = load_digits()
GREYS = DIGITS.images[np.isin(DIGITS.target, (2, 3, 4))]
INK = GREYS >= 8


def images_of(run):
    return chart_for(scenario_of(run)).images


def chances_of_ink(run):
    return images_of(run).expected(run.parameters["probability"])


def on_screen(panel, j):
    """How far each pixel of a class is from white."""
    picture = panel.plot.grab().toImage()
    places = (plots.pixel_of_class(panel.plot, j, pixel).toPoint() for pixel in range(64))
    return np.array([1 - picture.pixelColor(at).redF() for at in places])


def test_only_the_m_step_redraws_a_class_and_makes_it_the_weighted_average(sit_down):
    user = sit_down("digits")
    panel, start = user.find(ClassesPanel), chances_of_ink(user.window.run)
    noise, grey = on_screen(panel, 0), panel.rows.grab().toImage()
    user.press("E")
    assert_array_equal(on_screen(panel, 0), noise)
    assert panel.rows.grab().toImage() != grey
    user.press("M")
    r = softmax(stats.bernoulli.logpmf(INK[:, None], start).sum(axis=(2, 3)), axis=1)
    averages = np.einsum("ik,iab->kab", r / r.sum(axis=0), INK)
    assert_allclose(chances_of_ink(user.window.run), averages, atol=1e-9)
    assert np.corrcoef(on_screen(panel, 0), averages[0].ravel())[0, 1] > 0.99
    user.press("T", modifier=SHIFT)
    assert "seen" in panel.rows.texts
    assert not panel.rows.picture.all(Image)


def test_an_image_and_a_pixel_are_clicked_and_a_class_is_painted(sit_down, qtbot):
    user = sit_down("digits")
    panel, first = user.find(ClassesPanel), user.window.run
    sixth, plot = panel.rows.picture.all(Image)[5].box.centre, panel.plot
    qtbot.mouseClick(panel.rows.viewport(), LEFT, pos=QPointF(*sixth).toPoint())
    assert f"Image #{panel._scene.snapshot.chart.example_rows[5] + 1}" in plot.texts
    left, right = (plots.pixel_of_class(plot, 1, at) for at in (42, 45))
    qtbot.mouseClick(plot.viewport(), LEFT, pos=left.toPoint())
    assert "chance of pixel 43 = 1 for Class B" in user.words()
    user.drag(plot, plots.value_at(plot, left), plots.value_at(plot, right))
    painted = chances_of_ink(first)
    painted[1, 5, 2:6] = 0.9
    assert_allclose(chances_of_ink(user.window.run), painted)
    user.control("Z")
    assert user.window.run is first
    tab_to(user, lambda widget: widget is plot)
    user.press("Right")
    assert chances_of_ink(user.window.run)[0, 5, 2] == pytest.approx(0.9)


def test_a_file_of_pixels_opens_as_images_without_its_other_column(sit_down, tmp_path):
    table = pd.DataFrame(1 * INK[:40].reshape(-1, 64)).add_prefix("p")
    table.insert(0, "writer", np.arange(40) % 3 + 5)
    table.to_csv(tmp_path / "mine.csv", index=False)
    user = sit_down("graders")
    user.open_file(tmp_path / "mine.csv")
    with user.shown():
        user.submit()
    assert user.find(ClassesPanel).rows.picture.all(Image)


def test_larger_numbers_and_the_rarer_word_are_the_ink():
    for cells, shades in ((GREYS, GREYS / 16), (np.where(INK, "on", "off"), INK)):
        run = emstudio.fit(cells[:30].reshape(30, 64), family="categorical", k=1, iterations=1)
        assert_allclose(chances_of_ink(run)[0], shades[:30].mean(axis=0))


@pytest.mark.parametrize(("symbols", "width"), [([0, 1], 9), ([0, 1], 20), (["y", "n"], 16)])
def test_other_columns_are_no_image(symbols, width):
    rows = np.random.default_rng(0).choice(symbols, (20, width))
    assert images_of(emstudio.fit(rows, family="categorical", iterations=0)) is None
