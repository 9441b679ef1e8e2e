"""The lecturer's screen. test_lectern.py runs these, with the displays that they need."""

import re
import sys

import pandas
import pytest
from PySide6.QtCore import QPoint, QTime
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QLabel

from emstudio.resource_files import RESOURCES
from emstudio.ui.figures import page_previews
from emstudio.ui.figures.offscreen_page import OffscreenPage
from emstudio.ui.kit.widgets import Button
from emstudio.ui.panels.lecturer_screen import LecturerScreen
from emstudio.ui.panels.lesson_panel import LessonPanel
from emstudio.ui.shell import displays
from tests.ui.conftest import LEFT
from tests.ui.looks import faults

LECTURE = f"""
format = 2
[lesson]
title = "Week 3"
[[lesson.page]]
title = "<b>Grades</b>"
scenario = "graders"
panels = ["data"]
text = "Here they are."
notes = 'SECRET: there are `n` of them, and $\\mu$ is unknown.'
[[lesson.page]]
title = "A question"
scenario = "graders"
panels = ["data"]
text = "Will it rise?"
notes = "SECRET: {"wait for hands, " * 250} and go on."
answer = "It does."
choices = {{ Yes = {{ when = true }}, No = {{ when = false }} }}
[[lesson.page]]
title = "Many starts"
scenario = "galaxies"
experiment = "starts"
text = "They differ."
"""


def display(name):
    return next(screen for screen in QGuiApplication.screens() if screen.name() == name)


def lectern():
    windows = QApplication.topLevelWidgets()
    return next((it for it in windows if isinstance(it, LecturerScreen) and it.isVisible()), None)


def words():
    screen = lectern()
    labels = [it.text() for it in screen.findChildren(QLabel) if it.isVisible()] if screen else []
    return "\n".join([*labels, screen.notes.toPlainText() if screen else ""])


def fills(window, name):
    return bool(window) and window.isFullScreen() and window.geometry() == display(name).geometry()


def click(qtbot, text):
    qtbot.mouseClick(next(it for it in lectern().findChildren(Button) if it.text() == text), LEFT)


def present_with_notes(lecturer, qtbot):
    """No name tells that "Laptop" is the lecturer's own display."""
    lecturer.press("F5")
    qtbot.waitUntil(lambda: "covered" in words())
    click(qtbot, "Show notes here")
    lecturer.activate()


def focus_on_the_lectern(qtbot):
    lectern().activateWindow()
    qtbot.waitUntil(lectern().isActiveWindow)


def press(qtbot, *keys):
    """As the desktop sends them: to whichever window is active."""
    for key in keys:
        qtbot.keySequence(QGuiApplication.focusWindow(), key)


@pytest.fixture(autouse=True)
def plug(monkeypatch, qapp):
    """Leaves these displays connected. The first is the primary one."""
    monkeypatch.setattr("emstudio.ui.commands.presentation.SETTLING_MS", 10)
    monkeypatch.setattr("emstudio.ui.commands.lectern.PLACING_MS", 10)
    monkeypatch.setattr(page_previews, "REST_MS", 10)
    now = ["Laptop", "Projector"]
    monkeypatch.setattr(displays, "connected", lambda: [*map(display, now)])

    def connect(*names):
        before, now[:] = now[:], names
        for name in {*before} ^ {*now}:
            (qapp.screenAdded if name in now else qapp.screenRemoved).emit(display(name))

    return connect


@pytest.fixture
def lecturer(launch, tmp_path):
    (tmp_path / "lecture").mkdir()
    (tmp_path / "lecture" / "scenario.toml").write_text(LECTURE)
    return launch(tmp_path / "lecture")


def test_the_notes_and_the_next_page_follow_a_clicker_in_either_window(lecturer, qtbot):
    present_with_notes(lecturer, qtbot)
    rows = len(pandas.read_csv(RESOURCES / "scenarios" / "graders" / "data.csv"))
    qtbot.waitUntil(lambda: f"SECRET: there are {rows} of them" in words())
    assert fills(lecturer.window, "Projector")
    assert fills(lectern(), "Laptop")
    assert {"<b>Grades</b>", "Page 1 of 3", "Next page", "Page 2: A question"} <= {
        *words().splitlines()
    }
    assert "SECRET" not in lecturer.everything()
    qtbot.waitUntil(lambda: lectern().preview.picture is not None)
    promised = lectern().preview.picture
    assert faults(lectern()) == []
    focus_on_the_lectern(qtbot)
    press(qtbot, "Right")
    qtbot.waitUntil(lambda: "Show the answer" in words())
    assert lectern().notes.verticalScrollBar().isVisible()
    assert lectern().preview.picture != promised
    press(qtbot, "B")
    qtbot.waitUntil(lambda: "is blank" in words())
    press(qtbot, "Space")
    qtbot.waitUntil(lambda: "is blank" not in words())
    assert lecturer.find(LessonPanel).place.stop.is_asking
    press(qtbot, "PgDown")
    qtbot.waitUntil(lambda: "drawn when you get there" in words())  # an experiment is long work
    press(qtbot, "Down")
    qtbot.waitUntil(lambda: "Nothing more" in words())
    press(qtbot, "Esc")
    assert lectern() is None
    qtbot.waitUntil(lambda: display("Laptop").geometry().contains(lecturer.window.geometry()))


