"""How coarsely some values were recorded."""

import numpy as np

from emstudio.models.parameters import Array


def grain(ordered: Array) -> float:
    """The step to which the values were rounded, or 0."""
    gaps = np.diff(ordered)
    gaps = gaps[gaps > 1e-9 * (ordered[-1] - ordered[0])]
    if len(gaps) == 0:
        return 0.0
    steps = gaps / gaps.min()
    return float(gaps.min()) if np.abs(steps - steps.round()).max() < 1e-3 else 0.0
