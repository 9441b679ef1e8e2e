"""How often a simulated observation falls into each cell."""

import numpy as np

from emstudio.models.counts.cells import Cells
from emstudio.models.parameters import Array, Parameters

SLACK = 1e-7
"""A ridge penalty. It keeps the search finite where no frequencies will do."""
NEAR_ENOUGH = 0.01


def cell_frequencies(cells: Cells, theta: Parameters, seen: Array) -> Array:
    """Shape (cells,), adding up to 1. `seen` has the counts that the sample is to be like.

    Where cells overlap, the model does not say which of them reports an observation. Drawing in
    proportion to their chances would favour the shares that many cells have, and no amount of such
    data would give `theta` back. So the frequencies are those nearest to `seen` that do.
    """
    chances = cells.cell_chances(theta)
    if not cells.adds_up:
        frequencies = _balanced(_pulls(cells, theta), (seen + 0.5) * (chances > 0))
        if frequencies is not None:
            return frequencies
    return np.asarray(chances / chances.sum())


def _pulls(cells: Cells, theta: Parameters) -> Array:
    """By cell and share: what one observation adds to the tally, beyond the share's due."""
    shares, (which, powers) = cells.shares(theta), cells.factors
    pulls = np.zeros((len(cells.cells), len(shares)))
    for own, times in zip(which, powers * cells.split(cells.part_chances(theta)), strict=True):
        np.add.at(pulls, (cells.cell_of, own), times)
    for group in cells.groups:
        pulls[:, group.shares] -= pulls[:, group.shares].sum(axis=1)[:, None] * shares[group.shares]
    return pulls


def _balanced(pulls: Array, like: Array) -> Array | None:
    """The frequencies f with f @ pulls = 0 that have the least divergence from `like`, if any."""
    from scipy.optimize import minimize  # slow to import

    with np.errstate(divide="ignore"):
        logs = np.log(like)

    def tilted(tilt: Array) -> tuple[float, Array]:
        heights = logs + pulls @ tilt
        claims = np.exp(heights - heights.max())
        return heights.max() + np.log(claims.sum()), claims / claims.sum()

    def dual(tilt: Array) -> tuple[float, Array]:
        height, frequencies = tilted(tilt)
        return height + SLACK * float(tilt @ tilt) / 2, frequencies @ pulls + SLACK * tilt

    best = minimize(
        dual,
        np.zeros(pulls.shape[1]),
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": 300, "gtol": 1e-8, "ftol": 1e-14},
    )
    frequencies = tilted(best.x)[1]
    return frequencies if abs(frequencies @ pulls).sum() < NEAR_ENOUGH else None
