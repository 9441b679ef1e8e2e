"""Gaps on screen, in the plane, among symbols and in images."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QRectF, Qt

import emstudio
from emstudio.explain.pictures.marks import Image
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import BUILT_IN
from emstudio.ui.kinds.categorical.panels import ClassesPanel
from emstudio.ui.kinds.mixture.plane_panel import PlanePanel
from tests import gaps
from tests.support import REFERENCE
from tests.ui import plots

RATINGS = pd.read_csv(BUILT_IN / "ratings" / "data.csv").to_numpy()


def test_a_gap_waits_off_the_data_and_then_stands_at_its_prediction(sit_down, qtbot):
    user = sit_down("ratings")
    panel, is_gap = user.find(PlanePanel), np.isnan(RATINGS[:, :2]).T
    assert (plots.pickable(panel.plot)[is_gap] < np.nanmin(RATINGS) - 0.5).all()
    mean, sd = gaps.predicted(RATINGS, user.window.run.parameters)
    user.press("E")
    np.testing.assert_allclose(plots.pickable(panel.plot), mean[:, :2].T)
    at = user.at(panel.plot, *mean[1, :2])
    qtbot.mouseClick(panel.plot.viewport(), Qt.MouseButton.LeftButton, pos=at)
    assert f"Letters is predicted as {mean[1, 1]:.3f}, with an sd of {sd[1, 1]:.3g}" in user.words()


def test_a_gap_among_symbols_is_a_question_mark_and_can_be_typed(sit_down):
    user = sit_down(emstudio.fit(REFERENCE / "lca-gaps.csv", family="categorical", iterations=0))
    assert "?" in user.find(ClassesPanel).rows.texts
    user.trigger("Add an observation")
    user.qtbot.keyClick(user.dialog.boxes[1], Qt.Key.Key_End)
    user.answer("Add")
    added = scenario_of(user.window.run).data.sample.values[-1]
    assert added == pytest.approx([1, np.nan, 1, 1], nan_ok=True)


def test_a_pixel_that_was_not_seen_looks_like_neither_ink_nor_paper(sit_down):
    pixels = np.random.default_rng(0).integers(2, size=(30, 16)).astype(float)
    looks = []
    for first in (0, 1, np.nan):
        pixels[0, 0] = first
        user = sit_down(emstudio.fit(pixels, family="categorical", iterations=0))
        album = user.find(ClassesPanel).rows
        box = QRectF(*album.picture.all(Image)[0].box).toRect()
        looks.append(album.viewport().grab(box).toImage())
    assert looks[0] != looks[1] != looks[2] != looks[0]
