"""Whether another start could do better than the one that a run had."""

import numpy as np

from emstudio.engine.state import State, Status
from emstudio.explain.core.cautions import few_values
from emstudio.explain.core.slices import free_slots
from emstudio.models.declaration import TRUTH
from emstudio.models.factor.model import Factors
from emstudio.models.families.base import CountFamily
from emstudio.models.mixture.model import Mixture
from emstudio.models.numerics.normal import LOG_TWO_PI
from emstudio.models.parameters import Array, sum_x_log_y
from emstudio.models.protocol import WITHOUT_ANY_MAXIMUM, Model, Trouble, spec_of
from emstudio.scenarios.scenario import Scenario

AS_HIGH = 1e-3
"""A fit this close to the most that ℓ could be has nothing left to find."""
MOST_CELLS = 20_000
"""Larger data is not tallied for its frequencies, since a card must not wait for that."""


def could_do_better(scenario: Scenario, state: State) -> bool:
    """Tell whether another start is worth trying, after a stop of any kind."""
    if state.status is Status.RUNNING or state.departure or state.has(*WITHOUT_ANY_MAXIMUM):
        return False
    if few_values(scenario, state):
        return False
    if state.has(Trouble.SADDLE, Trouble.TRAPPED):
        return True
    if state.log_posterior > _ceiling(scenario.model) - AS_HIGH:
        return False
    return _can_have_several_peaks(scenario)


def only_weights_are_free(scenario: Scenario) -> bool:
    """ℓ is then concave, so it has one top."""
    return all(spec_of(scenario.model, name).is_weight for name, _ in free_slots(scenario.model))


def _can_have_several_peaks(scenario: Scenario) -> bool:
    has_labels = scenario.k > 1 and scenario.declared.takes(TRUTH)
    known = scenario.data.sample.labels
    has_labels &= known is None or bool(np.isnan(known).any())
    has_rivals = has_labels or scenario.blueprint.has_rival_peaks
    return has_rivals and not only_weights_are_free(scenario)


def _ceiling(model: Model) -> float:
    """Return ℓ for a model that matched the data's frequencies, or for factors its covariance.

    A model with more free values than the data can settle often does. Other models get infinity.
    """
    rows = model.sample.observed
    if isinstance(model, Factors):
        log_size = np.linalg.slogdet(model.data_covariance)[1]
        return float(-model.n / 2 * (log_size + rows.width * (1 + LOG_TWO_PI)))
    is_discrete = isinstance(model, Mixture) and (
        rows.symbols or isinstance(model.family, CountFamily)
    )
    if not is_discrete or model.prior or rows.values.size > MOST_CELLS:
        return np.inf
    if rows.labels is not None or np.isnan(rows.values).any():
        return np.inf
    trials = np.zeros(len(rows)) if rows.trials is None else rows.trials
    cells, counts = np.column_stack([trials, rows.values]), rows.row_counts()
    # The trials are given, so their own frequencies are no part of ℓ.
    return _own_log_likelihood(cells, counts) - _own_log_likelihood(cells[:, :1], counts)


def _own_log_likelihood(rows: Array, counts: Array) -> float:
    """Return ℓ of these rows, if each different one has its own frequency as its chance."""
    kinds = np.unique(rows, axis=0, return_inverse=True)[1].ravel()
    totals = np.bincount(kinds, counts).astype(float)
    return sum_x_log_y(totals, totals / totals.sum())
