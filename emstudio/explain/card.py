"""What the explanation card says at each position, and about whatever is pointed at."""

from dataclasses import dataclass, replace

import numpy as np

from emstudio.engine.state import Status
from emstudio.explain import bayes, markup, notes, numbers
from emstudio.explain.axes import free_slots
from emstudio.explain.families import TELLINGS
from emstudio.explain.families.base import SUM_DIGITS, Refit, times
from emstudio.explain.markup import equation, name, plain, term, tex
from emstudio.explain.snapshot import Snapshot
from emstudio.explain.updates import explain_update
from emstudio.models.parameters import Slot
from emstudio.scenarios.scenario import UNLABELLED, Scenario

MOST_UPDATES = 3
ENDINGS = {
    Status.CONVERGED: "Converged",
    Status.STATIONARY: "Stationary, but perhaps no peak",
    Status.ITERATION_LIMIT: "Stopped at the limit",
    Status.DEGENERATE: "A degenerate fit",
}


@dataclass(frozen=True)
class Focus:
    """What the user is pointing at."""

    row: int | None = None
    slot: Slot | None = None
    is_asked_about: bool = False
    """It is marked, but its working would give an answer away."""


NO_FOCUS = Focus()


class Aside(str):
    """A block that is left out when the card must be read from the back row."""


class Prompt(Aside):
    """A block about what to press, which is left out of figures too."""


@dataclass(frozen=True)
class Card:
    kicker: str
    title: str
    blocks: list[str]
    """In Markdown; see `markup`. The other fields are plain text."""
    warnings: list[str]


def card_for(
    snapshot: Snapshot,
    focus: Focus,
    with_truth: bool = False,
    brief: bool = False,
    prompts: bool = True,
) -> Card:
    focus = NO_FOCUS if focus.is_asked_about else focus
    if focus.row is not None:
        blocks = _observation(snapshot, focus.row, with_truth, brief)
    elif focus.slot is not None:
        blocks = _parameter(snapshot, focus.slot)
    elif snapshot.position == 0:
        blocks = _start(snapshot)
    else:
        blocks = (_e_step if snapshot.after_e_step else _m_step)(snapshot, brief)
    left_out = Aside if brief else () if prompts else Prompt
    kept = [block for block in blocks if block and not isinstance(block, left_out)]
    return replace(heading_for(snapshot), blocks=kept)


def heading_for(snapshot: Snapshot) -> Card:
    """A card without its blocks."""
    scenario = snapshot.scenario
    if snapshot.position == 0:
        warnings = notes.data_notes(scenario) + notes.trap_notes(scenario)
        return Card("Start", "A first guess", [], warnings)
    if snapshot.after_m_step:
        return _m_step_heading(snapshot)
    verb = "assign" if scenario.hard else "share out"
    title = f"E-step: {verb} the {scenario.words.observation.many}"
    return Card(f"Iteration {snapshot.iteration:,}", title, [], [])


def _start(snapshot: Snapshot) -> list[str]:
    scenario, state = snapshot.scenario, snapshot.state
    words, telling = scenario.words, TELLINGS[scenario.family.name]
    terms = []
    for j in range(scenario.k):
        refit = Refit(scenario, j, None, state.parameters)
        values = {key: refit.value(key) for key in state.parameters}
        distribution = telling.distribution(values, snapshot.chart.dots)
        terms.append(markup.tinted_tex(rf"{values['weight']} \; {distribution}", j))
    one, component = plain(words.observation.one), plain(words.component.one)
    origin = (
        f"Each {one} comes from one of {plain(words.component.counted(scenario.k))}, but which "
        f"one is {term('hidden', 'hidden-variable')}."
        if scenario.k > 1
        else f"Every {one} comes from the same {component}, so nothing is hidden."
    )
    prompt = f"Press **E-step**, or →, to share out the {plain(words.observation.many)}."
    return [
        plain(scenario.summary),
        Aside(f"{origin} EM starts from a guess at the {term('mixture')}:"),
        equation("p(x)", "\n+ ".join(terms)),
        Aside(f"The {term('log-likelihood', 'likelihood')} says how well that explains the data:"),
        equation(
            r"\ell",
            rf"\Sigma_i \, {times(scenario)}\ln p(x_i)",
            tex(numbers.likelihood(state.log_likelihood)),
        ),
        Aside(_fixed(scenario)),
        Prompt(prompt),
    ]


