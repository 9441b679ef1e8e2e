"""Remake the pictures in the docs from the real window."""

import os
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from PySide6.QtTest import QTest

import emstudio

run = emstudio.fit("graders", start={"mean": [92, 72], "sd": [5, 6]}, iterations=2)
window = emstudio.open_window(run, animate=False)
QTest.qWait(500)
window.grab().save(str(Path(__file__).with_name("window.png")))
