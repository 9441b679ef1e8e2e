"""Columns of symbols that are the pixels of a square image, line by line from the top left."""

from dataclasses import dataclass
from math import isqrt

import numpy as np

from emstudio.data.cells import read_number
from emstudio.models.families.categorical import Categorical
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample

LEAST_SIDE, LEAST_SIDE_IN_WORDS = 4, 6
"""Sixteen or twenty-five columns of yes and no are more often a survey than a picture."""


@dataclass(frozen=True, eq=False)
class Images:
    """Turns rows and chances into shades, from 0 for blank to 1 for full ink."""

    family: Categorical
    side: int
    shades: Array
    """Of each symbol along the family's axis."""

    @property
    def is_black_and_white(self) -> bool:
        return bool(np.isin(self.shades, (0, 1)).all())

    def of_rows(self, rows: Sample) -> Array:
        """Shape (rows, side, side), with NaN for a gap."""
        return np.append(self.shades, np.nan)[self.family.places(rows).T].reshape(
            -1, self.side, self.side
        )

    def expected(self, probability: Array) -> Array:
        """Each component's mean shade, which is its chance of ink. Shape (K, side, side)."""
        firsts = [run.start for run in self.family.axis.runs]
        means = np.add.reduceat(probability * self.shades, firsts, axis=1)
        return means.reshape(-1, self.side, self.side)

    def place_of(self, pixel: int, is_dark: bool = True) -> int:
        """Along the family's axis: the pixel's darkest symbol, or its lightest."""
        choose = max if is_dark else min
        return choose(self.family.axis.runs[pixel], key=self.shades.item)


def images_in(family: Categorical, frequencies: Array) -> Images | None:
    """Larger numbers are darker. Of two words, the rarer is the ink."""
    axis = family.axis
    side, symbols = isqrt(len(axis.per_column)), sorted(set(axis.labels))
    if side**2 != len(axis.per_column) or side < LEAST_SIDE or len(symbols) < 2:
        return None
    values = np.array([read_number(symbol, "point") for symbol in axis.labels], float)
    if np.isfinite(values).all() and np.ptp(values):
        return Images(family, side, (values - values.min()) / np.ptp(values))
    if len(symbols) > 2 or side < LEAST_SIDE_IN_WORDS:
        return None
    is_first = np.array(axis.labels) == symbols[0]
    is_rarer = frequencies[is_first].sum() < frequencies[~is_first].sum()
    return Images(family, side, 1.0 * (is_first == is_rarer))