def test_outside_a_lesson_it_has_the_step_and_the_time_and_the_lock_holds(sit_down, qtbot):
    user = sit_down("graders")
    user.press("F5")
    qtbot.waitUntil(lambda: "E-step 1" in words())
    run = user.window.run
    focus_on_the_lectern(qtbot)
    press(qtbot, "C", "Ctrl+Q", "Space")
    assert (user.window.run, run.position) == (run, 1)
    assert "Locked: Ctrl+U" in user.words()
    assert not lectern().close()
    qtbot.waitUntil(lambda: "M-step 1" in words())
    qtbot.waitUntil(lambda: f":{QTime.currentTime().minute():02}" in lectern().clock.text())
    qtbot.waitUntil(lambda: bool(re.fullmatch(r"0:0[1-9]", lectern().elapsed.text())))
    press(qtbot, "Ctrl+U", "Ctrl+G")
    focus_on_the_lectern(qtbot)
    press(qtbot, "PgDown")
    assert run.position == 1  # a form is open
    user.dialog.reject()
    user.window.close()
    assert lectern() is None


def test_unplugging_or_mirroring_takes_the_notes_away_at_once(lecturer, qtbot, plug):
    present_with_notes(lecturer, qtbot)
    qtbot.waitUntil(lambda: "SECRET" in words())  # there is no page to turn before this
    lecturer.press("PageDown")
    for left in (["Laptop"], ["Projector"], ["Projector", "eDP-1", "Mirror"], ["eDP-1", "Mirror"]):
        with qtbot.waitSignal(lecturer.window._presentation._settling.timeout):
            plug(*left)
            assert lectern() is None
        assert lectern() is None
        assert lecturer.window.isFullScreen()
        assert display(left[0]).geometry().contains(lecturer.window.geometry().center())
        plug("Projector", "Laptop")  # and the desktop has changed its primary display
        qtbot.waitUntil(lambda: "SECRET: wait" in words())
        assert fills(lecturer.window, "Projector")
        assert fills(lectern(), "Laptop")


def test_a_swap_covers_the_notes_until_asked_and_is_remembered(lecturer, qtbot):
    present_with_notes(lecturer, qtbot)
    qtbot.waitUntil(lambda: lectern().preview.picture is not None)
    click(qtbot, "Swap displays")
    qtbot.waitUntil(lambda: "covered" in words())
    assert fills(lecturer.window, "Laptop")
    assert fills(lectern(), "Projector")
    assert "SECRET" not in words()
    assert lectern().preview.picture is None
    assert faults(lectern()) == []
    click(qtbot, "Show notes here")
    assert "SECRET" in words()
    lecturer.activate()
    lecturer.press("F5", "F5")
    qtbot.waitUntil(lambda: "covered" in words() and fills(lecturer.window, "Laptop"))


@pytest.mark.parametrize(("second", "seen"), [("Laptop", "covered"), ("eDP-1", "SECRET")])
def test_a_display_that_was_alone_may_be_the_projector(lecturer, qtbot, plug, second, seen):
    plug("Projector")
    lecturer.press("F5")
    plug("Projector", second)
    qtbot.waitUntil(lambda: seen in words())
    assert ("SECRET" in words()) == (not fills(lectern(), "Projector"))


def test_a_projector_that_is_the_primary_display_gets_no_notes(lecturer, qtbot, plug):
    plug("Projector", "Laptop")
    lecturer.press("F5")
    qtbot.waitUntil(lambda: "covered" in words())
    assert fills(lectern(), "Projector")
    assert ("SECRET" in words(), lectern().preview.picture) == (False, None)


def test_notes_that_the_desktop_moves_are_wiped_and_put_back(lecturer, qtbot):
    present_with_notes(lecturer, qtbot)
    qtbot.waitUntil(lambda: "SECRET" in words())
    lectern().move(QPoint(1280, 0))
    assert "SECRET" not in words()
    qtbot.waitUntil(lambda: "SECRET" in words())
    assert fills(lectern(), "Laptop")


def test_it_can_be_turned_off_for_good(launch, qtbot):
    user = launch("graders")
    user.trigger("Notes on the other display")
    user.window.close()
    user = launch("graders")
    user.press("F5")
    qtbot.waitUntil(lambda: fills(user.window, "Laptop"))
    assert lectern() is None


def test_a_fault_in_a_preview_waits_until_the_talk_is_over(lecturer, qtbot, monkeypatch):
    reported = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: reported.append(kind))
    monkeypatch.setattr(OffscreenPage, "show_place", lambda *_: 1 / 0)
    present_with_notes(lecturer, qtbot)
    qtbot.waitUntil(lambda: "drawn when you get there" in words())
    lecturer.activate()
    lecturer.press("PageDown")
    qtbot.waitUntil(lambda: "SECRET: wait" in words())
    assert reported == []
    lecturer.press("Escape")
    assert set(reported) == {ZeroDivisionError}


def test_no_preview_is_drawn_while_the_hall_moves(lecturer, qtbot, monkeypatch):
    monkeypatch.setattr(page_previews, "REST_MS", 300)
    present_with_notes(lecturer, qtbot)
    for _ in range(80):
        lecturer.window.update()
        qtbot.wait(10)
    assert not any(isinstance(it, OffscreenPage) for it in QApplication.topLevelWidgets())
    qtbot.waitUntil(lambda: lectern().preview.picture is not None)
