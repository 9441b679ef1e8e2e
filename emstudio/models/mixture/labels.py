"""Rows whose component is known. Such a row adds ln(πₖ·f(x | θₖ)) to ℓ, for its own k alone."""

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
    format=2,
    is_rare=True,
    header="known label",
    plural="known labels",
    holds_labels=True,
    is_apart=True,
    may_be_empty=True,
)


def ruled_out(labels: Array, k: int) -> Mask:
    """The components that each row is known not to come from. Shape (K, rows)."""
    return ~np.isnan(labels) & (labels != np.arange(1, k + 1)[:, None])


def components_named(sample: Sample) -> int:
    """The least K that has a component for each label."""
    return 0 if sample.labels is None else int(np.nan_to_num(sample.labels).max(initial=0))


def check_labels(sample: Sample, k: int) -> None:
    if (needed := components_named(sample)) > k:
        raise InputError(
            f"There are {needed:,} different labels, but K is {k}. Each label needs a component "
            "of its own. Leave a cell empty where the label is not known."
        )


def order_that_suits(family: Family[object], sample: Sample, theta: Parameters, k: int) -> Rows:
    """For each label in turn, the one of these components that fits its rows best."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    assert sample.labels is not None
    known = sample[np.flatnonzero(~np.isnan(sample.labels))]
    assert known.labels is not None
    with np.errstate(divide="ignore"):
        fit = known.counted(family.log_density(known, theta).clip(-1e100))
    return linear_sum_assignment(~ruled_out(known.labels, k) @ fit.T, maximize=True)[1]
