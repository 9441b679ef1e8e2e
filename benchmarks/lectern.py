"""What the lecturer's screen costs the hall, in processor time: at a page turn, and in between."""

import json
import os
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, thread_time

from interaction import wait
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import emstudio

LESSONS, PRESSES, PAUSE_S = ("two-coins", "old-faithful"), 8, 1.2
SCREENS = [
    {"name": name, "x": 1920 * at, "y": 0, "width": 1920, "height": 1080}
    for at, name in enumerate(("Laptop", "Projector"))
]


def longest_wait(seconds: float) -> float:
    """That a key would have had, at any moment of a pause."""
    end, longest = perf_counter() + seconds, 0.0
    while perf_counter() < end:
        began = thread_time()
        wait(1)
        longest = max(longest, thread_time() - began)
    return longest


def give(lesson: str, with_notes: bool) -> str:
    window = emstudio.open_window(lesson, animate=False)
    window._actions.lecturer_screen.setChecked(with_notes)
    window._actions.lesson.trigger()
    wait(1500)
    window._actions.present.trigger()
    at_first, turns, waits = longest_wait(2), [], []
    for _ in range(PRESSES):
        began = thread_time()
        QTest.keyClick(window, Qt.Key.Key_PageDown)
        QApplication.sendPostedEvents()
        turns.append(thread_time() - began)
        waits.append(longest_wait(PAUSE_S))
    window.close()
    times = (median(turns), median(waits), max(waits), at_first)
    return " | ".join(f"{1000 * time:.0f} ms" for time in times)


def main() -> None:
    with TemporaryDirectory() as folder:
        (screens := Path(folder, "screens.json")).write_text(json.dumps({"screens": SCREENS}))
        os.environ["QT_QPA_PLATFORM"] = f"offscreen:configfile={screens}"
        QApplication([]).setStyle("Fusion")
    print("| Lesson | Notes | Turn | Longest wait, median page | Worst page | Just after F5 |")
    for lesson in LESSONS:
        for with_notes in (False, True):
            print(f"| {lesson} | {'on' if with_notes else 'off'} | {give(lesson, with_notes)} |")


if __name__ == "__main__":
    main()
