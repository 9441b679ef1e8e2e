"""What a typed model's M-step does: by which method it finds each value, and with which sums."""

from math import isclose

from emstudio.explain.core.parameter_table import colour_of, is_pinned, slot_title
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.derivation.letters import letters_of
from emstudio.explain.kinds.moving import moving_names
from emstudio.explain.kinds.story import MStepText
from emstudio.explain.kinds.typed.chart import model_of
from emstudio.explain.kinds.typed.working import are_censored
from emstudio.explain.kinds.updates import FIXED, UpdateText
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.markup import equation, fraction, plain, term, tex
from emstudio.models.parameters import Slot, value_at
from emstudio.models.protocol import spec_of
from emstudio.models.typed.algebra import Angle, Median, Ratio, Totals
from emstudio.models.typed.plan import Method, Rule, Stage, stages_for
from emstudio.models.typed.refitting import Completed
from emstudio.scenarios.scenario import Scenario

MOST_UPDATES, MOST_NAMED = 3, 6
Q = term("Q")


def explain_all(snapshot: Snapshot) -> MStepText:
    """Name each parameter's method, and work out one value of each of the first few."""
    scenario, slots = snapshot.scenario, _movable(snapshot.scenario)
    troubled = {j for finding in snapshot.state.findings for j in finding.components}
    slots.sort(key=lambda slot: colour_of(scenario, slot) not in troubled)
    firsts = {slot[0]: slot for slot in reversed(slots)}.values()
    shown = slots if len(slots) <= MOST_UPDATES else sorted(firsts, key=slots.index)[:MOST_UPDATES]
    updates = [explain_one(snapshot, slot) for slot in shown]
    exceptions = [
        f"**{plain(numbers.capitalised(slot_title(scenario, slot)))}:** {update.words}"
        for slot, update in zip(shown, updates, strict=True)
        if update.is_exception
    ]
    words = " ".join([_methods(scenario), *exceptions[:1]])
    model = model_of(scenario)
    if not snapshot.has_ended and (model.unsure or are_censored(model.sample).any()):
        held = "The responsibilities stay as they are" if model.graph.label else ""
        words = f"{held or 'What was filled in stays as it is'}. {words}"
    return MStepText(words, [update.formulas[-1] for update in updates], len(shown) < len(slots))


def explain_one(snapshot: Snapshot, slot: Slot) -> UpdateText:
    scenario, model = snapshot.scenario, model_of(snapshot.scenario)
    theta, stated = snapshot.state.parameters, [_equation(snapshot, slot)]
    data, found = model.completed(snapshot.last_statistics), _plan_for(scenario, slot)
    if is_pinned(scenario, slot):
        return UpdateText(FIXED, stated, is_exception=True)
    if found is None:
        return UpdateText("No density depends on it, so it stays as it is.", stated, "", True)
    stage, rule = found
    if stage.method is Method.SHARES:
        return _share(snapshot, data, slot)
    if not data.weight_on(slot) > 0:
        return UpdateText("With no share of the data, it stays as it was.", stated, "", True)
    words, key = _method_of(stage, rule), f"{Q} is taken with the E-step’s results held."
    if snapshot.state.iteration == 0:
        return UpdateText(words, stated, key)
    value, before = value_at(theta, slot), snapshot.history.states[snapshot.state.iteration - 1]
    is_closed = stage.method is not Method.NUMERICAL
    solved = data.solved(rule, slot, theta) if is_closed else float("nan")
    if isclose(solved, value, rel_tol=1e-6, abs_tol=1e-12):
        return UpdateText(
            words, [_equation(snapshot, slot, *_sums(snapshot, data, rule, slot))], key
        )
    if value in model.limits_of(slot, before.parameters):
        return UpdateText(f"{Q} still rises at its limit, so it is held there.", stated, key, True)
    if is_closed and not isinstance(rule.solution, Median):
        words = f"Its formula gave no usable peak of {Q} this time, so it was found numerically."
        return UpdateText(words, stated, key, True)
    was = tex(numbers.at_slot(scenario, before.parameters, slot))
    now, letter = tex(numbers.at_slot(scenario, theta, slot)), letters_of(model.graph).slot(slot)
    moved = equation(rf"{letter} : \; {was} \to {now}", component=_tint(scenario, slot))
    return UpdateText(words, [moved], key)


def _stages(scenario: Scenario) -> tuple[Stage, ...]:
    model = model_of(scenario)
    return stages_for(model.graph, model.free_slots)


