"""How fast a stretch of a run is played: its first steps slowly, and all of it in a few seconds."""

from collections.abc import Iterator

import numpy as np

FIRST_MS, LAST_MS, QUICKENING = 800, 70, 0.86
HALF_STEPS, MOST_STRIDES = 16, 40
"""So many half-steps are shown one by one. Then whole iterations follow, in growing strides."""


def paced(first: int, last: int) -> Iterator[tuple[int, int]]:
    """The wait before each position after `first`, in milliseconds, and that position."""
    is_crawling = last > 2 * first > 4 * HALF_STEPS  # late in a long run, one step shows nothing
    slow_until = first if is_crawling else min(first + HALF_STEPS, last)
    for shown, position in enumerate(range(first + 1, slow_until + 1)):
        yield max(round(FIRST_MS * QUICKENING**shown), LAST_MS), position
    if slow_until < last:
        iterations = np.unique(np.geomspace(slow_until / 2, last / 2, MOST_STRIDES).astype(int))
        strides = [2 * at for at in iterations.tolist() if slow_until < 2 * at < last]
        yield from ((LAST_MS, position) for position in [*strides, last])