def _e_step(snapshot: Snapshot, brief: bool) -> list[str]:
    scenario = snapshot.scenario
    words, density = scenario.words, TELLINGS[scenario.family.name].density
    held = snapshot.state.expectation.statistics.count
    verb = "weighs up" if scenario.hard else "shares out"
    totals = [f"{_held(held[j])} for {name(scenario, j)}" for j in range(scenario.k)]
    if brief:
        shares = bayes.formulas(snapshot, 0)[scenario.k + 1 :]
        return [f"Bayes’ rule, for {plain(bayes.describe(scenario, 0))}:", *shares]
    return [
        f"{term('Bayes’ rule', 'bayes-rule')} {verb} each {plain(words.observation.one)}: "
        f"{term('weight', 'prior')} $\\pi$ × {density} $f$, over their total. "
        f"Take {plain(bayes.describe(scenario, 0))}:",
        *bayes.formulas(snapshot, 0),
        f"Over all {plain(words.observation.counted(scenario.model.n))}, these "
        f"{term('responsibilities', 'responsibility')} add up to {numbers.listed(totals)}. "
        "No parameter has moved.",
    ]


def _m_step_heading(snapshot: Snapshot) -> Card:
    scenario, state = snapshot.scenario, snapshot.state
    warnings = [notes.finding_note(scenario, finding) for finding in state.findings]
    kicker = f"Iteration {snapshot.iteration:,}"
    if snapshot.has_ended:
        title = ENDINGS[state.status]
        if notes.is_stuck(state):
            title = "Stuck"
        if not free_slots(scenario.model):
            title = "Nothing to fit"
        return Card(f"{kicker}, after the M-step", title, [], warnings + notes.trap_notes(scenario))
    return Card(kicker, f"M-step: refit each {scenario.words.component.one}", [], warnings)


def _m_step(snapshot: Snapshot, brief: bool) -> list[str]:
    scenario = snapshot.scenario
    slots = _leading_slots(snapshot)
    if not slots:
        return ["No parameter is free to move, so there is nothing to refit.", _gain(snapshot)]
    updates = [explain_update(snapshot, slot) for slot in slots]
    j = slots[0][1]
    held = tex(_held(snapshot.before.expectation.statistics.count[j]))
    holds = (
        f"{name(scenario, j)} {'held' if snapshot.has_ended else 'holds'} "
        f"$N_{{{markup.subscripts(scenario)[j]}}} = {held}$ of the "
        f"{plain(scenario.words.observation.counted(scenario.model.n))}."
    )
    exceptions = dict.fromkeys(
        update.words
        for update, slot in zip(updates, slots, strict=True)
        if update.is_exception and slot[1] == j
    )
    if snapshot.has_ended:
        lead = f"{_ending(snapshot)} In the last step, {holds} {' '.join(exceptions)}"
    else:
        alike = len({slot[0] for slot in slots}) == 1
        usual = updates[0].words if alike else "That share alone decides its new values."
        if not alike and any(spec.shared for spec in scenario.model.specs):
            usual = "It is refitted to that share, but the sd is pooled over all."
        lead = f"The responsibilities stay as they are. {holds} {' '.join(exceptions) or usual}"
    formulas = [formula for update in updates for formula in update.formulas]
    if brief:
        return [_ending(snapshot)] if snapshot.has_ended else [*formulas, _gain(snapshot)]
    others = sum(mask.sum() for mask in scenario.model.free.values()) > len(slots)
    hint = "Click a value in the table for its update." * bool(others)
    return [lead, *formulas, f"{_gain(snapshot)} {_fixed(scenario)}", Prompt(hint)]


def _ending(snapshot: Snapshot) -> str:
    scenario, state = snapshot.scenario, snapshot.state
    text = plain(notes.ending(scenario, state))
    if state.status is Status.STATIONARY:
        return f"{text} [Nudge them apart](#{markup.DO}nudge)."
    if state.status is Status.DEGENERATE and not scenario.guard:
        return f"{text} [Run it again with the guard on](#{markup.DO}guard)."
    if state.status is not Status.CONVERGED or notes.is_stuck(state):
        return text
    text = text.replace("converged", term("converged", "convergence"), 1)
    if scenario.rule.on == "parameters":
        return f"{text} Small steps do not prove that a peak is near."
    if scenario.hard:
        return f"{text} Hard assignment need not end on a peak of the likelihood."
    slots = free_slots(scenario.model)
    if all(key == "weight" for key, _ in slots):  # ℓ is concave in the weights
        return f"{text} With only the weights free, no other peak is higher."
    if scenario.k > 1 and len(slots) > 1:
        return f"{text} Another start might find a {term('higher peak', 'local-optimum')}."
    return text


