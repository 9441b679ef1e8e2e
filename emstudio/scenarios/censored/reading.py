"""Turning events, upper ends and cells such as >3.5 into the two ends of each value."""

from dataclasses import replace

import numpy as np

from emstudio.errors import InputError
from emstudio.models.censored.blueprint import EVENT, UPPER
from emstudio.models.parameters import Array, Mask
from emstudio.models.sample import Sample


def with_ends(sample: Sample) -> Sample:
    """Those two roles are taken out of `beside`. If every value was seen, it has no ends."""
    beside = dict(sample.beside)
    event, upper = beside.pop(EVENT.key, None), beside.pop(UPPER.key, None)
    if sum(given is not None for given in (event, upper, sample.ends)) > 1:
        raise InputError(
            "Say what is censored in one way: --event, --upper, or cells such as >3.5."
        )
    low = sample.values
    if event is not None:
        _refuse(sample, ~np.isin(event, (0, 1)) & ~np.isnan(event), event, _NO_EVENT)
        low = np.where(np.isnan(event), np.nan, low)
        high = np.where(event == 0, np.inf, low)
    elif upper is not None:
        _refuse(
            sample, upper < low, upper, "an upper end of {:.10g}, which is below its lower end."
        )
        high = upper
    elif sample.ends is not None:
        low, high = sample.ends.T
    else:
        return sample
    spans = Sample.between(low, high)
    ends = spans.ends if ((low != high) & ~np.isnan(spans.values)).any() else None
    return replace(sample, values=spans.values, beside=beside, ends=ends)


_NO_EVENT = (
    "an event of {:.10g}. It must be 1 if the value was seen, or 0 if the true one is larger."
)


def _refuse(sample: Sample, bad: Mask, column: Array, fault: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise InputError(f"{sample.place(row)} has {fault.format(column[row])}")
