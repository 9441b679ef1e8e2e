"""Rows whose component is known. Such a row adds ln(πₖ·f(x | θₖ)) to ℓ, for its own k alone."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from emstudio.errors import InputError
from emstudio.models.declaration import Role
from emstudio.models.families.base import Family
from emstudio.models.parameters import Array, Mask, Parameters, Rows
from emstudio.models.sample import Sample

LABELS = Role(
    "labels",
    (str,),
    "the components of some rows, which the fit is told",
    "COLUMN",
    label="Kno&wn labels",
    refusal="Known labels are only for mixtures of: {families}.",
    outlasts_the_model=True,
    is_rare=True,
    header="known label",
    plural="known labels",
    holds_labels=True,
    is_apart=True,
    may_be_empty=True,
)
_LABELLED: WeakKeyDictionary[Sample, Rows] = WeakKeyDictionary()


def labelled_rows(sample: Sample) -> Rows:
    """Remembered, since it is asked for every frame and reads every row."""
    if sample.labels is None:
        return np.empty(0, np.intp)
    if sample not in _LABELLED:
        _LABELLED[sample] = np.flatnonzero(~np.isnan(sample.labels))
    return _LABELLED[sample]


def label_of(sample: Sample, row: int) -> int | None:
    """The row's component, counting from 0."""
    if sample.labels is None or np.isnan(sample.labels[row]):
        return None
    return int(sample.labels[row]) - 1


def with_labels(sample: Sample, labels: Array) -> Sample:
    """They are called by their numbers, which no renaming can outdate. All NaN leaves none."""
    beside = {key: column for key, column in sample.beside.items() if key != LABELS.key}
    levels = {key: names for key, names in sample.levels.items() if key != LABELS.key}
    if last := int(np.nan_to_num(labels).max()):
        beside[LABELS.key] = labels
        levels[LABELS.key] = tuple(str(j + 1) for j in range(last))
    return replace(sample, beside=beside, levels=levels)


def labelled_like(new: Sample, old: Sample) -> Sample:
    """For rows that were read again, which sorts their labels and skips those that no row has."""
    if new.labels is None or old.labels is None or len(new) != len(old):
        return new
    return replace(new, beside={**new.beside, LABELS.key: old.labels}, levels=old.levels)


def ruled_out(labels: Array, k: int) -> Mask:
    """The components that each row is known not to come from. Shape (K, rows)."""
    return ~np.isnan(labels) & (labels != np.arange(1, k + 1)[:, None])


def components_named(sample: Sample) -> int:
    """The least K that has a component for each label."""
    return 0 if sample.labels is None else int(np.nan_to_num(sample.labels).max(initial=0))


def check_labels(sample: Sample, k: int) -> None:
    if (needed := components_named(sample)) > k:
        raise InputError(
            f"The known labels need {needed:,} components, but K is {k}. Each different label "
            "has one of its own; an empty cell means not known."
        )


def order_that_suits(family: Family[object], sample: Sample, theta: Parameters, k: int) -> Rows:
    """For each label in turn, the one of these components that fits its rows best."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    known = sample[labelled_rows(sample)]
    assert known.labels is not None
    with np.errstate(divide="ignore"):
        fit = known.counted(family.log_density(known, theta).clip(-1e100))
    return linear_sum_assignment(~ruled_out(known.labels, k) @ fit.T, maximize=True)[1]
