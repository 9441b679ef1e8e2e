"""Qt takes its displays at the start, so the tests that need two run in a process of their own."""

import json
import os
import subprocess
import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

from emstudio.ui.panels.lecturer_screen import LecturerScreen

SCREENS = [
    {"name": "Laptop", "x": 0, "y": 0, "width": 1280, "height": 720},
    {"name": "Projector", "x": 1280, "y": 0, "width": 1024, "height": 768},
    {"name": "Mirror", "x": 2304, "y": 0, "width": 1024, "height": 768},
    {"name": "eDP-1", "x": 2304, "y": 0, "width": 1280, "height": 720},
]


def test_with_one_display_there_is_only_the_hall(sit_down):
    user = sit_down("graders")
    user.press("F5")
    assert user.window.isFullScreen()
    assert not any(isinstance(it, LecturerScreen) for it in QApplication.topLevelWidgets())


def test_with_several_displays(tmp_path, pytestconfig):
    # Qt splits the platform's options at colons, so the path must have no drive letter.
    (tmp_path / "screens.json").write_text(json.dumps({"screens": SCREENS}))
    tests = Path(__file__).with_name("several_displays.py")
    ran = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-n0", f"--basetemp={tmp_path / 'work'}", tests],
        cwd=tmp_path,
        env=os.environ
        | {
            "QT_QPA_PLATFORM": "offscreen:configfile=screens.json",
            "PYTHONPATH": str(pytestconfig.rootpath),
        },
        capture_output=True,
        text=True,
        check=False,
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr
