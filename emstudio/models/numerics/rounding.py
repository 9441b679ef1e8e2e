"""How coarsely some values were recorded."""

import numpy as np

from emstudio.models.parameters import Array


def grain(ordered: Array) -> float:
    """The step to which the values were rounded, or 0."""
    gaps = np.diff(ordered)
    gaps = gaps[gaps > 1e-9 * (ordered[-1] - ordered[0])]
    if len(gaps) == 0:
        return 0.0
    step = float(gaps.min())
    for some in (gaps[:100], gaps):  # the first few usually settle it
        if np.abs(some / step - np.round(some / step)).max() >= 1e-3:
            return 0.0
    return step
