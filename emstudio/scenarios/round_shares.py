"""Shares of a whole for an exercise, which can be printed exactly."""

import numpy as np

from emstudio.models.parameters import Array


def draw_shares(k: int, least: float, rng: np.random.Generator) -> Array:
    """In hundredths. None is ½ and no two are equal, since that would hide a slip."""
    floor = round(100 * least)
    while True:
        parts = floor + rng.multinomial(100 - k * floor, rng.dirichlet(np.ones(k)))
        if len({*parts, 50}) == k + 1:
            return parts / 100