def _leading_slots(snapshot: Snapshot) -> list[Slot]:
    """The updates shown unasked: all if they are few, otherwise those of one component."""
    scenario = snapshot.scenario
    model = scenario.model
    specs = [it for it in (*model.specs[1:], model.specs[0]) if it.free_count(model.free[it.name])]
    slots = [(it.name, j) for j in range(scenario.k) for it in specs if model.free[it.name][j]]
    troubled = {j for finding in snapshot.state.findings for j in finding.components}
    slots.sort(key=lambda slot: slot[1] not in troubled)
    return slots if len(slots) <= MOST_UPDATES else [it for it in slots if it[1] == slots[0][1]]


def _gain(snapshot: Snapshot) -> str:
    state, before = snapshot.state, snapshot.before
    likelihood = _moved(snapshot, before.log_likelihood, state.log_likelihood)
    text = f"The {term('log-likelihood', 'likelihood')} {likelihood}."
    if snapshot.scenario.hard and state.lower_bound is not None:
        bound = _moved(snapshot, before.objective, state.lower_bound)
        return f"The {term('complete-data log-likelihood', 'hard-assignment')} {bound}. {text}"
    return text


def _moved(snapshot: Snapshot, old: float, new: float) -> str:
    if abs(new - old) <= 1e-12 * max(abs(new), snapshot.scenario.model.n):
        return f"stays at {numbers.likelihood(new)}"
    way, size = "rose" if new > old else "**fell**", numbers.significant(abs(new - old), 3)
    return f"{way} by {size}, to {numbers.likelihood(new)}"


def _fixed(scenario: Scenario) -> str:
    parts = []
    for key, free in scenario.model.free.items():
        owners = [name(scenario, j) for j in np.flatnonzero(~free).tolist()]
        if owners:
            parts.append(f"the {key} of {numbers.listed(owners)}" if free.any() else f"every {key}")
    return f"Fixed: {'; '.join(parts)}." if parts else ""


def _held(count: float) -> str:
    return numbers.significant(float(count), SUM_DIGITS)


def _observation(snapshot: Snapshot, row: int, with_truth: bool, brief: bool) -> list[str]:
    scenario, labels = snapshot.scenario, snapshot.scenario.data.labels
    density = TELLINGS[scenario.family.name].density
    heading = f"**{plain(numbers.capitalised(bayes.describe(scenario, row)))}**"
    if with_truth and labels and labels.codes[row] != UNLABELLED:
        heading += f", truly {plain(labels.names[labels.codes[row]])}"
    when = ""
    if snapshot.position == 0:
        when = " This is what the first E-step will do."
    elif snapshot.after_m_step:
        when = " These are the E-step’s numbers, from before the parameters moved."
    return [
        heading,
        Aside(
            f"{term('Weight', 'prior')} $\\pi$ × {density} $f$ for each "
            f"{plain(scenario.words.component.one)}, their total, "
            f"and each one’s {term('share', 'responsibility')} of it.{when}"
        ),
        *bayes.formulas(snapshot, row)[brief * (scenario.k + 1) :],
    ]


def _parameter(snapshot: Snapshot, slot: Slot) -> list[str]:
    scenario, iteration = snapshot.scenario, snapshot.state.iteration
    update, (key, j) = explain_update(snapshot, slot), slot
    blocks = [f"**The {key} of** {name(scenario, j)}", update.words, *update.formulas]
    if not update.key:
        return [*blocks, Prompt("Click its pin to free it." * (slot in scenario.pins))]
    source = (
        f"The numbers are those of M-step {iteration:,}."
        if iteration
        else "Its value is still the first guess."
    )
    page = "pattern" if key == "weight" else scenario.family.name
    return [*blocks, Aside(f"{update.key} {source}"), Prompt(f"[Why this formula?](#{page})")]
