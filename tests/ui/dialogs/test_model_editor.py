"""Typing a model in the window, by each of the ways in."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication
from scipy import stats

import emstudio
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.storage import save_scenario
from emstudio.ui.dialogs.help_window import HelpWindow
from emstudio.ui.dialogs.model_editor import ModelEditor
from tests.ui.dialogs.test_data_fields import choose, pasted
from tests.ui.documents.test_opening_and_saving import paste

COUNTS = np.array([0] * 12 + [1, 2, 2, 3, 3, 3, 4, 4, 5, 7])
CONTROL = Qt.KeyboardModifier.ControlModifier


def editor_of(user):
    editor = user.find(ModelEditor)
    editor.activateWindow()
    user.qtbot.waitUntil(editor.isActiveWindow)
    return checked(user, editor)


def checked(user, editor):
    user.qtbot.waitUntil(lambda: editor.checked is not None, timeout=60_000)
    return editor


def type_in(user, text):
    for letter in text:
        user.qtbot.keyClick(
            QApplication.focusWidget(), Qt.Key.Key_Return if letter == "\n" else letter
        )


def pick(user, button, text):
    button.menu().popup(button.pos())
    action = next(it for it in button.menu().actions() if it.text().startswith(text))
    button.menu().setActiveAction(action)
    user.qtbot.keyClick(button.menu(), Qt.Key.Key_Return)


def submit(user):
    with user.shown():
        user.control("Return")
    user.activate()


def test_extra_zeros_go_from_an_empty_editor_to_a_stepped_fit(sit_down):
    user = sit_down()
    paste(user, "\n".join(map(str, ["fish", *COUNTS])))
    user.control("T")
    editor = editor_of(user)
    size = editor.size()
    assert editor.text.toPlainText() == ""
    type_in(user, "z ~ Categorical(w)\nfish | z = 1 ~ Point(0)\nfish | z = 2 ~ Poison(rate)")
    checked(user, editor)
    assert editor.problem.text().startswith("Line 3 of the model: There is no distribution Poison")
    assert [it.cursor.selectedText() for it in editor.text.extraSelections()] == ["Poison(rate)"]

    user.press("Escape")
    user.answer("Keep it")
    editor_of(user)
    user.press(*["Left"] * len("on(rate)"))
    type_in(user, "s")
    assert checked(user, editor).verdict.text() == (
        "fish is a column of your data. z is not in the data, so it is hidden. "
        "The parameters are w and rate."
    )
    assert editor.size() == size
    submit(user)
    start = user.window.run.parameters
    with user.shown(2):
        user.press("E", "M")
    joint = start["w"][:, None] * [COUNTS == 0, stats.poisson.pmf(COUNTS, start["rate"])]
    shares = joint[1] / joint.sum(axis=0)
    assert user.window.run.parameters["rate"] == pytest.approx(shares @ COUNTS / shares.sum())
    user.control("Z")
    assert scenario_of(user.window.run).declared.name != "typed"


def test_edit_as_text_keeps_the_values_that_an_edit_leaves_in_place(sit_down):
    user = sit_down("galaxies")
    with user.shown(2):
        user.press("E", "M")
    before = user.window.run.parameters
    user.press("T", modifier=CONTROL | Qt.KeyboardModifier.ShiftModifier)
    editor = editor_of(user)
    text = editor.text.toPlainText()
    pick(user, editor.examples, "Lifetimes")
    assert editor.text.toPlainText() == "velocity ~ Weibull(shape, scale)"
    editor_of(user)
    user.control("Z")
    assert editor.text.toPlainText() == text
    user.control("End")
    user.press("Left", *["Backspace"] * len("[z]"))
    submit(user)
    after = user.window.run.parameters
    assert after["mean"] == pytest.approx(before["mean"])
    assert np.shape(after["sd"]) == ()


def test_a_model_that_is_typed_on_opening_can_use_the_other_columns(sit_down):
    dose, effect = np.arange(8.0), np.array([1.2, 2.9, 5.3, 6.8, 9.1, 11.4, 12.7, 15.2])
    user, fields = pasted(sit_down, effect=effect, dose=dose * 1.5)
    choose(user, fields.family, "typed")
    user.answer("Type the model…")
    editor = editor_of(user)
    type_in(user, "effect ~ Normal(a + b * ")
    pick(user, editor.columns, "dose")
    editor_of(user)
    type_in(user, ", sd)")
    submit(user)
    with user.shown(2):
        user.press("E", "M")
    assert user.window.run.parameters["b"] == pytest.approx(
        stats.linregress(dose * 1.5, effect).slope
    )


def test_the_model_dialog_leads_to_the_editor_with_its_k_and_back_to_a_family(sit_down):
    user = sit_down("galaxies")
    user.click("Model…")
    choose(user, user.dialog.fields.family, "typed")
    user.dialog.fields.k.setValue(4)
    user.answer("Type it…")
    pick(user, editor_of(user).examples, "One mean")
    editor_of(user)
    submit(user)
    assert user.window.run.parameters["sd"].shape == (4,)
    user.click("Model…")
    choose(user, user.dialog.fields.family, "gamma")
    user.answer("Start again")
    assert "shape" in user.window.run.parameters


def test_with_no_data_the_true_values_are_typed_and_then_shown(sit_down):
    user = sit_down("graders")
    user.control("N")
    user.answer("Your own model…")
    editor = editor_of(user)
    user.press("F1")
    assert "Mass(formula, low, high)" in editor.findChild(HelpWindow).page.toPlainText()
    editor.findChild(HelpWindow).close()
    pick(user, editor.examples, "Counts with extra zeros")
    editor_of(user)
    names = []
    while names[-1:] != ["True rate"] and len(names) < 10:
        user.press("Tab")
        focused = QApplication.focusWidget()
        names.append(focused.accessibleName() or focused.property("text"))
    assert names[-4:] == ["z is hidden", "True weight[1]", "True weight[2]", "True rate"]
    type_in(user, "40")
    submit(user)
    values = scenario_of(user.window.run).data.sample.values
    assert values[values > 0].mean() == pytest.approx(40, abs=2)
    user.press("T")
    assert user.action("show_truth").isChecked()
    assert scenario_of(user.window.run).truth["rate"] == 40


def test_a_simulation_is_new_work_and_save_leaves_the_old_file_alone(sit_down, tmp_path):
    path = tmp_path / "mine.emstudio"
    save_scenario(scenario_of(emstudio.fit("graders", iterations=0)), path)
    saved, user = path.read_bytes(), sit_down(path)
    user.type_value("mean", 0, "90")
    user.control("T")
    editor = editor_of(user)
    editor.simulate()
    pick(user, editor.examples, "Counts with extra zeros")
    editor_of(user).ok.click()
    user.answer("Don't save")
    user.qtbot.waitUntil(lambda: "rate" in user.window.run.parameters)
    user.will_pick(other := tmp_path / "other.emstudio")
    user.trigger("Save")
    user.qtbot.waitUntil(other.exists)
    assert path.read_bytes() == saved
