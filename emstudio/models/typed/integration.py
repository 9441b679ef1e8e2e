"""Adding up a density that is known only as a formula, wherever its mass may lie."""

from collections.abc import Callable, Iterable

import numpy as np

from emstudio.models.parameters import Array

MOST_TERMS = 100_000
"""A mass function is summed over this many whole numbers at most."""
ROUNDS, MOST_PANELS, ACCURACY = 30, 2000, 1e-13
"""No more panels than these are halved again, in all the rounds together."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_WIDE, _NARROW = 2.0 ** np.arange(-200, 200), 2.0 ** np.arange(-24, 24, 2)


def masses(
    density: Callable[[Array], Array],
    low: float,
    high: float,
    is_discrete: bool,
    near: Iterable[float] = (),
) -> tuple[Array, Array]:
    """Return places between the limits in order, and the mass that each stands for.

    A narrow peak is found if it is close to 0, to a limit or to one of the places `near`.
    """
    if not low <= high or low == np.inf or high == -np.inf:
        return np.empty(0), np.empty(0)
    with np.errstate(all="ignore"):
        if is_discrete:
            first = np.ceil(max(low, min(high, 0) - MOST_TERMS / 2))
            x = np.arange(first, min(np.floor(high), first + MOST_TERMS) + 1)
            return x, np.broadcast_to(density(x), x.shape)
        return _adaptively(density, _edges(low, high, near))


def first_terms(
    mass_at: Callable[[Array], Array], low: float, high: float, span: tuple[float, float]
) -> tuple[Array, Array] | None:
    """Return whole numbers in a span and their masses, if a short list has all that matters."""
    if not (abs(low) < 1e15 and low < high):
        return None
    with np.errstate(all="ignore"):
        for length in (256, 4096):
            x = np.arange(np.ceil(low), min(np.floor(high), low + length) + 1)
            mass, is_within = mass_at(x), (span[0] <= x) & (x <= span[1])
            if abs(mass.sum() - 1) < 1e-12 and mass[-8:].sum() < 1e-18 * mass[is_within].sum():
                return x[is_within], mass[is_within]
    return None


def _edges(low: float, high: float, near: Iterable[float]) -> Array:
    ladders = [end + way * _WIDE for end in {low, high, 0.0} for way in (-1, 1)]
    ladders += [at + way * _NARROW for at in set(near) for way in (-1, 1)]
    edges = np.concatenate([[low, high], *ladders])
    return np.unique(edges[np.isfinite(edges) & (edges >= low) & (edges <= high)])


def _adaptively(density: Callable[[Array], Array], edges: Array) -> tuple[Array, Array]:
    """Halve each panel until its halves agree with it."""

    def rule(left: Array, right: Array) -> tuple[Array, Array]:
        half = (right - left)[:, None] / 2
        x = left[:, None] + half * (1 + _NODES)
        heights = np.broadcast_to(density(x.ravel()), x.size).reshape(x.shape)
        # Rounding can put a node on a limit, where the density may be infinite.
        is_inside = (x > edges[0]) & (x < edges[-1])
        return x, np.where(is_inside, heights, 0) * half * _WEIGHTS

    left, right = edges[:-1], edges[1:]
    x, mass = rule(left, right)
    done, total, halved = [], np.nansum(np.abs(mass)), 0
    for _ in range(ROUNDS):
        middle = left / 2 + right / 2
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
        whole = mass.sum(axis=1)
        x, mass = rule(left, right)
        total = max(total, np.nansum(np.abs(mass)))
        is_rough = np.tile(
            abs(mass.sum(axis=1).reshape(2, -1).sum(axis=0) - whole) > ACCURACY * total, 2
        )
        halved += is_rough.sum()
        if not is_rough.any() or halved > MOST_PANELS:
            break
        done.append((x[~is_rough], mass[~is_rough]))
        left, right, x, mass = (each[is_rough] for each in (left, right, x, mass))
    places, amounts = (
        np.concatenate(parts).ravel() for parts in zip(*done, (x, mass), strict=True)
    )
    order = places.argsort()
    return places[order], amounts[order]
