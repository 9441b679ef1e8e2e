"""What a user should be told about a run: why it ended, and what went wrong on the way."""

from collections.abc import Sequence

import numpy as np

from emstudio.engine.state import State, Status
from emstudio.explain.core.parameter_table import is_pinned, slot_title
from emstudio.explain.text.numbers import listed
from emstudio.models.parameters import Array, Domain, value_at
from emstudio.models.protocol import Finding, Trouble
from emstudio.models.specs import ParameterSpec
from emstudio.scenarios.scenario import Noun, Scenario

ROW = Noun("row", "rows")
MOST_TRAPS = 4
"""More values than this on an edge get one note between them."""

STATUS_WORDS = {
    Status.RUNNING: "not converged yet",
    Status.CONVERGED: "converged",
    Status.STATIONARY: "stationary",
    Status.ITERATION_LIMIT: "at the limit, not converged",
    Status.DEGENERATE: "degenerate",
}


def finding_note(scenario: Scenario, finding: Finding) -> str:
    who = listed([scenario.names[j] for j in finding.components])
    many = scenario.words.observation.many
    onto = "a single value" if scenario.data.sample.width == 1 else "a point or a line"
    return {
        Trouble.GUARDED: f"The guard kept {who} from collapsing onto {onto}.",
        Trouble.COLLAPSED: (
            f"{who} collapsed onto {onto}. The narrower it gets, the higher its density "
            "there, so the likelihood grows without limit."
        ),
        Trouble.EMPTY: f"{who} got no share of the {many}, so there was nothing to refit from.",
        Trouble.COINCIDE: f"{who} coincide, so this may be no peak.",
    }[finding.trouble]


def climbed(scenario: Scenario) -> str:
    """The name of what EM raises."""
    return "complete-data log-likelihood" if scenario.hard else "log-likelihood"


def bound_name(scenario: Scenario) -> str:
    return "complete-data" if scenario.hard else "lower bound"


def is_stuck(state: State) -> bool:
    return state.status is Status.CONVERGED and state.has(Trouble.EMPTY)


def ending(scenario: Scenario, state: State) -> str:
    """Why the run is over at `state`; empty if it is not."""
    rule = scenario.rule
    tolerance = f"{rule.tolerance:g}"
    met = (
        f"the {climbed(scenario)} is estimated to have less than {tolerance} left to gain"
        if rule.on == "likelihood"
        else f"no parameter moved by more than {tolerance}"
    )
    if is_stuck(state):
        return "EM has stopped, but it never revives what has no share, so this need not be a peak."
    return {
        Status.RUNNING: "",
        Status.CONVERGED: f"The run has converged: {met}.",
        Status.STATIONARY: (
            f"EM has stopped, because equal {scenario.words.component.many} get equal updates. "
            "Move one a little, and the likelihood may climb again."
        ),
        Status.ITERATION_LIMIT: (
            f"The run reached its limit, iteration {rule.max_iterations:,}, without converging."
        ),
        Status.DEGENERATE: "The fit is degenerate, so do not trust it. Try another start.",
    }[state.status]


def data_notes(scenario: Scenario) -> list[str]:
    notes = []
    if skipped := scenario.data.skipped_rows:
        notes.append(f"Skipped {ROW.counted(skipped)} with a missing value.")
        notes.append(scenario.declared.values.if_skipped)
    return [*filter(None, notes), *scenario.data.notes]


def trap_notes(scenario: Scenario) -> list[str]:
    """About free values that start on the very edge of their range."""
    trapped = [
        (spec.name, at)
        for spec in scenario.model.specs
        for at in _on_the_edge(spec, scenario.start[spec.name])
        if not is_pinned(scenario, (spec.name, at))
    ]
    if len(trapped) > MOST_TRAPS:
        first = slot_title(scenario, trapped[0])
        return [
            f"{len(trapped):,} values start at the edge of their range, which EM can never leave. "
            f"The first is the {first}, at {value_at(scenario.start, trapped[0]):g}."
        ]
    return [
        f"The {slot_title(scenario, slot)} starts at {value_at(scenario.start, slot):g}, which EM "
        "can never leave."
        for slot in trapped
    ]


def _on_the_edge(spec: ParameterSpec, values: Array) -> list[int]:
    """An empty component has a note of its own, and a lone chance has nowhere to go."""
    places = np.flatnonzero(np.isin(values, spec.domain.limits)).tolist()
    if spec.domain is Domain.SIMPLEX and spec.inner_axes:
        return [at for at in places if len(spec.simplex_at(at)) > 1]
    return places if spec.domain in (Domain.PROBABILITY, Domain.NOT_NEGATIVE) else []


def warnings(scenario: Scenario, states: Sequence[State]) -> list[str]:
    """Everything worth a warning in a run so far, each thing once."""
    first_seen: dict[Finding, int] = {}
    for state in states:
        for finding in state.findings:
            first_seen.setdefault(finding, state.iteration)
    notes = data_notes(scenario) + trap_notes(scenario)
    notes += [
        f"Iteration {iteration}: {finding_note(scenario, finding)}"
        for finding, iteration in first_seen.items()
    ]
    if states[-1].status is Status.ITERATION_LIMIT:
        notes.append(ending(scenario, states[-1]))
    return notes
