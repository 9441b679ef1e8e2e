"""Turning events, upper ends and cells such as >3.5 into the two ends of each value."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from emstudio.data.cells import is_error
from emstudio.errors import InputError
from emstudio.models.censored.blueprint import CENSORED, EVENT, UPPER
from emstudio.models.censored.families import spans_of
from emstudio.models.parameters import Array, Mask
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Dataset


def with_ends(data: Dataset, are_counts: bool = False) -> Dataset:
    """Give the first column its spans, with a note on anything that may have been meant otherwise.

    A count that is larger than its number is at least 1 larger.
    """
    whole = data.sample
    table = whole.values.reshape(len(whole), whole.width)
    first = replace(data, sample=replace(whole, values=table[:, 0]) if whole.width > 1 else whole)
    _refuse_failed_formulas(first)
    sample = _with_ends(first.sample, are_counts)
    notes = *data.notes, *_doubts(first, sample, are_counts)
    if sample is first.sample:
        sample = whole
    elif whole.width > 1:
        sample = replace(
            sample, values=np.asfortranarray(np.column_stack([sample.values, table[:, 1:]]))
        )
    return replace(data, sample=sample, notes=notes)


def _refuse_failed_formulas(data: Dataset) -> None:
    """Elsewhere such a cell counts as empty, but an empty end is an open one."""
    name, upper = data.sources.get(UPPER.key), data.sample.beside.get(UPPER.key)
    if not (data.table and isinstance(name, str) and upper is not None):
        return
    for title, ends in ((data.columns[0], data.sample.values), (name, upper)):
        cells = data.table.column(title).cells if np.isnan(ends).any() else []
        for row in np.flatnonzero(np.isnan(ends)).tolist():
            if is_error(cells[row]):
                raise InputError(
                    f"{data.sample.place(row)} has {cells[row]} for an end. Mend it, or leave it "
                    "empty if that end is open."
                )


def _doubts(data: Dataset, sample: Sample, are_counts: bool) -> Iterator[str]:
    name = data.sources.get(EVENT.key)
    if _is_as_in_r(data.sample.beside.get(EVENT.key)):
        yield "Among the events, 2 was read as seen and 1 as censored, as R has them."
    elif isinstance(name, str) and "cens" in name.casefold():
        yield f"In column {name!r}, 1 was read as seen. If it means censored, give --censored."
    if sample.ends is None or are_counts:
        return
    low, high, *_ = spans_of(sample.seen)
    gaps, widths = low[1:] - high[:-1], high - low
    if len(gaps) > 1 and 0 < gaps[0] < widths.min() and np.allclose(gaps, gaps[0], atol=0):
        yield (
            f"The bins do not meet: one ends at {high[0]:.10g} and the next begins at "
            f"{low[1]:.10g}. If values can lie between, give the true ends."
        )


def _with_ends(sample: Sample, are_counts: bool) -> Sample:
    """The roles that say so are taken out of `beside`. If every value was seen, it has no ends."""
    beside = dict(sample.beside)
    event, censored, upper = (beside.pop(role.key, None) for role in (EVENT, CENSORED, UPPER))
    if sum(given is not None for given in (event, censored, upper, sample.ends)) > 1:
        raise InputError(
            "Say what is censored in one way: --event, --censored, --upper, or cells such as >3.5."
        )
    if censored is not None:
        _refuse(sample, ~np.isin(censored, (0, 1)) & ~np.isnan(censored), censored, _NO_MARK)
        event = 1 - censored
    low = sample.values
    if event is not None:
        event = event - _is_as_in_r(event)
        _refuse(sample, ~np.isin(event, (0, 1)) & ~np.isnan(event), event, _NO_EVENT)
        low = np.where(np.isnan(event), np.nan, low)
        high = np.where(event == 0, np.inf, low)
        low = low + are_counts * (event == 0)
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
_NO_MARK = "{:.10g} for censored. It must be 1 if the true value is larger, or 0 if it was seen."


def _is_as_in_r(events: Array | None) -> bool:
    return (
        events is not None and 2 in events and set(np.unique(events[~np.isnan(events)])) <= {1, 2}
    )


def _refuse(sample: Sample, bad: Mask, column: Array, fault: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise InputError(f"{sample.place(row)} has {fault.format(column[row])}")
