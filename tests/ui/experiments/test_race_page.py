from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from emstudio.cli import main
from emstudio.experiments import race
from emstudio.ui.kit.tabs import Tabs
from emstudio.ui.kit.widgets import Button
from tests.ui.conftest import LEFT
from tests.ui.experiments.test_panel import ask, panel_of
from tests.ui.lessons import begin, settle, turn_to
from tests.ui.looks import faults


def pick(qtbot, button, text):
    def click_entry():
        menu = button.menu()
        entry = next(it for it in menu.actions() if it.text() == text)
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(entry).center())

    QTimer.singleShot(0, click_entry)
    qtbot.mouseClick(button, LEFT)


def test_one_click_runs_the_race_and_the_map_takes_other_axes(sit_down, qtbot):
    user = sit_down("light-bulbs")
    assert "race" not in panel_of(user).pages
    assert "To come within 0.001 of the peak" in ask(user, "The race")
    assert "Every trial counts" in user.words()
    page = panel_of(user).pages["race"]
    assert {"EM", "Gradient ascent", "Quasi-Newton", "SQUAREM", "peak"} <= set(page.map.texts)
    weight = page.up.menu().actions()[-1].text()
    with qtbot.waitSignal(panel_of(user).ended):
        pick(qtbot, page.up, weight)
    assert weight in [text.words for text in page.map.written]
    user.present(1024, 768)
    settle(user)
    assert not faults(user.window)


def test_a_refusal_stands_in_place_of_the_finding(sit_down):
    assert "edge of its range" in ask(sit_down("ice-cream"), "The race")


def test_a_lesson_brings_on_one_racer_at_a_time_and_runs_no_race_twice(sit_down, monkeypatch):
    user = sit_down("race")
    begin(user)
    monkeypatch.delattr(race, "_racer")
    turn_to(user, 3)
    page = panel_of(user).pages["race"]
    assert set(page.map.texts) == {"EM", "start", "peak"}
    assert not page.passes.isVisible()
    assert "To come within" not in user.words()
    user.press("PageDown")
    settle(user)
    assert set(page.map.texts) == {"EM", "Gradient ascent", "start", "peak"}


def test_the_command_line_draws_it_or_says_why_not(tmp_path, capsys, qapp):
    options = ["--view", "experiments", "--experiment", "race", "-o", str(tmp_path / "race.svg")]
    assert main(["export", "linkage", *options]) == 0
    assert (tmp_path / "race.svg").stat().st_size
    assert main(["export", "two-coins", "--hard", *options]) != 0
    assert "Hard assignment" in capsys.readouterr().err


def test_tabs_that_do_not_fit_wait_in_a_menu_but_never_the_chosen_one(qtbot):
    actions = {name: QAction(f"Question {name}") for name in "abcdefg"}
    qtbot.addWidget(tabs := Tabs(actions))

    def in_sight(width):
        tabs.setFixedWidth(width)
        QApplication.processEvents()
        assert not faults(tabs)
        return [button for button in tabs.findChildren(Button) if button.isVisible()]

    tabs.offer("abcefg", "g")
    tabs.show()
    assert len(in_sight(1200)) == 6
    *shown, more = in_sight(380)
    assert shown[-1].text() == "Question g"
    listed = [each.text()[-1] for each in (*shown, *more.menu().actions())]
    assert sorted(listed) == [*"abcefg"]
    with qtbot.waitSignal(actions["f"].triggered):
        pick(qtbot, more, "Question f")
