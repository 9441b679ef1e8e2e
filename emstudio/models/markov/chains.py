"""Sums, or maxima, over all the paths through a chain of states. Everything is a logarithm.

The textbook recursion takes one Python step for each observation. Here each is a K×K matrix, and
neighbours are multiplied in pairs, so a whole level is one array operation. Time is the last axis.

Several sequences are one long chain, in which the move out of a sequence's last step is a restart:
whatever the state, the next one has its initial chance.
"""

from collections.abc import Callable

import numpy as np

from emstudio.models.parameters import Array, Mask

Combine = Callable[[Array], Array]
"""Over the first axis."""
TERMS_AT_ONCE = 400_000
LOWEST = -1e300


def log_sum(terms: Array) -> Array:
    top = terms.max(axis=0, initial=LOWEST)
    with np.errstate(divide="ignore"):
        return top + np.log(np.exp(terms - top).sum(axis=0))


def largest(terms: Array) -> Array:
    return terms.max(axis=0)


def carried(
    first: Array, transition: Array, density: Array, ends: Mask, combine: Combine = log_sum
) -> Array:
    """For each t, what reaches each state at t from all before it, scaled to combine to 1.

    `density` has shape (K, T), as has the result, whose first column is `first`. So is each column
    after one of the `ends`.
    """
    k, length = density.shape
    result, step = np.empty((k, length)), max(TERMS_AT_ONCE // k**3, 256)
    density, initial = density - density.max(axis=0), first
    for start in range(0, length, step):
        steps = density[:, None, start : start + step] + transition[:, :, None]
        _restart(steps, density[:, start : start + step], initial, ends[start : start + step])
        block = _scan(first[None, :, None], steps, combine)[0]
        block -= combine(block)
        result[:, start : start + step], first = block[:, :-1], block[:, -1]
    return result


def totals(
    first: Array, transition: Array, density: Array, initial: Array, ends: Mask
) -> tuple[Array, Array]:
    """For many chains at once: ln of the chance of these observations, and what is carried on.

    `first` and `initial` are (K, chains), `transition` (K, K, chains) and `density` (K, chains, T).
    """
    steps = density[:, None] + transition[..., None]
    _restart(steps, density, initial, ends)
    while (length := steps.shape[-1]) > 1:
        paired = _product(steps[..., 0 : length - 1 : 2], steps[..., 1::2], log_sum)
        steps = np.concatenate([paired, steps[..., length - length % 2 :]], axis=-1)
    onwards = log_sum(first[:, None] + steps[..., 0])
    total = np.maximum(log_sum(onwards), LOWEST / 1e10)
    return total, onwards - total


def _restart(steps: Array, density: Array, initial: Array, ends: Mask) -> None:
    steps[..., ends] = density[:, None][..., ends] + initial[..., None]


def _product(a: Array, b: Array, combine: Combine) -> Array:
    return combine(np.swapaxes(a, 0, 1)[:, :, None] + b[:, None])


def _scan(first: Array, steps: Array, combine: Combine) -> Array:
    """`first`, then its products with more and more of the T `steps`: shape (1, K, T + 1)."""
    length = steps.shape[-1]
    if length == 0:
        return first
    paired = _product(steps[..., 0 : length - 1 : 2], steps[..., 1::2], combine)
    result = np.empty((*first.shape[:2], length + 1))
    result[..., 0::2] = even = _scan(first, paired, combine)
    result[..., 1::2] = _product(even[..., : (length + 1) // 2], steps[..., 0::2], combine)
    return result
