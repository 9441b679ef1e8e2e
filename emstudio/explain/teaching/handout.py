"""One iteration as an exercise on paper, and its worked solution. Both are Markdown."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.quiz import Form, Given, Help, Question, Section
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.teaching import practice
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.credit import credit_line

BLANK = "&nbsp;" * 22


def sheet(snapshot: Snapshot, title: str = "") -> str:
    scenario, number = snapshot.scenario, snapshot.position // 2 + 1
    e_step, m_step = _forms(snapshot)
    model = markup.plain(story_of(scenario).title(scenario))
    return "\n\n".join(
        [
            f"# {markup.plain(title or scenario.title)}: one iteration of EM",
            # The model comes first, where no line can break inside its "K = 2".
            f"The model: {model}. {practice.quiz_of(scenario).setting(scenario)}",
            *(table_of(section) for section in e_step.sections if not section.questions),
            f"## E-step {number:,}",
            e_step.task,
            *(table_of(section) for section in e_step.sections if section.questions),
            f"## M-step {number:,}",
            m_step.task if m_step.questions else "No value is free to refit.",
            *(table_of(section) for section in m_step.sections if section.questions),
            *filter(None, [markup.plain(credit_line(scenario))]),
        ]
    )


def solution(snapshot: Snapshot, title: str = "") -> str:
    e_step, m_step = _forms(snapshot)
    states = snapshot.state, snapshot.history.state(snapshot.state.iteration + 1)
    old, new = (numbers.likelihood(state.log_likelihood) for state in states)
    return "\n\n".join(
        [
            f"# {markup.plain(title or snapshot.scenario.title)}: solution",
            *(table_of(section) for section in e_step.sections if not section.questions),
            "## E-step",
            *_worked(e_step),
            "## M-step",
            *_worked(m_step),
            f"The log-likelihood goes from {old} to {new}.",
            *filter(None, [markup.plain(credit_line(snapshot.scenario))]),
        ]
    )


@lru_cache(maxsize=1)  # a sheet is followed by its solution
def _forms(snapshot: Snapshot) -> tuple[Form, Form]:
    first = replace(snapshot, position=snapshot.position // 2 * 2)
    return practice.form_for(first), practice.form_for(practice.next_half_step(first))


def _worked(form: Form) -> Iterator[str]:
    """The answers at a glance, and then the working. What a topic's questions share comes once."""
    yield from (table_of(section, is_solved=True) for section in form.sections if section.questions)
    for topic, group in groupby(_helps(form), lambda help: help.topic):
        yield f"### {markup.plain(numbers.capitalised(topic))}"
        own = list(group)
        blocks = [block for help in own for block in (*help.sources, *help.working)]
        # What every answer ends on, such as who wins the row, still comes last.
        ends = {help.working[-1] for help in own}
        yield from sorted(dict.fromkeys(blocks), key=lambda block: ends == {block})


def _helps(form: Form) -> Iterator[Help]:
    """A total that several new parameters need is added up only for the first."""
    shown: set[tuple[str, str]] = set()
    for question in form.questions:
        help = question.help
        if question.slot:
            totals = list(zip(help.sources[::2], help.sources[1::2], strict=True))
            new = [block for total in totals if total not in shown for block in total]
            help = replace(help, sources=new)
            shown.update(totals)
        yield help


def table_of(section: Section, is_solved: bool = False) -> str:
    def written(cell: Given | Question) -> str:
        if isinstance(cell, Question):
            return cell.answer if is_solved else BLANK
        text = markup.plain(cell.text)
        return text if cell.component is None else markup.tinted(text, cell.component)

    rows = [[*map(written, row)] for row in (section.heading, *section.rows)]
    width = max(map(len, rows))
    columns = zip(*(row + [""] * (width - len(row)) for row in rows), strict=True)
    return markup.table([*zip(*filter(any, columns), strict=True)])
