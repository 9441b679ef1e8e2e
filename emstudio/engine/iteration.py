"""One iteration, by EM's M-step or by the user's own."""

from dataclasses import replace

import numpy as np

from emstudio.engine.state import Departure, State
from emstudio.models.parameters import LARGEST
from emstudio.models.protocol import Breakdown, Model, OwnStep, lower_bound

ROUNDING = 1e-11
"""ℓ has not fallen if it has lost less than this share of its size."""


def iterate(model: Model, last: State, own: OwnStep | None = None) -> State:
    """Return the next state, with no verdict. `own` takes the place of EM's M-step."""
    now, statistics = last.iteration + 1, last.expectation.statistics
    if last.departure and last.departure.breakdown:
        return replace(last, iteration=now)
    update, departure = model.m_step(statistics, last.parameters), last.departure
    try:
        if own and (other := own(statistics, last.parameters, update)):
            update, departure = other, departure or Departure(now)
        if departure is None:
            bound = lower_bound(model, update.parameters, last.expectation)
            theta = update.parameters
            return State(now, theta, model.e_step(theta), bound, update.findings)
        with np.errstate(all="ignore"):
            expectation = model.e_step(update.parameters)
        if not expectation.log_likelihood > -LARGEST:
            raise Breakdown("the new values make the data all but impossible.")
    except Breakdown as breakdown:
        departure = replace(departure or Departure(now), broke_at=now, breakdown=str(breakdown))
        return State(now, last.parameters, last.expectation, departure=departure)
    fall = last.log_likelihood - expectation.log_likelihood
    if not departure.fell_at and fall > ROUNDING * max(abs(last.log_likelihood), model.n):
        departure = replace(departure, fell_at=now, fall=fall)
    return State(now, update.parameters, expectation, None, update.findings, departure=departure)
