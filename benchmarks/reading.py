"""Reading 10⁶ rows against pandas.read_csv, and how time and memory grow with the rows."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import pandas as pd
from iteration import three_clusters

from emstudio.data.files import read_table
from emstudio.data.reading import Reading


def ours(path: Path) -> np.ndarray:
    return read_table(path, Reading()).column("x").numbers


def seconds(read: Callable[[], object]) -> float:
    began = perf_counter()
    read()
    return perf_counter() - began


def peak_bytes(path: Path) -> int:
    tracemalloc.start()
    ours(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main(folder: Path) -> None:
    x = three_clusters(10**6)
    labelled = pd.DataFrame({"x": x, "who": np.where(x > 4, "Alice", "Bob")})
    path, small = folder / "large.csv", folder / "small.csv"
    for name, frame, dialect in (
        ("one column, every digit", labelled[["x"]], {}),
        ("one column, 2 decimals", labelled[["x"]].round(2), {}),
        ("two columns of numbers", pd.DataFrame({"x": x, "y": -x}), {}),
        ("semicolons and decimal commas", labelled, {"sep": ";", "decimal": ","}),
        ("quoted labels", labelled, {"quoting": 2}),
        ("with a label column", labelled, {}),
    ):
        frame.to_csv(path, index=False, **dialect)
        np.testing.assert_array_equal(ours(path), frame["x"])
        theirs = partial(pd.read_csv, path, **{**dialect, "quoting": 0})
        ratio = median(seconds(partial(ours, path)) / seconds(theirs) for _ in range(7))
        print(f"{name}: {ratio:.1f} times the time of pandas")
    labelled[: 10**5].to_csv(small, index=False)
    time = median(seconds(partial(ours, path)) / seconds(partial(ours, small)) for _ in range(7))
    print(
        f"10 times the rows: {time:.1f} times the time, "
        f"{peak_bytes(path) / peak_bytes(small):.1f} times the memory"
    )


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        main(Path(temporary))
