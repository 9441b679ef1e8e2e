"""The open dialog and the Model dialog stay short for plain data, and let the rest be found."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from emstudio.models.censored.blueprint import EVENT
from emstudio.models.mixture.labels import LABELS
from emstudio.scenarios.scenario import scenario_of
from tests.ui.documents.test_opening_and_saving import paste

ROWS = np.random.default_rng(0).normal(20, 3, (30, 6)).round(2)


def pasted(sit_down, **columns):
    user, rows = sit_down(), zip(*columns.values(), strict=True)
    paste(user, "\n".join("\t".join(map(str, row)) for row in [columns, *rows]))
    return user, user.dialog.fields


def choose(user, box, key):
    """With the arrow keys, past every entry on the way."""
    steps = box.findData(key) - box.currentIndex()
    for _ in range(abs(steps)):
        user.qtbot.keyClick(box, Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up)
    assert box.currentData() == key


def test_lines_take_the_last_column_as_y_and_the_two_can_swap(sit_down):
    user, fields = pasted(sit_down, dose=ROWS[:, 0], effect=ROWS[:, 1])
    choose(user, fields.family, "regression")
    assert fields.columns() == user.dialog.preview.chart.sample.names == ("effect", "dose")
    choose(user, fields.column, "dose")
    user.answer("Open")
    assert scenario_of(user.window.run).value_names == ("dose", "effect")


def test_columns_that_were_ticked_for_one_family_go_with_it(sit_down):
    user, fields = pasted(sit_down, **dict(zip("abc", ROWS.T, strict=False)))
    choose(user, fields.family, "factor")
    assert fields.columns() == ("a", "b", "c")
    choose(user, fields.family, "gaussian")
    assert fields.columns() == ("a",)


@pytest.mark.parametrize(("rows", "is_offered"), [(4, True), (30, False)])
def test_linkage_and_blood_groups_are_offered_only_for_a_few_counts(sit_down, rows, is_offered):
    _, fields = pasted(sit_down, men=range(10, 10 + rows), women=range(50, 50 + rows))
    offered = {fields.family.itemData(at) for at in range(fields.family.count())}
    assert {"gaussian", "counts"} <= offered
    assert ("linkage" in offered, "abo" in offered) == (is_offered, is_offered)


def test_pca_is_chosen_on_opening(sit_down):
    user, fields = pasted(sit_down, **dict(zip("abcd", ROWS.T, strict=False)))
    choose(user, fields.family, "factor")
    (noise,) = (entry.box for entry in fields.forms.values() if entry.box.isVisible())
    choose(user, noise, "spherical")
    assert fields.options()["covariance"] == "spherical"


def test_a_lone_column_is_refused_for_lines_without_naming_a_flag(sit_down):
    user = sit_down("galaxies")
    user.click("Model…")
    assert not user.dialog.fields.rare.isVisible()
    choose(user, user.dialog.fields.family, "regression")
    user.answer("Start again")
    assert user.dialog.problem.text().endswith("the data has no other column of numbers.")


def test_more_names_what_it_hides_stays_put_and_fits_a_small_screen(sit_down, qtbot):
    user, fields = pasted(sit_down, **dict(zip("abcdef", ROWS.T, strict=True)), known=[0, 1] * 15)
    place, event = fields.rare.pos(), fields.roles[EVENT].box
    assert "censoring" in fields.rare.text()
    assert not event.isVisible()
    qtbot.mouseClick(fields.rare, Qt.MouseButton.LeftButton, pos=QPoint(8, 8))
    user.dialog.layout().activate()
    assert event.isVisible()
    assert fields.rare.y() == pytest.approx(place.y(), abs=2)
    assert user.dialog.height() < 640


@pytest.mark.parametrize(("labels", "is_offered"), [("ab", False), (["a", "", "b"], True)])
def test_known_labels_are_in_sight_if_some_are_missing(sit_down, labels, is_offered):
    _, fields = pasted(sit_down, kind=np.resize([*labels], 30), size=ROWS[:, 0])
    assert fields.roles[LABELS].box.isVisible() == is_offered


def test_the_model_dialog_goes_from_two_columns_to_lines_and_back(sit_down):
    user = sit_down("old-faithful")
    for family, parameter in (("regression", "coefficient"), ("gaussian", "covariance")):
        user.click("Model…")
        choose(user, user.dialog.fields.family, family)
        user.answer("Start again")
        assert user.window.run.parameters[parameter].shape[:2] == (2, 2)
