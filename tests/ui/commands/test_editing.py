import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from tests.support import OLD_FAITHFUL


def test_old_faithful_from_the_file_dialog_to_the_fitted_means(sit_down, qtbot):
    user = sit_down()
    user.open_file(OLD_FAITHFUL)
    qtbot.keyClicks(user.dialog.focusWidget(), "waiting")
    with user.shown(0):
        user.submit()
    user.activate()
    with user.shown(4):
        user.press("E", "M", "Right", "Right")
    with user.shown():
        user.press("End")
    assert user.read("mean") == pytest.approx([54.6, 80.1], abs=0.05)
    assert "272 values\nconverged" in user.words()


def test_a_bad_file_is_explained_and_the_work_stays(sit_down, tmp_path):
    path = tmp_path / "bad.csv"
    path.write_text("HTH\nTTH\nHXH\n")
    user = sit_down()
    user.press("Right")
    run = user.window.run
    user.open_file(path)
    assert "Line 3 is not a round" in user.words()
    assert (user.window.run, run.position) == (run, 1)


def test_one_column_opens_without_questions_and_names_stay_text(sit_down, tmp_path):
    path = tmp_path / "one.csv"
    path.write_text("<b>x</b>\n1\n2\nNA\n8\n9\n")
    user = sit_down()
    user.open_file(path)
    assert "4 values" in user.words()
    assert "Skipped 1 row" in user.words()
    labels = [label for label in user.window.findChildren(QLabel) if label.isVisible()]
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}


def test_typing_a_value_starts_again_from_the_screen(sit_down):
    user = sit_down("graders")
    user.press("Right", "Right")
    sd = user.window.run.parameters["sd"].tolist()
    user.type_value("mean", 0, "90")
    user.type_value("weight", 1, "0.25")
    run = user.window.run
    assert (run.position, run.parameters["sd"].tolist()) == (0, sd)
    assert (user.read("mean")[0], user.read("weight")) == (90, [0.75, 0.25])


@pytest.mark.parametrize(
    ("text", "message"),
    [("-1", "sd of Bob cannot be -1"), ("wide", "not 'wide'"), ("nan", "not 'nan'")],
)
def test_a_bad_value_is_explained_and_the_work_stays(sit_down, text, message):
    user = sit_down("graders")
    user.press("Right")
    user.type_value("sd", 1, text)
    assert message in user.words()
    assert (user.window.run.position, user.read("sd")) == (1, [10, 10])


def test_a_pin_holds_a_value_by_click_and_frees_it_by_key(sit_down):
    user = sit_down("graders")
    user.click_cell("mean", 1, on_pin=True)
    user.press("Right", "Right")
    assert user.read("mean")[0] != 75
    assert user.read("mean")[1] == 70
    user.press("P", "Right", "Right")
    assert user.read("mean")[1] != 70


def test_the_model_dialog_keeps_its_entries_until_they_work(sit_down, qtbot):
    user = sit_down("graders")
    user.control("M")
    dialog = user.dialog
    dialog.fields.k.setValue(3)
    dialog.limit.setValue(4)
    qtbot.keyClicks(dialog.fields.family, "Binomial")
    user.submit()
    assert "must be a whole number" in dialog.problem.text()
    assert user.read("mean") == [75, 70]
    dialog.fields.family.setCurrentText("Gamma")
    user.submit()
    user.activate()
    with user.shown(8):
        user.press("End")
    assert len(user.read("shape")) == 3
    assert "without converging" in user.words()


def test_a_new_start_keeps_pinned_values(sit_down):
    user = sit_down("lower-bound")
    user.press("N")
    assert user.read("p")[0] != 0.1 == user.read("p")[1]
