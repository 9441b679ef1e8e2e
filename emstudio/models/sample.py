"""One column of observations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaln

from emstudio.errors import InputError
from emstudio.models.blocks import BLOCK_ROWS
from emstudio.models.parameters import Array, Mask, Rows

GROUPS = 4000
NO_TRIALS = "The binomial family needs --trials: a number, or the name of a column."


@dataclass(frozen=True, eq=False)
class Sample:
    values: Array
    trials: Array | None = None
    """For counts of successes: how many tries each is out of."""
    lines: Rows | None = None
    """Where each observation stands in its file, for messages."""

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice | Rows) -> "Sample":
        return Sample(
            self.values[rows],
            None if self.trials is None else self.trials[rows],
            None if self.lines is None else self.lines[rows],
        )

    @cached_property
    def blocks(self) -> list["Sample"]:
        return [self[at : at + BLOCK_ROWS] for at in range(0, len(self), BLOCK_ROWS)]

    @cached_property
    def distinct(self) -> Array:
        """The different values, in order."""
        return np.unique(self.values)

    @cached_property
    def spread(self) -> float:
        return spread(self.distinct)

    @cached_property
    def grouped(self) -> tuple["Sample", Array]:
        """Far fewer rows that stand for a large sample, and how many each stands for.

        Counts are grouped only with their equals; other values into narrow bins, at their mean.
        """
        if self.trials is not None:
            pairs, counts = np.unique(self.values + 1j * self.trials, return_counts=True)
            return Sample(pairs.real.copy(), pairs.imag.copy()), counts.astype(float)
        ordered = np.sort(self.values)
        by_width = np.searchsorted(ordered, np.linspace(ordered[0], ordered[-1], GROUPS // 2))
        firsts = np.union1d(by_width, np.arange(GROUPS // 2) * len(self) // (GROUPS // 2))
        sizes = np.diff(firsts, append=len(self))
        offsets = np.add.reduceat(ordered - np.repeat(ordered[firsts], sizes), firsts)
        return Sample(ordered[firsts] + offsets / sizes), sizes.astype(float)

    @cached_property
    def failures(self) -> Array:
        return self.tries - self.values

    @property
    def tries(self) -> Array:
        if self.trials is None:
            raise InputError(NO_TRIALS)
        return self.trials

    @cached_property
    def log_choose(self) -> Array:
        """ln of each binomial coefficient: slow to compute, and the same at every step."""
        return -np.log1p(self.tries) - betaln(self.values + 1, self.failures + 1)

    def place(self, row: int) -> str:
        return f"Row {row + 1}" if self.lines is None else f"Line {self.lines[row]}"

    def refuse(self, bad: Mask, reason: str) -> None:
        """Raise InputError about the first observation marked `bad`, if there is one."""
        rows = np.flatnonzero(bad)
        if len(rows):
            row = int(rows[0])
            out_of = "" if self.trials is None else f" out of {self.trials[row]:.10g}"
            others = f" The same goes for {len(rows) - 1:,} more." if len(rows) > 1 else ""
            raise InputError(
                f"{self.place(row)} has {self.values[row]:.10g}{out_of}, but {reason}.{others}"
            )


def spread(distinct: Array) -> float:
    """The range the values would have if every gap between neighbours were the median gap.

    Unlike the sd, it is not inflated by an outlier or by the distance between clusters, and
    unlike the interquartile range it is not zero when most values are tied.
    """
    gaps = np.diff(distinct)
    if len(gaps) == 0:
        return 0.0
    return float(min(len(gaps) * np.quantile(gaps, 0.5, method="lower"), gaps.sum()))
