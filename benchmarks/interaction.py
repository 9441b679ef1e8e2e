"""From a key, a scroll or a drag to the painted window, against repainting it unchanged."""

import os
from collections.abc import Callable
from statistics import median
from time import perf_counter

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from iteration import START, three_clusters
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTableView, QWidget

import emstudio
from emstudio.ui.panels.data_panel import DataPanel

REPEATS = 30


def painted(act: Callable[[int], object]) -> float:
    seconds = []
    for repeat in range(REPEATS):
        began = perf_counter()
        act(repeat)
        for _ in range(2):  # a layout may come before the paint
            QApplication.processEvents()
        seconds.append(perf_counter() - began)
    return median(seconds)


def against_repaint(window: QWidget, act: Callable[[int], object]) -> float:
    return painted(act) / painted(lambda _: window.update())


def in_view(source: object, view: str) -> QWidget:
    window = emstudio.open_window(source, animate=False)
    window.findChild(QAction, f"view_{view}").trigger()
    QTest.qWait(200)
    return window


def half_step(name: str, view: str) -> float:
    window = in_view(name, view)
    ratio = against_repaint(window, lambda _: window.findChild(QAction, "step_forward").trigger())
    window.close()
    return ratio


def drag() -> float:
    window = in_view("graders", "fit")
    panel = window.findChild(DataPanel)
    plot, handle = panel.histogram, panel.pointer.handles[0]
    at = (plot.corner + plot.pixel(handle.x, handle.y)).toPoint()
    QTest.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=at)
    ratio = against_repaint(
        window, lambda i: QTest.mouseMove(plot.viewport(), at + QPoint(9 + i, 0))
    )
    QTest.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=at)
    window.close()
    return ratio


def scroll(rows: int) -> float:
    """Seconds to jump to a part of the worksheet that has not been seen."""
    window = in_view(emstudio.fit(three_clusters(rows), start=START, iterations=1), "worksheet")
    bar = window.findChild(QTableView, "worksheet").verticalScrollBar()
    seconds = painted(lambda repeat: bar.setValue((repeat + 1) * (rows // (REPEATS + 1))))
    window.close()
    return seconds


def main() -> None:
    for view in ("fit", "worksheet", "bound", "landscape"):
        ratios = [half_step(name, view) for name in ("five-rounds", "graders", "known-components")]
        print(f"A half-step in {view}: {min(ratios):.1f} to {max(ratios):.1f} repaints")
    print(f"A move of a drag: {drag():.1f} repaints")
    small, large = scroll(10**4), scroll(10**6)
    print(f"A worksheet jump: {large / small:.2f} times as long in 10⁶ rows as in 10⁴")
    print(f"({1000 * large:.0f} ms)")


if __name__ == "__main__":
    main()
