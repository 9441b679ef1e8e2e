"""Unsaved work outlives every way of ending the app."""

import os
import subprocess
import sys
from unittest.mock import Mock

import pytest

import emstudio
from emstudio.errors import InputError
from emstudio.ui.documents import autosave
from emstudio.ui.state import user_files

ENDING = """
import os, signal, sys, threading
from pathlib import Path
from PySide6.QtCore import QTimer
from emstudio.ui import application
from emstudio.ui.state import user_files
user_files.folder = lambda: Path(sys.argv[1])
application.ensure_application()
app = application.application()
def end():
    application._open_windows[0]._actions.add_component.trigger()
    exec(sys.argv[2])
QTimer.singleShot(0, end)
sys.exit(application.run_application("graders"))
"""


def components_kept():
    copies = user_files.folder().rglob("*.emstudio")
    return [len(emstudio.fit(copy, iterations=0).parameters["mean"]) for copy in copies]


@pytest.mark.parametrize(
    "how",
    [
        "app.quit()",  # which sends QEvent.Quit, as the Dock does
        pytest.param(
            "threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGTERM)).start()",
            marks=pytest.mark.skipif(os.name == "nt", reason="Windows has no such signal"),
        ),
    ],
)
def test_an_edit_of_the_last_moment_survives(sit_down, how):
    subprocess.run([sys.executable, "-c", ENDING, user_files.folder(), how], timeout=60, check=True)
    assert components_kept() == [3]


def test_a_logout_is_not_held_up_even_by_a_lecture(launch):
    user, manager = launch("graders"), Mock()
    user.press("C", "F5")
    assert not user.window.close()  # as the Dock's Quit does
    user.control("U")
    user.press("C")
    user.control("U")
    user.window._leaving.prepare_for_logout(manager)
    assert components_kept() == [4]
    assert user.window.close()
    assert (components_kept(), manager.cancel.called) == ([4], False)


def test_work_that_cannot_be_kept_is_asked_about(launch, monkeypatch):
    user, manager = launch("graders"), Mock()
    monkeypatch.setattr(autosave, "save_scenario", Mock(side_effect=InputError("Full.")))
    user.press("C")
    assert not user.window.close()
    user.answer("Cancel")
    user.window._leaving.prepare_for_logout(manager)
    assert manager.cancel.called
    user.answer("Don't save")
    user.qtbot.waitUntil(user.window.isHidden)


def test_a_failed_safety_copy_is_tried_again(launch, qtbot, monkeypatch):
    monkeypatch.setattr(autosave, "DELAY_MS", 5)
    user = launch("graders")
    with monkeypatch.context() as scanner:
        scanner.setattr(autosave, "save_scenario", Mock(side_effect=InputError("In use.")))
        user.press("C")
        qtbot.waitUntil(lambda: "no safety copy yet" in user.words())
    qtbot.waitUntil(lambda: components_kept() == [3])


def test_work_that_was_given_up_leaves_no_copy(launch):
    user = launch("graders")
    user.press("C")
    user.window._leaving.keep_everything()
    user.control("Q")
    user.answer("Don't save")
    user.qtbot.waitUntil(user.window.isHidden)
    assert components_kept() == []


def test_a_script_s_window_closes_and_keeps_nothing(sit_down):
    user = sit_down("graders")
    user.press("C", "F5")
    assert user.window.close()
    assert not user_files.folder().exists()
