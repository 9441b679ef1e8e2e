"""What the explanation card says at each position."""

from dataclasses import dataclass

from emstudio.explain import notes, numbers
from emstudio.explain.snapshot import Snapshot
from emstudio.models.protocol import free_count


@dataclass(frozen=True)
class Card:
    kicker: str
    title: str
    text: str
    warnings: list[str]
    footer: str


def card_for(snapshot: Snapshot) -> Card:
    scenario, state = snapshot.scenario, snapshot.state
    words = scenario.words
    many, component = words.observation.many, words.component.one
    if snapshot.position == 0:
        text = f"The {many} are grey: they have not been shared out yet."
        return Card(
            "Start",
            "A first guess",
            f"{scenario.summary}\n\n{text}".strip(),
            notes.data_notes(scenario),
            "Press E-step, or the → key.",
        )
    kicker = f"Iteration {snapshot.iteration:,}"
    if snapshot.after_e_step:
        held = state.expectation.statistics.count
        most = int(held.argmax())
        text = (
            f"Each {words.observation.one} is shared out by Bayes' rule, and the shares of "
            f"{scenario.names[most]} add up to {held[most]:,.1f} of the "
            f"{words.observation.counted(scenario.model.n)}."
        )
        footer = "The parameters have not moved. Next, the M-step refits them."
        return Card(kicker, f"E-step: share out the {many}", text, [], footer)
    gain = state.log_likelihood - snapshot.before.log_likelihood
    if free_count(scenario.model) == 0:
        text = "Every parameter is fixed, so there is nothing to refit."
    elif gain > 1e-13 * abs(state.log_likelihood):
        text = (
            f"The free parameters are refitted to the shares of the {many}, which raises the "
            f"log-likelihood by {numbers.significant(gain, 3)}."
        )
    else:
        text = "The free parameters are refitted, and the log-likelihood stays where it was."
    return Card(
        kicker,
        f"M-step: refit each {component}",
        text,
        [notes.finding_note(scenario, finding) for finding in state.findings],
        notes.ending(scenario, state) or f"Next, the E-step shares the {many} out again.",
    )
