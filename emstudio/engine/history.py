"""The iterations of a run, computed as they are needed."""

from collections.abc import Callable
from dataclasses import replace
from threading import Lock

from emstudio.engine.state import State, Status
from emstudio.engine.stopping import StopRule
from emstudio.models.parameters import Parameters, freeze
from emstudio.models.protocol import Finding, Model, Trouble, lower_bound

Watcher = Callable[[State], None]
"""Told of each new state. It may raise, to cancel."""


class History:
    """States are only ever appended, so one thread can read while another computes."""

    def __init__(self, model: Model, start: Parameters, rule: StopRule) -> None:
        model.check(start)
        self.model = model
        self.rule = rule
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
        update = model.m_step(last.expectation.statistics, last.parameters)
        theta = update.parameters
        bound = lower_bound(model, theta, last.expectation)
        state = State(last.iteration + 1, theta, model.e_step(theta), bound)
        met_at = self.rule.met_at(model, self.states, state)
        findings = update.findings + (
            model.diagnose(theta, state.expectation.statistics) if met_at else ()
        )
        status = _status(findings, bool(met_at), state.iteration >= self.rule.max_iterations)
        return replace(state, findings=findings, status=status, met_at=met_at)


def _status(findings: tuple[Finding, ...], rule_met: bool, at_limit: bool) -> Status:
    troubles = {finding.trouble for finding in findings}
    if Trouble.COLLAPSED in troubles or (Trouble.GUARDED in troubles and (rule_met or at_limit)):
        return Status.DEGENERATE
    if rule_met:
        return Status.STATIONARY if Trouble.COINCIDE in troubles else Status.CONVERGED
    return Status.ITERATION_LIMIT if at_limit else Status.RUNNING