def _plan_for(scenario: Scenario, slot: Slot) -> tuple[Stage, Rule] | None:
    pairs = ((stage, rule) for stage in _stages(scenario) for rule in stage.rules)
    return next((pair for pair in pairs if slot in pair[1].slots), None)


def _movable(scenario: Scenario) -> list[Slot]:
    """List the values that an M-step can move, in the order of the text but with shares last."""
    names, free = moving_names(scenario), model_of(scenario).free_slots
    slots = [slot for slot in free if slot[0] in names]
    shares = {
        it.name
        for stage in _stages(scenario)
        if stage.method is Method.SHARES
        for it in stage.rules
    }
    return sorted(slots, key=lambda slot: (slot[0] in shares, names.index(slot[0]), slot[1]))


def _methods(scenario: Scenario) -> str:
    names, sentences = moving_names(scenario), []
    for is_closed, method in ((True, "In closed form"), (False, "Found numerically")):
        stages = (
            it for it in _stages(scenario) if (it.method is not Method.NUMERICAL) == is_closed
        )
        planned = {rule.name for stage in stages for rule in stage.rules}
        own = [name for name in names if name in planned]
        if len(own) > MOST_NAMED:
            own[MOST_NAMED - 1 :] = [f"{len(own) - MOST_NAMED + 1} more"]
        sentences += [f"{method}: {plain(numbers.listed(own))}."] if own else []
    return " ".join(sentences)


def _method_of(stage: Stage, rule: Rule) -> str:
    others = [*dict.fromkeys(it.name for it in stage.rules if it.name != rule.name)]
    together = f", together with {plain(numbers.listed(others))}" if others else ""
    if stage.method is Method.NUMERICAL:
        return f"It is found numerically{together}, by following the slope of {Q} uphill."
    if stage.method is Method.LINEAR:
        return f"It has a closed form: it solves linear equations{together}, where {Q} is level."
    if isinstance(rule.solution, Median):
        return f"It has a closed form: {Q} is highest at a weighted median."
    return f"It has a closed form, from setting the slope of {Q} to 0."


def _sums(snapshot: Snapshot, data: Completed, rule: Rule, slot: Slot) -> list[str]:
    """Return a closed form with its sums worked out, if it is made of sums."""

    def total(totals: Totals) -> str:
        value = data.summed(totals, slot, snapshot.state.parameters)
        return tex(numbers.operand(snapshot.scenario, value))

    match rule.solution:
        case Ratio(above, below, root):
            ratio = fraction(total(above), total(below))
            if root == 1:
                return [ratio]
            return [rf"\sqrt{{{ratio}}}" if root == 2 else rf"\left({ratio}\right)^{{{1 / root}}}"]
        case Angle(up, across):
            return [rf"\text{{atan2}}({total(up)}, \, {total(across)})"]
    return []


def _share(snapshot: Snapshot, data: Completed, slot: Slot) -> UpdateText:
    scenario, name = snapshot.scenario, slot[0]
    spec, free = spec_of(scenario.model, name), model_of(scenario).free_slots
    every = [(name, at) for at in spec.simplex_at(slot[1])]
    rivals, stated = [it for it in every if it in free], [_equation(snapshot, slot)]
    total = sum(data.weight_on(it) for it in rivals)
    if len(rivals) == 1:
        words = "The shares must add up to 1 and no other is free, so it cannot move."
        return UpdateText(words, stated, is_exception=True)
    if not total > 0:
        return UpdateText("With no share of the data, it stays as it was.", stated, "", True)
    words = "It has a closed form: its expected count, over the total of the counts"
    counts = (tex(numbers.operand(scenario, it)) for it in (data.weight_on(slot), total))
    worked = fraction(*counts)
    if rivals != every:
        fixed = sum(value_at(scenario.start, it) for it in every if it not in rivals)
        words += " that are free, times what the fixed shares leave"
        worked = rf"(1 - {numbers.share(fixed)}) \times {worked}"
    formulas = [_equation(snapshot, slot, worked)] if snapshot.state.iteration else stated
    return UpdateText(f"{words}.", formulas, "An expected count adds up the rows’ shares.")


def _equation(snapshot: Snapshot, slot: Slot, *between: str) -> str:
    scenario = snapshot.scenario
    value = markup.tex(numbers.at_slot(scenario, snapshot.state.parameters, slot))
    letter = letters_of(model_of(scenario).graph).slot(slot)
    return equation(letter, *between, value, component=_tint(scenario, slot))


def _tint(scenario: Scenario, slot: Slot) -> int | None:
    return j if (j := colour_of(scenario, slot)) < scenario.k else None
