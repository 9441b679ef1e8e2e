"""From a key, a scroll or a drag to the painted window, against repainting it unchanged."""

import os
from collections.abc import Callable
from functools import partial
from statistics import median
from time import perf_counter

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from iteration import START, scikit_learn, three_clusters
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTableView, QWidget

import emstudio
from emstudio.scenarios.sources import built_in
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel

REPEATS, PAUSE_MS = 20, 120


def wait(milliseconds: int) -> None:
    """Unlike QTest.qWait, this lets Python's other threads run."""
    QTimer.singleShot(milliseconds, (loop := QEventLoop()).quit)
    loop.exec()


def once(act: Callable[[], object]) -> float:
    began = perf_counter()
    act()
    for _ in range(2):  # a layout may come before the paint
        QApplication.processEvents()
    return perf_counter() - began


def painted(act: Callable[[int], object]) -> float:
    return median(once(partial(act, repeat)) for repeat in range(REPEATS))


def against_repaint(window: QWidget, act: Callable[[int], object]) -> float:
    return painted(act) / painted(lambda _: window.update())


def in_view(source: object, view: str) -> QWidget:
    window = emstudio.open_window(source, animate=False)
    window.findChild(QAction, f"view_{view}").trigger()
    window.activateWindow()
    wait(800)
    return window


def half_steps(source: object, view: str, pause_ms: int) -> tuple[float, float]:
    """Seconds for the slower kind of half-step, and for a repaint between the steps."""
    window = in_view(source, view)
    steps, repaints, shown = [], [], []
    window.step_shown.connect(shown.append)

    def press() -> None:
        before = len(shown)
        QTest.keyClick(window, Qt.Key.Key_Right)
        while len(shown) == before:
            wait(1)

    for _ in range(REPEATS):
        steps.append(once(press))
        wait(pause_ms)
        repaints.append(once(window.update))
    window.close()
    return max(median(steps[::2]), median(steps[1::2])), median(repaints)


def drag() -> float:
    window = in_view("graders", "fit")
    panel = window.findChild(ColumnPanel)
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
    views = ("fit", "worksheet", "bound", "landscape")
    for view, pause_ms in (*((it, PAUSE_MS) for it in views), ("fit", 0)):
        times = {it.name: half_steps(it.name, view, pause_ms) for it in built_in()}
        ratios = {name: step / repaint for name, (step, repaint) in times.items()}
        worst = max(ratios, key=ratios.__getitem__)
        print(
            f"A half-step in {view}, {pause_ms} ms apart: {min(ratios.values()):.1f} to "
            f"{ratios[worst]:.1f} repaints ({worst}, {1000 * times[worst][0]:.0f} ms)"
        )
    values = three_clusters(10**6)
    step = half_steps(emstudio.fit(values, start=START, iterations=0), "fit", PAUSE_MS)[0]
    theirs = median(scikit_learn(values)[0] for _ in range(3))
    print(f"On 10⁶ rows: {step / theirs:.2f} of a scikit-learn iteration ({1000 * step:.0f} ms)")
    print(f"A move of a drag: {drag():.1f} repaints")
    small, large = scroll(10**4), scroll(10**6)
    print(f"A worksheet jump: {large / small:.2f} times as long in 10⁶ rows as in 10⁴")
    print(f"({1000 * large:.0f} ms)")


if __name__ == "__main__":
    main()
