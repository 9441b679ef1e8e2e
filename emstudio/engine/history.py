"""The iterations of a run, computed as they are needed."""

from collections.abc import Callable
from dataclasses import replace
from threading import Lock

from emstudio.engine.iteration import iterate
from emstudio.engine.state import Departure, State, Status
from emstudio.engine.stopping import StopRule
from emstudio.engine.survey import survey
from emstudio.models.parameters import Parameters, freeze
from emstudio.models.protocol import WITHOUT_MAXIMUM, Finding, Model, OwnStep, Trouble, iterated

AT_REST = 1e-4
"""The most that ℓ may still gain in an iteration, for a stop to be surveyed."""
RIVAL_ITERATIONS, RIVAL_GAIN = 1000, 1e-7
"""EM is taken this far, to see whether a run that is not EM has stalled below it."""

Watcher = Callable[[State], None]
"""Told of each new state. It may raise, to cancel."""


class History:
    """States are only ever appended, so one thread can read while another computes."""

    def __init__(
        self, model: Model, start: Parameters, rule: StopRule, own: OwnStep | None = None
    ) -> None:
        model.check(start)
        self.model = model
        self.rule = rule
        self._own = own
        self.states = [State(0, freeze(start), model.e_step(start))]
        self._growing = Lock()

    def state(self, iteration: int, watcher: Watcher | None = None) -> State:
        while len(self.states) <= iteration:
            with self._growing:
                self.states.append(self._iterate())
            if watcher:
                watcher(self.states[-1])
        return self.states[iteration]

    def end(self, iteration: int = 0, watcher: Watcher | None = None) -> State:
        """The first state from `iteration` on at which the run is over."""
        while (state := self.state(iteration, watcher)).status is Status.RUNNING:
            iteration += 1
        return state

    def _iterate(self) -> State:
        model, last = self.model, self.states[-1]
        state = iterate(model, last, self._own)
        state = replace(state, met_at=self.rule.met_at(model, self.states, state))
        is_at_limit = state.iteration >= self.rule.max_iterations
        if state.departure:
            return self._without_a_verdict(state, state.departure, is_at_limit)
        if state.met_at or is_at_limit:
            state = self._judged(state, last)
        return replace(state, status=_status(state, is_at_limit))

    def _without_a_verdict(self, state: State, departure: Departure, is_at_limit: bool) -> State:
        """A run that is not EM may end, but nothing is known of the place where it does."""
        is_spoilt = departure.breakdown or state.has(Trouble.COLLAPSED)
        if state.met_at and not (is_spoilt or departure.fell_at or departure.em_reaches):
            theta = iterated(self.model, self.states[0].parameters, RIVAL_ITERATIONS, RIVAL_GAIN)
            departure = replace(departure, em_reaches=self.model.e_step(theta).log_likelihood)
        is_over = is_spoilt or state.met_at or is_at_limit
        status = Status.NOT_EM if is_over else Status.RUNNING
        return replace(state, departure=departure, status=status)

    @property
    def may_survey_soon(self) -> bool:
        """Whether the next iterations may take the many passes of a long survey."""
        before, last = self.states[-2:][0], self.states[-1]
        gain = last.log_posterior - before.log_posterior
        return not last.is_surveyed and last is not before and gain <= 100 * AT_REST

    def _judged(self, state: State, last: State) -> State:
        """With all that can be said of the place where the run has stopped."""
        if state.is_held_back or state.has(*WITHOUT_MAXIMUM):
            return state
        model, theta = self.model, state.parameters
        found = state.findings + model.diagnose(theta, state.expectation.statistics)
        # Components that are still moving may yet part.
        if not state.met_at or any(each.trouble in WITHOUT_MAXIMUM for each in found):
            found = tuple(each for each in found if each.trouble is not Trouble.COINCIDE)
            return replace(state, findings=found)
        if last.is_surveyed and last.met_at == state.met_at:  # the verdict stands with the rule
            found += tuple(finding for finding in last.findings if finding.way_on)
        elif _is_at_rest(state, last):
            left_to_gain = self.rule.tolerance if self.rule.on == "likelihood" else 0
            verdict = survey(model, theta, state.expectation, left_to_gain)
            # Equal components always lie on a ridge, and may hide a rise that is too flat to find.
            is_hedged = not model.prior and any(each.trouble is Trouble.COINCIDE for each in found)
            if verdict and not (is_hedged and verdict.trouble is Trouble.RIDGE):
                found += (verdict,)
        else:
            return replace(state, findings=found)
        if model.prior and not any(each.way_on for each in found):
            found = tuple(map(_on_a_peak, found))
        return replace(state, findings=found, is_surveyed=True)


def _on_a_peak(finding: Finding) -> Finding:
    """A prior pulls all components to one place, where they can coincide on a true peak."""
    is_merged = finding.trouble is Trouble.COINCIDE
    return replace(finding, trouble=Trouble.MERGED) if is_merged else finding


def _is_at_rest(state: State, last: State) -> bool:
    """A loose rule can stop on a slope, and hard assignment does not climb ℓ at all."""
    gain = state.log_posterior - last.log_posterior
    return state.expectation.climbs_likelihood and gain <= AT_REST


def _status(state: State, is_at_limit: bool) -> Status:
    is_over = state.met_at or is_at_limit
    if state.has(Trouble.COLLAPSED, *WITHOUT_MAXIMUM) or (state.has(Trouble.GUARDED) and is_over):
        return Status.DEGENERATE
    if state.met_at:
        is_no_peak = state.has(Trouble.COINCIDE, Trouble.SADDLE, Trouble.TRAPPED)
        return Status.STATIONARY if is_no_peak else Status.CONVERGED
    return Status.ITERATION_LIMIT if is_at_limit else Status.RUNNING
