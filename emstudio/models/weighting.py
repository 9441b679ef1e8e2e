"""Counts that give some rows more say, and do not say how often they were seen."""

import numpy as np

from emstudio.models.sample import Sample


def is_weighted(sample: Sample) -> bool:
    """Whether only labelled rows have counts above 1, which is how labels are given more trust.

    In a true table of counts, rows without a label repeat as well.
    """
    rows = sample.observed
    if rows.counts is None or rows.labels is None:
        return False
    others = rows.counts[np.isnan(rows.labels)]
    return bool(len(others) and others.max() == 1 < rows.counts.max())
