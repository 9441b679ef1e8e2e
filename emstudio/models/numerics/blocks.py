"""Sums over many rows, with results that do not depend on the number of threads."""

import os
from collections.abc import Callable, Sequence
from threading import Thread
from typing import TypeVar

import numpy as np

from emstudio.models.parameters import Array

BLOCK_ROWS = 65_536
"""Few enough to stay in the cache, and enough that the interpreter's share is small."""
DOT_ROWS = 8192
"""BLAS splits longer sums among its own threads, in an order that varies with their number."""


THREADS = min(max((os.cpu_count() or 1) // 2, 1), 4)
"""Two threads on one physical core are slower than one, and over four wait for the interpreter."""
Block = TypeVar("Block")
Result = TypeVar("Result")


def over_blocks(work: Callable[[Block], Result], blocks: Sequence[Block]) -> list[Result]:
    """In the order of the blocks, whichever thread did each."""
    if len(blocks) < 3:
        return [work(block) for block in blocks]
    waiting, results, errors = iter(range(len(blocks))), {}, []

    def take_turns() -> None:
        try:
            for at in waiting:
                results[at] = work(blocks[at])
        except BaseException as error:
            errors.append(error)

    helpers = [Thread(target=take_turns, daemon=True) for _ in range(THREADS - 1)]
    for helper in helpers:
        helper.start()
    take_turns()
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
    return [results[at] for at in range(len(blocks))]


def weighted_sum(r: Array, x: Array) -> Array:
    """Σ r·x along the last axis."""
    rows = r.shape[-1]
    if rows <= DOT_ROWS:
        return np.vecdot(r, x)
    whole = rows - rows % DOT_ROWS
    pieces = (a[..., :whole].reshape(*a.shape[:-1], -1, DOT_ROWS) for a in (r, x))
    return np.vecdot(*pieces).sum(axis=-1) + np.vecdot(r[..., whole:], x[..., whole:])
