"""The next half-step as questions, and the marking of a student's answers."""

import re
from dataclasses import dataclass, replace
from math import inf

from emstudio.data.cells import parse_number
from emstudio.errors import InputError
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.counts.quiz import CountsQuiz
from emstudio.explain.kinds.mixture.quiz import MixtureQuiz
from emstudio.explain.kinds.quiz import Form, Question, Quiz, trimmed
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.kinds.story import Tool
from emstudio.explain.text import numbers
from emstudio.explain.text.arithmetic import Names, from_handwriting, work_out
from emstudio.scenarios.scenario import Scenario

MOST_ROWS = 12
QUIZZES: dict[str, Quiz] = {"mixture": MixtureQuiz(), "counts": CountsQuiz()}
"""By kind of model, for those whose story offers practice."""
UNREADABLE = "That cannot be worked out. Type a number, or a sum with + - * / ^ ( ) and C(n, k)."


@dataclass(frozen=True)
class Verdict:
    """Whether an answer is right, and what to tell the student."""

    is_right: bool
    words: str


def is_small(snapshot: Snapshot) -> bool:
    scenario = snapshot.scenario
    is_offered = Tool.PRACTICE in story_of(scenario).tools(scenario)
    return is_offered and len(scenario.data.sample) <= MOST_ROWS


def quiz_of(scenario: Scenario) -> Quiz:
    return QUIZZES[scenario.blueprint.kind]


def next_half_step(snapshot: Snapshot) -> Snapshot:
    snapshot.history.state((snapshot.position + 1) // 2)
    return replace(snapshot, position=snapshot.position + 1)


def form_for(snapshot: Snapshot) -> Form:
    quiz, after = quiz_of(snapshot.scenario), next_half_step(snapshot)
    return quiz.m_step(after) if snapshot.after_e_step else quiz.e_step(after)


def questions_for(snapshot: Snapshot) -> list[Question]:
    return form_for(snapshot).questions


def mark(question: Question, typed: str) -> Verdict:
    try:
        value, last_place = _read(typed)
    except InputError:
        return Verdict(False, UNREADABLE)
    low, high = question.accepted
    # A sum may be made of rounded numbers, so it has the room of the coarsest rounding.
    miss, allowed = max(low - value, value - high), min(last_place or inf, question.step) / 2
    slips = [
        hint
        for hint, slip in sorted(question.slips.items(), key=lambda entry: abs(entry[1] - value))
        if abs(value - slip) <= min(last_place / 2, 0.02 * abs(slip) + allowed) + 0.004 * abs(slip)
    ]
    is_rough = (last_place or inf) > question.step / 2 and question.slot is not None
    if miss <= 0 or (miss <= allowed * (1 + 1e-9) and not (slips and is_rough)):
        return Verdict(True, f"Right: {question.answer}.")
    if miss <= last_place / 2 <= 5.1 * question.step:
        return Verdict(False, "That is rounded too far to tell. Give another digit.")
    if miss <= min(last_place, question.step):
        return Verdict(False, "Very close. Check how you rounded the last digit.")
    return Verdict(False, slips[0] if slips else f"Not yet. {question.advice}")


def value_of_sum(typed: str) -> str:
    """Empty for a bare number, and for what cannot be worked out."""
    try:
        value, last_place = _read(typed)
    except InputError:
        return ""
    return "" if last_place else trimmed(numbers.significant(value, 5))


def _read(typed: str) -> tuple[float, float]:
    """The value, and the size of its last digit: 0 for a sum."""
    text = typed.strip().removesuffix("%").strip()
    scale = 0.01 if typed.strip().endswith("%") else 1
    if plain := re.fullmatch(r"[-+−]?(?=.*\d)\d{0,30}(?:[.,](\d{0,30}))?", text, re.ASCII):
        value = parse_number(text)
        return value * scale, scale * 10.0 ** -len(plain[1] or "")
    return work_out(from_handwriting(text.removeprefix("=")), Names()).value * scale, 0
