"""Taking a lesson as a reader would."""

from PySide6.QtWidgets import QApplication

from emstudio.ui.panels.lesson_panel import LessonPanel
from tests.ui.conftest import LEFT


def begin(user):
    with user.shown():
        user.press("F6")
    return user.find(LessonPanel)


def settle(user):
    window = user.window

    def is_idle():
        panels = (panel for panel in window._workspace.panels if panel.isVisible())
        return not (window._session.worker.job or any(panel.is_busy for panel in panels))

    if not is_idle():
        user.qtbot.waitUntil(is_idle, timeout=60_000)
    for _ in range(3):  # a new text lays out each box around it in turn
        QApplication.processEvents()


def walk(user, go_on=None):
    """Yields each place, up to the lesson's last. Without `go_on`, it uses the clicker."""
    panel = user.find(LessonPanel)
    while True:
        settle(user)
        place = panel.place
        yield place
        if place.stop is place.stops[-1] and place.way_on.value != "Show me":
            return
        if go_on:
            go_on(place)
        else:
            user.press("PageDown")


def turn_to(user, number):
    dots = user.window._workspace.lesson_bar.dots
    at = dots.rect().center()
    at.setX(int((number - 0.5) / dots.pages * dots.width()))
    user.qtbot.mouseClick(dots, LEFT, pos=at)
    settle(user)
    assert user.find(LessonPanel).place.stop.number == number


def tab_to(user, is_wanted):
    for _ in range(80):
        if is_wanted(QApplication.focusWidget()):
            return
        user.press("Tab")
    raise AssertionError("Tab never gets there")


def answer(user, text):
    """Type over what is in the box, which must have the keys, and have it checked."""
    user.control("A")
    for at, line in enumerate(text.split("\n")):
        user.press(*["Return"] * bool(at))
        user.qtbot.keyClicks(QApplication.focusWidget(), line)
    user.control("Return")
    settle(user)
    return user.find(LessonPanel).place.attempt
