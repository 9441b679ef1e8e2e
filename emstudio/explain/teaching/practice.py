"""The next half-step as questions, and the marking of a student's answers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from emstudio.data.cells import parse_number
from emstudio.errors import InputError
from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds import bayes
from emstudio.explain.kinds.families import telling_of
from emstudio.explain.kinds.families.base import Refit
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.kinds.story import Tool
from emstudio.explain.kinds.updates import explain_update, nouns
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.arithmetic import Names, work_out
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Array, Domain, Parameters, Slot
from emstudio.models.specs import ParameterSpec

MOST_ROWS = 12
SHARE_SLACK = 0.002
"""For densities that were rounded to three digits on the way."""
SHARE_STEP = 0.01
"""A share may be rounded to this."""


@dataclass(frozen=True, eq=False)
class Question:
    """One number for a student to work out, with what is needed to mark it."""

    title: str
    component: int
    row: int | None
    slot: Slot | None
    answer: str
    accepted: tuple[float, float]
    """What the right method can give, with rounding on the way."""
    step: float
    """The coarsest that the answer itself may be rounded to."""
    slips: Mapping[str, float]
    """Hints, with the value that the slip would give."""
    advice: str


@dataclass(frozen=True)
class Verdict:
    """Whether an answer is right, and what to tell the student."""

    is_right: bool
    words: str


def is_small(snapshot: Snapshot) -> bool:
    scenario = snapshot.scenario
    is_offered = Tool.PRACTICE in story_of(scenario).tools(scenario)
    return is_offered and len(scenario.data.sample) <= MOST_ROWS


def next_half_step(snapshot: Snapshot) -> Snapshot:
    snapshot.history.state((snapshot.position + 1) // 2)
    return replace(snapshot, position=snapshot.position + 1)


def questions_for(snapshot: Snapshot) -> list[Question]:
    after = next_half_step(snapshot)
    return _of_m_step(after) if snapshot.after_e_step else _of_e_step(after)


def task(snapshot: Snapshot) -> str:
    """In Markdown."""
    scenario, words = snapshot.scenario, snapshot.scenario.words
    if snapshot.after_e_step:
        what = "what is free" if scenario.pins else f"each {markup.plain(words.component.one)}"
        return (
            f"**M-step {snapshot.iteration:,}.** Refit {what} "
            "from these responsibilities. Give three significant digits."
        )
    out_of = "" if scenario.data.sample.trials is None else " out of $m$"
    wanted = (
        "1 for its likeliest and 0 for the rest"
        if scenario.hard
        else "its responsibilities, to two decimals"
    )
    telling = telling_of(scenario)
    return (
        f"**E-step {snapshot.iteration + 1:,}.** From the present parameters, give each "
        f"{markup.plain(words.observation.one)} {wanted}.\n\n"
        f"The {telling.density} of $x${out_of} is ${telling.formula}$."
    )


def working(snapshot: Snapshot, question: Question) -> list[str]:
    after, k = next_half_step(snapshot), snapshot.scenario.k
    if question.slot:
        return explain_update(after, question.slot).formulas
    lines = bayes.formulas(after, question.row or 0)
    return [*lines[: k + 1], lines[-1 if snapshot.scenario.hard else k + 1 + question.component]]


def mark(question: Question, typed: str) -> Verdict:
    try:
        value, last_place = _read(typed)
    except InputError:
        return Verdict(False, "Type a number such as 0.45, or a sum such as 21.3 / 29.9.")
    low, high = question.accepted
    miss, allowed = max(low - value, value - high), min(last_place, question.step) / 2
    slips = [
        hint
        for hint, slip in sorted(question.slips.items(), key=lambda entry: abs(entry[1] - value))
        if abs(value - slip) <= min(last_place / 2, 0.02 * abs(slip) + allowed) + 0.004 * abs(slip)
    ]
    is_rough = last_place > question.step / 2 and question.slot is not None
    if miss <= 0 or (miss <= allowed * (1 + 1e-9) and not (slips and is_rough)):
        return Verdict(True, f"Right: {question.answer}.")
    if miss <= last_place / 2 <= 5.1 * question.step:
        return Verdict(False, "That is rounded too far to tell. Give another digit.")
    if miss <= min(last_place, question.step):
        return Verdict(False, "Very close. Check how you rounded the last digit.")
    return Verdict(False, slips[0] if slips else f"Not yet. {question.advice}")


def _read(typed: str) -> tuple[float, float]:
    """The value, and the size of its last digit: 0 for a sum."""
    text = typed.strip().removesuffix("%").strip()
    scale = 0.01 if typed.strip().endswith("%") else 1
    if plain := re.fullmatch(r"[-+−]?(?=.*\d)\d{0,30}(?:[.,](\d{0,30}))?", text, re.ASCII):
        value = parse_number(text)
        return value * scale, scale * 10.0 ** -len(plain[1] or "")
    return work_out(text.removeprefix("=").replace(",", "."), Names()).value * scale, 0


def _of_e_step(after: Snapshot) -> list[Question]:
    scenario, theta = after.scenario, after.before.parameters
    sample, density = scenario.data.sample, telling_of(scenario).density
    steps = bayes.work_out(scenario, sample, theta)
    unweighted = bayes.work_out(scenario, sample, {**theta, "weight": np.ones(scenario.k)}).shares
    one = scenario.words.component.one
    with np.errstate(over="ignore"):
        slips = {
            f"That is weight × {density}. Divide it by the total over every {one}, so that the row "
            "adds up to 1.": np.exp(steps.log_joint),
            f"That is the {density} alone. Multiply it by the weight, then divide by the total "
            f"over every {one}.": np.exp(steps.log_density),
            f"That leaves out the weights. Multiply each {density} by its weight.": unweighted,
            f"That is the share of the other {one}.": 1 - steps.assigned
            if scenario.k == 2
            else steps.assigned,
        }
    if scenario.hard:
        slips["That is the posterior. Hard assignment rounds the largest up to 1."] = steps.shares
    else:
        winner = (steps.shares == steps.shares.max(axis=0)).astype(float)
        slips[f"EM does not pick a winner: every {one} gets a share."] = winner
    return [
        Question(
            f"Responsibility of {scenario.names[j]} for {bayes.describe(scenario, row)}",
            j,
            row,
            None,
            numbers.share(share := float(steps.assigned[j, row])),
            (share - SHARE_SLACK, share + SHARE_SLACK),
            SHARE_STEP,
            {hint: float(values[j, row]) for hint, values in slips.items()},
            f"Take weight × {density} for each {one}, and divide by their total.",
        )
        for row in range(len(sample))
        for j in range(scenario.k)
    ]


def _of_m_step(after: Snapshot) -> list[Question]:
    scenario, old, new = after.scenario, after.before.parameters, after.state.parameters
    model, sample, telling = (
        scenario.model_as(Mixture),
        scenario.data.sample,
        telling_of(scenario),
    )
    r, stats = model.assign(sample, old)[0], after.before.expectation.statistics
    many = scenario.words.observation.many

    def refitted(shares: Array) -> Parameters:
        summary = model.statistics_given(shares, old)
        return model.m_step(summary, old).parameters

    fair = [new, refitted(r.round(2)), refitted(r.round(3))]
    slips = {
        "That is the old value. Refit it from the responsibilities.": old,
        f"That counts all the {many} equally. Count each by its responsibility.": refitted(r**0),
        f"That gives each of the {many} wholly to one side. Count each by its responsibility.": (
            refitted((r == r.max(axis=0)).astype(float))
        ),
    }

    def question(spec: ParameterSpec, j: int) -> Question:
        name, value = spec.name, float(new[spec.name][j])
        is_share = spec.domain in (Domain.PROBABILITY, Domain.SIMPLEX)
        width = min(abs(value), model.units(new)[name][j]) if value else model.units(new)[name][j]
        slack = SHARE_SLACK if is_share else 0.004 * width
        results = [float(theta[name][j]) for theta in fair]
        own = {
            "That is its total responsibility. Divide it by the number of {many}.": stats.count[j]
        }
        if not spec.is_weight:
            own = telling.slips(name, Refit(scenario, j, stats, new), old)
        return Question(
            f"New {slot_title(scenario, (name, j))}",
            j,
            None,
            (name, j),
            numbers.parameter(scenario, spec, value),
            (min(results) - slack, max(results) + slack),
            SHARE_STEP if is_share else 10.0 ** (numbers.magnitude(max(abs(value), width)) - 1),
            {hint.format(**nouns(scenario)): float(slip) for hint, slip in own.items()}
            | {hint: float(theta[name][j]) for hint, theta in slips.items()},
            markup.unmarked(explain_update(after, (name, j)).words),
        )

    return [
        question(spec, j)
        for j in range(scenario.k)
        for spec in model.specs
        if spec.free_count(model.free[spec.name]) and model.free[spec.name][j]
        if stats.count[j] > 0 and not (spec.shared and j) and spec.name not in telling.by_machine
    ]
