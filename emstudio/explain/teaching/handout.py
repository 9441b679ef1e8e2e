"""One iteration as an exercise on paper, and its worked solution. Both are Markdown."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.quiz import Form, Given, Question, Section
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.teaching import practice
from emstudio.explain.text import markup, numbers

BLANK = "&nbsp;" * 22


def sheet(snapshot: Snapshot, title: str = "") -> str:
    first, middle, _ = _iteration(snapshot)
    scenario, e_step, m_step = first.scenario, practice.form_for(first), practice.form_for(middle)
    model = markup.plain(story_of(scenario).title(scenario))
    return "\n\n".join(
        [
            f"# {markup.plain(title or scenario.title)}: one iteration of EM",
            f"{practice.quiz_of(scenario).setting(scenario)} The model: {model}.",
            *(_table(section) for section in e_step.sections if not section.questions),
            f"## E-step {middle.iteration:,}",
            e_step.task,
            *(_table(section) for section in e_step.sections if section.questions),
            f"## M-step {middle.iteration:,}",
            m_step.task if m_step.questions else "No value is free to refit.",
            *(_table(section) for section in m_step.sections if section.questions),
        ]
    )


def solution(snapshot: Snapshot, title: str = "") -> str:
    first, middle, last = _iteration(snapshot)
    old, new = (numbers.likelihood(moment.state.log_likelihood) for moment in (first, last))
    e_step = practice.form_for(first)
    return "\n\n".join(
        [
            f"# {markup.plain(title or first.scenario.title)}: solution",
            *(_table(section) for section in e_step.sections if not section.questions),
            "## E-step",
            *_worked(e_step),
            "## M-step",
            *_worked(practice.form_for(middle)),
            f"The log-likelihood goes from {old} to {new}.",
        ]
    )


def _iteration(snapshot: Snapshot) -> tuple[Snapshot, Snapshot, Snapshot]:
    first = replace(snapshot, position=snapshot.position // 2 * 2)
    middle = practice.next_half_step(first)
    return first, middle, practice.next_half_step(middle)


def _worked(form: Form) -> Iterator[str]:
    """The answers at a glance, and then the working. What a topic's questions share comes once."""
    yield from (_table(section, is_solved=True) for section in form.sections if section.questions)
    helps = (question.help for question in form.questions)
    for topic, group in groupby(helps, lambda help: help.topic):
        yield f"### {markup.plain(numbers.capitalised(topic))}"
        yield from dict.fromkeys(
            block for help in group for block in (*help.sources, *help.working)
        )


def _table(section: Section, is_solved: bool = False) -> str:
    def written(cell: Given | Question) -> str:
        if isinstance(cell, Question):
            return cell.answer if is_solved else BLANK
        text = markup.plain(cell.text)
        return text if cell.component is None else markup.tinted(text, cell.component)

    rows = [[*map(written, row)] for row in (section.heading, *section.rows)]
    width = max(map(len, rows))
    columns = zip(*(row + [""] * (width - len(row)) for row in rows), strict=True)
    return markup.table([*zip(*filter(any, columns), strict=True)])
