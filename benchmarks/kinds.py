"""How time, memory and a painted half-step grow from 10⁴ rows to 10⁵, for each kind of model."""

import tracemalloc
from collections.abc import Callable
from statistics import median
from time import perf_counter

import numpy as np
import pandas as pd
from interaction import PAUSE_MS, half_steps

import emstudio

SIZES, ITERATIONS = (10**4, 10**5), 10
Case = tuple[dict[str, np.ndarray], dict[str, object]]
"""The columns, and the options that fit them."""


def two_clusters(rng: np.random.Generator, rows: int) -> np.ndarray:
    return rng.normal(size=rows) + 4 * (np.arange(rows) % 2)


def censored(rng: np.random.Generator, rows: int) -> Case:
    x = two_clusters(rng, rows)
    return {"x": np.minimum(x, 4.5), "seen": 1 * (x < 4.5)}, {"column": "x", "event": "seen"}


def binned(rng: np.random.Generator, rows: int) -> Case:
    low = two_clusters(rng, rows)
    return {"low": low, "high": low + 0.5}, {"column": "low", "upper": "high"}


def regression(rng: np.random.Generator, rows: int) -> Case:
    x = rng.uniform(0, 4, rows)
    y = x * (np.arange(rows) % 2) + rng.normal(0, 0.3, rows)
    return {"x": x, "y": y}, {"family": "regression", "column": "y", "predictor": "x"}


def student(rng: np.random.Generator, rows: int) -> Case:
    return {"x": rng.standard_t(4, rows)}, {"family": "student"}


def labels(rng: np.random.Generator, rows: int) -> Case:
    known = np.where(rng.random(rows) < 0.05, np.array(["a", "b"])[np.arange(rows) % 2], "")
    return {"x": two_clusters(rng, rows), "label": known}, {"column": "x", "labels": "label"}


def factor(rng: np.random.Generator, rows: int) -> Case:
    hidden = rng.normal(size=rows)
    columns = {name: hidden + rng.normal(size=rows) for name in "abcd"}
    return columns, {"family": "factor", "column": [*columns]}


def pictures(rng: np.random.Generator, rows: int) -> Case:
    chances = rng.random((3, 64))[np.arange(rows) % 3]
    columns = {f"p{at}": 1 * on for at, on in enumerate((rng.random(chances.shape) < chances).T)}
    return columns, {"family": "categorical", "column": [*columns], "k": 3}


def diagonal_gaps(rng: np.random.Generator, rows: int) -> Case:
    a, b = rng.normal(size=(2, rows))
    columns = {"a": a, "b": np.where(rng.random(rows) < 0.2, np.nan, b)}
    return columns, {"family": "incomplete-gaussian", "covariance": "diagonal"}


def measure(make: Callable[[np.random.Generator, int], Case], rows: int) -> tuple[float, ...]:
    """Seconds and peak bytes for a whole fit, and a half-step in repaints."""
    columns, options = make(np.random.default_rng(0), rows)
    table, seconds = pd.DataFrame(columns), []
    for _ in range(3):
        began = perf_counter()
        emstudio.fit(table, iterations=ITERATIONS, **options)
        seconds.append(perf_counter() - began)
    tracemalloc.start()
    emstudio.fit(table, iterations=ITERATIONS, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    step, repaint = half_steps(emstudio.fit(table, iterations=0, **options), "fit", PAUSE_MS)
    return median(seconds), peak, step / repaint


def main() -> None:
    cases = (censored, binned, regression, student, labels, factor, pictures, diagonal_gaps)
    for make in cases:
        small, large = (measure(make, rows) for rows in SIZES)
        print(
            f"{make.__name__}: {large[0] / small[0]:.1f} times the time ({large[0]:.2f} s), "
            f"{large[1] / small[1]:.1f} times the memory ({large[1] / 1e6:.0f} MB); "
            f"a half-step {small[2]:.1f} and {large[2]:.1f} repaints",
            flush=True,
        )


if __name__ == "__main__":
    main()
