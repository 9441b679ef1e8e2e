"""Time and memory as the rows, the steps and the switches of scenario mount up. For Linux."""

import gc
import re
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

import emstudio

START = {"weight": [0.3, 0.3, 0.4], "mean": [-1.0, 3.0, 10.0], "sd": [2.0, 2.0, 2.0]}


def megabytes(field: str = "VmRSS") -> float:
    gc.collect()
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def sample(rows: int) -> np.ndarray:
    values = np.random.default_rng(0).normal(0, 1.2, rows)
    values[1::3] += 4
    values[2::3] += 9
    return values


def fit(rows: int) -> tuple[float, float]:
    values, seconds = sample(rows), []
    for _ in range(3):
        began = perf_counter()
        emstudio.fit(values, start=START, iterations=20)
        seconds.append(perf_counter() - began)
    return median(seconds), megabytes("VmHWM")


def steps() -> list[float]:
    from interaction import in_view, wait
    from PySide6.QtGui import QAction

    window, sizes = in_view(emstudio.fit(sample(10**6), start=START, iterations=0), "fit"), []
    for position in range(1, 1001):
        window.findChild(QAction, "step_forward").trigger()
        wait(0)
        while window.run.position < position:
            wait(1)
        if position in (200, 600, 1000):
            sizes.append(megabytes())
    return sizes


def switches() -> list[float]:
    from interaction import in_view, wait
    from PySide6.QtGui import QAction

    from emstudio.scenarios.sources import built_in

    window, sizes = in_view("graders", "fit"), []
    for switch in range(1, 241):
        window._opening.open_scenario(built_in()[switch % len(built_in())].name)
        for name in ("e_step", "m_step", ("view_worksheet", "view_bound", "view_fit")[switch % 3]):
            window.findChild(QAction, name).trigger()
            wait(20)
        if switch in (40, 140, 240):
            sizes.append(megabytes())
    return sizes


def alone(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    (small, _), (large, peak) = alone(fit, 10**6), alone(fit, 10**7)
    print(
        f"10⁷ rows take {large / small:.1f} times as long as 10⁶; the process peaks at "
        f"{peak:.0f} MB"
    )
    print("MB after 200, 600 and 1,000 steps on 10⁶ rows:", *map(round, alone(steps)))
    print("MB after 40, 140 and 240 switches of scenario:", *map(round, alone(switches)))


if __name__ == "__main__":
    main()
