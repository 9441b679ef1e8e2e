"""No slip of the hand costs anything while presenting."""

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox

from emstudio.ui import application
from emstudio.ui.kit.plot import Plot
from emstudio.ui.panels.lesson_panel import LessonPanel
from emstudio.ui.state import user_files
from tests.ui import plots
from tests.ui.conftest import LEFT
from tests.ui.lessons import walk

HINT = "Locked: Ctrl+U"


def is_refused(user, run):
    """It also takes the hint away, so that each slip must bring its own."""
    has_hint = HINT in user.words()
    user.window._workspace.strip.hint("")
    is_asking = QApplication.activeModalWidget() or QApplication.activePopupWidget()
    return has_hint and user.window.run is run and user.window.isVisible() and not is_asking


def data_plot(user):
    return user.window._workspace.named["data"].findChild(Plot)


def drag_a_handle(user):
    panel = user.window._workspace.named["data"]
    plot = next(filter(plots.handles, panel.findChildren(Plot)))
    handle = plots.handles(plot)[-1]
    goal = plots.value_at(plot, plots.pixel(plot, handle.x, handle.y) + QPointF(25, 25))
    user.drag(plot, (handle.x, handle.y), goal)


def test_keys_that_edit_ask_or_quit_are_refused_until_unlocked(sit_down):
    user = sit_down("graders")
    user.press("N", "H")
    user.present(1280, 720)
    run = user.window.run
    QApplication.clipboard().setText("1\n2\n3\n")
    for key in (*"CNUOP", "Delete"):
        user.press(key)
        assert is_refused(user, run), key
    for key in "QZVOSNMGLE":
        user.control(key)
        assert is_refused(user, run), key
    assert not user.window._leaving.may_close(by_hand=True)
    assert is_refused(user, run)


def test_the_unlock_lasts_for_one_presentation(sit_down):
    user = sit_down("graders")
    user.present(1024, 768)
    user.point(user.window, QPoint(500, 740))
    user.click("Unlock editing")
    user.press("C")
    assert len(user.window.run.parameters["mean"]) == 3
    user.press("Escape", "F5", "C")
    assert len(user.window.run.parameters["mean"]) == 3
    user.press("Escape", "C")
    assert len(user.window.run.parameters["mean"]) == 4


@pytest.mark.parametrize("name", ["graders", "old-faithful", "linkage"])
def test_double_clicks_and_context_menus_are_refused(sit_down, qtbot, name):
    user = sit_down(name)
    user.press("P", modifier=Qt.KeyboardModifier.ShiftModifier)  # a brush left on
    user.present(1280, 720)
    run, plot = user.window.run, data_plot(user)
    at = (plot.corner + QPointF(30, 30)).toPoint()
    qtbot.mouseDClick(plot.viewport(), LEFT, pos=at)
    assert is_refused(user, run)
    if name != "linkage":
        menu = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at)
        QApplication.sendEvent(plot.viewport(), menu)
        assert is_refused(user, run)


def test_the_table_the_landscape_and_drops_are_refused(sit_down, qtbot):
    user = sit_down("two-coins")
    user.present(1280, 720)
    user.press("W")
    QApplication.processEvents()
    assert user.table.isVisible()
    run, content = user.window.run, QMimeData()
    user.click_cell("p", 0, on_pin=True)
    assert is_refused(user, run)
    user.press("F2")
    assert not user.table.findChild(QLineEdit)
    assert is_refused(user, run)
    content.setText("1\n2\n3\n")
    how = Qt.DropAction.CopyAction, content, LEFT, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(300, 300), *how))
    assert is_refused(user, run)
    user.press("4")
    landscape = user.window._workspace.named["landscape"]
    qtbot.waitUntil(lambda: not landscape.is_busy)
    qtbot.mouseClick(landscape.plot.viewport(), LEFT)
    assert is_refused(user, run)


def test_on_a_blank_screen_a_key_only_brings_the_picture_back(sit_down):
    user = sit_down("graders")
    user.present(1024, 768)
    user.control("U")
    run, blank = user.window.run, user.window._presentation.blank
    for key in ("N", "End", "2", "Escape", "F5", "B", "Q"):
        user.press("B")
        assert blank.isVisible()
        if key == "Q":
            user.control(key)
        else:
            user.press(key)
        assert not blank.isVisible()
        assert (user.window.run, run.position) == (run, 0)
        assert user.action("view_fit").isChecked()
        assert user.action("present").isChecked()


@pytest.mark.parametrize("name", ["graders", "old-faithful", "candy"])
def test_back_undoes_a_drag_made_in_the_hall_and_no_other(sit_down, name):
    user = sit_down(name)
    drag_a_handle(user)
    prepared = user.window.run
    user.present(1280, 720)
    user.press("PageDown", "PageDown")
    drag_a_handle(user)
    assert user.window.run is not prepared
    user.press("PageDown", "PageUp", "PageUp")
    assert (user.window.run, prepared.position) == (prepared, 2)
    user.press(*["PageUp"] * 4)
    assert (user.window.run, prepared.position) == (prepared, 0)


def test_in_a_lesson_back_undoes_the_drag_before_it_turns_the_page(sit_down):
    user = sit_down("galaxies")
    with user.shown():
        user.press("F6")
    user.present(1280, 720)
    user.press("PageDown")
    page = user.find(LessonPanel).place.stop
    drag_a_handle(user)
    user.press("PageUp")
    place = user.find(LessonPanel).place
    assert (place.stop, place.is_on_path, user.window.isWindowModified()) == (page, True, False)


def test_the_course_runs_on_with_no_question_and_the_work_is_put_aside(launch, qtbot):
    user = launch("graders")
    user.press("C")
    with user.shown():
        user.press("F6")
    user.press("C")  # a second piece of work, made from the page
    user.present(1280, 720)
    for _ in walk(user):
        pass
    user.press("PageDown")
    assert not user.window.findChildren(QMessageBox)
    assert "graders" not in user.window.windowTitle()
    qtbot.waitUntil(lambda: len([*user_files.folder().rglob("*.emstudio")]) == 2)
    user.press("Escape")
    qtbot.waitUntil(lambda: "put aside" in user.words())
    with user.shown():
        user.trigger("Recover")
    qtbot.waitUntil(user.window.isWindowModified)
    user.control("Q")
    user.answer("Don't save")
    qtbot.waitUntil(lambda: "were put aside while presenting" in user.words())
    user.answer("Recover")
    qtbot.waitUntil(lambda: len(user.window.run.parameters["mean"]) == 3)


def test_a_clicker_dismisses_a_question_and_never_answers_it(sit_down, qtbot):
    user = sit_down("graders")
    user.press("C")
    user.present(1024, 768)
    user.control("U")
    for key in ("PageDown", "Space", "Right"):
        user.activate()
        user.control("Q")
        qtbot.waitUntil(user.find(QMessageBox).isActiveWindow)
        user.press(key)
        assert not QApplication.activeModalWidget()
    assert (user.window.isWindowModified(), user.window.run.position) == (True, 0)


def test_a_second_launch_keeps_away_from_a_lecture(launch, capsys):
    user = launch("graders")
    assert not user_files.is_lecture_on()
    user.press("F5")
    assert user_files.is_lecture_on()
    assert application.run_application("two-coins") == 0
    assert "is presenting" in capsys.readouterr().err
    user.press("Escape")
    assert not user_files.is_lecture_on()
