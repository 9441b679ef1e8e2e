"""From starting a process to its first paint, against one with an empty pyqtgraph window."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

ROUNDS = 11
EMPTY = """
import pyqtgraph as pg
application = pg.mkQApp()
window = pg.PlotWidget()
window.resize(1366, 768)
window.show()
application.processEvents()
print("painted", flush=True)
"""
OURS = """
from PySide6.QtWidgets import QApplication

def in_place_of_the_event_loop():
    from PySide6.QtCore import QEventLoop, QTimer
    from emstudio.ui.panels.card_panel import CardPanel
    QApplication.processEvents()
    print("painted", flush=True)
    (card,) = (it for it in QApplication.allWidgets() if isinstance(it, CardPanel))
    while card.is_busy:
        QTimer.singleShot(1, (loop := QEventLoop()).quit)
        loop.exec()
    QApplication.processEvents()
    print("typeset", flush=True)

QApplication.exec = in_place_of_the_event_loop
from emstudio.cli import main
main([])
"""


def seconds_to_each_line(script: str) -> list[float]:
    with tempfile.TemporaryDirectory() as home:
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "XDG_DATA_HOME": home}
        began = perf_counter()
        with subprocess.Popen(
            [sys.executable, "-c", script],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as process:
            seconds = [perf_counter() - began for _ in process.stdout]
        assert not any(log.read_text() for log in Path(home).rglob("*.log"))
        return seconds


def main() -> None:
    compileall.compile_dir(Path(__file__).parent.parent / "emstudio", quiet=1)  # as installing does
    rounds = [seconds_to_each_line(EMPTY) + seconds_to_each_line(OURS) for _ in range(ROUNDS)]
    empty, painted, typeset = map(median, zip(*rounds, strict=True))
    print(
        f"An empty window {empty:.2f} s; the scenario {painted:.2f} s: {painted / empty:.2f} times"
    )
    print(f"With its formulas {typeset:.2f} s: {typeset / empty:.2f} times")


if __name__ == "__main__":
    main()
