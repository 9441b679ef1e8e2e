"""Fitting the logarithms of the columns, or their standard scores."""

from dataclasses import replace

import numpy as np

from emstudio.errors import InputError
from emstudio.models.sample import Sample


def logarithms(sample: Sample) -> Sample:
    """A span that begins at 0 becomes open below."""
    sample.refuse(sample.values <= 0, "a logarithm needs values above 0")
    if sample.ends is None:
        return replace(sample, values=np.log(sample.values))
    with np.errstate(divide="ignore"):
        spans = Sample.between(*np.log(sample.ends.clip(0)).T)
    return replace(sample, values=spans.values, ends=spans.ends)


def standardised(sample: Sample) -> Sample:
    """Each column less its mean, over its sd, which divides by n. Gaps are left out of both."""
    if sample.ends is not None:
        raise InputError("Censored or binned values have no known mean to be standardised by.")
    sample.check(gaps=True)
    for name, column in zip(sample.names, sample.columns, strict=True):
        if len(column.distinct) < 2:
            raise InputError(f"{name} has no spread, so it cannot be standardised.")
    means, sds = np.array([column.mean_and_sd() for column in sample.columns]).T
    return replace(sample, values=np.asfortranarray((sample.values - means) / sds))
