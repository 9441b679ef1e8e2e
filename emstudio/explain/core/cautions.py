"""What is wrong with a fit because of its data or its settings, which no other start would mend."""

from typing import Any

import numpy as np

from emstudio.engine.state import State, Status
from emstudio.models.factor.model import Factors
from emstudio.models.factor.starts import CRAWLING
from emstudio.models.families.gaussian import squared_distance
from emstudio.models.markov.model import HiddenMarkov
from emstudio.models.mixture.model import Mixture
from emstudio.models.numerics.moments import Moments
from emstudio.models.numerics.normal import Scatter
from emstudio.models.parameters import Array
from emstudio.models.protocol import Trouble
from emstudio.models.sample import Sample
from emstudio.models.weighting import is_weighted
from emstudio.scenarios.scenario import Scenario

FEW_VALUES, FEW_COUNTS = 10, 30
"""The most different values of a column that is no measurement: of any kind, and of counts."""
LEAST_COUNT = 2
"""Whole numbers are taken for counts if they go down this far."""
TOO_NARROW = Trouble.GUARDED, Trouble.COLLAPSED, Trouble.UNDER_ROUNDING


def cautions(scenario: Scenario, state: State) -> list[str]:
    """Return those that hold for the fit at `state`, in plain text."""
    found = (
        few_values(scenario, state),
        _ruling_prior(scenario, state),
        _unlike_scales(scenario, state),
        _weighted_labels(scenario),
    )
    return [*filter(None, found)]


def few_values(scenario: Scenario, state: State) -> str:
    """Return advice if components are too narrow because the data has few different values."""
    sample = scenario.data.sample
    narrow = [j for each in state.findings if each.trouble in TOO_NARROW for j in each.components]
    if not narrow or sample.ends is not None:
        return ""
    columns = sample.columns[:1] if scenario.declared.joining_role else sample.columns
    few = [at for at, column in enumerate(columns) if _has_few_values(column)]
    if len(columns) == 1:
        return _for_one_column(columns[0]) if few else ""
    if "covariance" not in state.parameters:  # a typed model's columns need not be measurements
        return ""
    if len(few) == len(columns):
        return (
            "Each column has only a few different values, which a density does not suit. Try the "
            "categorical family, or for one column of 0 and 1 the binomial."
        )
    for at in few:
        variances = np.ravel(state.parameters["covariance"][..., at, at])[narrow]
        if variances.min() ** 0.5 < np.diff(columns[at].distinct).min() / 2:
            return (
                f"{scenario.value_names[at]} has only {len(columns[at].distinct)} different "
                "values, which a density does not suit. Leave it out, or fit it apart with the "
                "categorical or the binomial family."
            )
    return ""


def _has_few_values(column: Sample) -> bool:
    values = column.distinct
    most = FEW_COUNTS if _are_counts(values) and values[0] <= LEAST_COUNT else FEW_VALUES
    return 1 < len(values) <= max(min(most, column.n / 2), 2)


def _are_counts(values: Array) -> bool:
    return bool(values[0] >= 0 and (values == values.round()).all())


def _for_one_column(column: Sample) -> str:
    values = column.distinct
    if values.tolist() == [0, 1]:
        remedy = "Try the binomial family with 1 trial, or the categorical."
    elif _are_counts(values):
        remedy = (
            "Try the Poisson family for counts, the binomial for successes out of so many trials, "
            "or the categorical for codes."
        )
    else:
        remedy = "Try the categorical family, or the binomial or Poisson on the plain counts."
    return f"There are only {len(values)} different values, which a density does not suit. {remedy}"


def _ruling_prior(scenario: Scenario, state: State) -> str:
    shares = _variance_from_the_prior(scenario, state)
    if scenario.k == 1 or not (shares > 0.5).any():  # one component has that spread anyway
        return ""
    j, at = np.unravel_index(shares.argmax(), shares.shape)
    spec = next(spec for spec in scenario.model.specs if spec.guarded)
    which = "the shared variance" if spec.shared else f"the variance of {scenario.names[j]}"
    if shares.shape[1] > 1:
        which += f" in {scenario.value_names[at]}"
    return (
        f"The prior supplies {shares.max():.0%} of {which}, since each pseudo-observation brings "
        "the whole data’s spread. A weaker prior would leave more to the data."
    )


def _variance_from_the_prior(scenario: Scenario, state: State) -> Array:
    """The pseudo-observations' share of each free variance's sum of squares. Shape (K, columns)."""
    model, seen = scenario.model, state.expectation.statistics
    spec = next((spec for spec in model.specs if spec.guarded), None)
    if not (model.prior and spec and state.iteration and isinstance(model, Mixture | HiddenMarkov)):
        return np.zeros((0, 0))
    sums: tuple[Any, Any] = seen, model.pseudo
    if isinstance(model, HiddenMarkov):
        sums = seen.emitted, model.pseudo.emitted
    squares = np.array([_squares(each, state.parameters["mean"]) for each in sums])
    if spec.shared:
        squares = squares.sum(axis=1, keepdims=True)
    if spec.form == "spherical":
        squares = squares.sum(axis=2, keepdims=True)
    is_free = model.free[spec.name][: squares.shape[1], None]
    return np.where(is_free, squares[1] / squares.sum(axis=0), 0)


def _squares(statistics: Moments | Scatter, mean: Array) -> Array:
    """A Gaussian's sums of squares about `mean`. Shape (K, columns)."""
    if isinstance(statistics, Scatter):
        return np.diagonal(statistics.about(mean), axis1=1, axis2=2)
    return statistics.scatter_about(mean, squared_distance)[:, None]


def _unlike_scales(scenario: Scenario, state: State) -> str:
    model = scenario.model
    if not (isinstance(model, Factors) and model.one_noise):
        return ""
    variances = np.diagonal(model.data_covariance)
    if not np.median(np.sort(variances)[:-1]) < CRAWLING * variances.max():
        return ""
    slow = ", and EM crawls" if state.status is Status.ITERATION_LIMIT else ""
    return (
        f"The columns’ scales differ widely: {scenario.value_names[int(variances.argmax())]} "
        f"varies far more than most. With one noise for all, it rules the fit{slow}. Standardise "
        "the columns, unless they are in the same units."
    )


def _weighted_labels(scenario: Scenario) -> str:
    rows = scenario.data.sample.observed
    if not is_weighted(rows):
        return ""
    return (
        "Only labelled rows have counts above 1, so the counts are taken as weights: "
        f"{len(rows):,} rows count as {rows.n:,}. ℓ and BIC are those of the weighted rows."
    )
