"""What a user should be told about a run: why it ended, and what went wrong on the way."""

from collections.abc import Sequence

from emstudio.engine.state import State, Status
from emstudio.explain.core.parameter_table import is_pinned, slot_title
from emstudio.explain.text.numbers import listed
from emstudio.models.parameters import Domain
from emstudio.models.protocol import Finding, Trouble
from emstudio.scenarios.scenario import Noun, Scenario

ROW = Noun("row", "rows")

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
    skipped = scenario.data.skipped_rows
    gaps = [f"Skipped {ROW.counted(skipped)} with a missing value."] * bool(skipped)
    joined = ["The rows on each side of one are taken as neighbours."] * scenario.family.is_markov
    return [*gaps, *joined * bool(skipped), *scenario.data.notes]


def trap_notes(scenario: Scenario) -> list[str]:
    return [
        f"The {slot_title(scenario, (spec.name, at))} starts at {value:g}, which EM can "
        "never leave."
        for spec in scenario.model.specs
        if spec.domain in (Domain.PROBABILITY, Domain.NOT_NEGATIVE) or spec.name == "transition"
        for at, value in enumerate(scenario.start[spec.name].ravel().tolist())
        if value in spec.domain.limits and not is_pinned(scenario, (spec.name, at))
        if scenario.k > 1 or not spec.cell
    ]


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
