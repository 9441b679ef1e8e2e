"""The window, frame included, stays within its screen."""

import pytest
from PySide6.QtCore import QMargins, QRect

from emstudio.ui.shell.screen_fit import ScreenFit, fitted

LAPTOP = QRect(0, 0, 1366, 728)


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        (QRect(100, 100, 900, 500), QRect(100, 100, 900, 500)),
        (QRect(900, 600, 900, 500), QRect(464, 224, 900, 500)),
        (QRect(-50, 0, 1920, 1080), QRect(2, 30, 1362, 694)),
    ],
)
def test_a_window_is_shrunk_and_moved_no_more_than_it_takes(place, expected):
    assert fitted(place, QMargins(2, 30, 2, 4), LAPTOP) == expected


def test_geometry_from_a_larger_screen_and_leaving_on_a_smaller_one(launch, monkeypatch):
    user = launch()
    user.window.setGeometry(300, 200, 1600, 1000)
    user.press("F5")
    monkeypatch.setattr(ScreenFit, "_room", lambda *_: LAPTOP)
    user.press("Escape")
    user.qtbot.waitUntil(lambda: LAPTOP.contains(user.window.frameGeometry()))
    user.window.close()
    monkeypatch.setattr(ScreenFit, "_room", lambda *_: QRect(0, 0, 800, 600))
    assert QRect(0, 0, 800, 600).contains(launch().window.frameGeometry())
