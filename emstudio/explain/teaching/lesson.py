"""A lesson made ready to show: each page's run is computed, and its numbers are filled in."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from emstudio.engine.run import history_of
from emstudio.errors import InputError, located, require_choice, require_whole
from emstudio.explain.core.slices import free_slots
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import chart_for, story_of
from emstudio.explain.kinds.story import FINDERS
from emstudio.explain.teaching.quantities import Quantities, moved_to
from emstudio.explain.text import markup, numbers, tex
from emstudio.explain.text.arithmetic import work_out
from emstudio.explain.views.card import NO_FOCUS, Focus
from emstudio.explain.views.help_pages import topics
from emstudio.models.parameters import Progress, Slot
from emstudio.scenarios.configuring import with_options
from emstudio.scenarios.lesson import Page
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Lesson, Scenario, ScenarioRun, scenario_of

MOST_MISTAKES = 8
_MARKS = r"\\.|\$\$?|`([^`]*)`|`|\[[^\]`$]*\]\([^)]*\)"
"""An escaped character, a formula's edge, a number, a stray `, or a link."""
_FORMAT = re.compile(r"(.*?)(?:\|\s*(\d?)(%?)\s*)?", re.DOTALL)


@dataclass(frozen=True, eq=False)
class Stop:
    """What one press of the clicker shows: a page, or the answer to its question."""

    number: int
    page: Page
    run: ScenarioRun
    snapshot: Snapshot
    text: str
    focus: Focus
    plotted: tuple[Slot, ...]
    answer: str | None = None
    """The right choice, once it is out."""

    @property
    def is_asking(self) -> bool:
        return bool(self.page.choices) and self.answer is None


def prepare_lesson(lesson: Lesson, progress: Progress) -> list[Stop]:
    """Raises InputError with a line for each page that has a mistake."""
    base = replace(lesson.scenario, lesson=lesson)
    chart = None
    runs: dict[str, ScenarioRun] = {}
    stops: list[Stop] = []
    mistakes = []
    for number, page in enumerate(lesson.pages, 1):
        progress(number / len(lesson.pages))
        try:
            if (key := repr(page.changes)) not in runs:
                runs[key] = ScenarioRun(with_options(base, Options(**page.changes)))
            run = runs[key]
            others = [
                replace(other.snapshot, earlier=()) for other in stops if other.run is not run
            ]
            if page.compare and not others:
                raise InputError("compare needs an earlier page with another start or model.")
            ghost = tuple(others[-1:] if page.compare else ())
            chart = chart_for(scenario_of(run), chart)
            start = Snapshot(scenario_of(run), history_of(run), chart, 0, ghost)
            stops += _stops_of(number, page, run, start, progress)
        except InputError as error:
            mistakes.append(f"Lesson page {number}: {error}")
    if len(mistakes) > MOST_MISTAKES:
        mistakes[MOST_MISTAKES - 1 :] = [f"And {len(mistakes) - MOST_MISTAKES + 1} more pages."]
    if mistakes:
        raise InputError("\n".join(mistakes))
    return stops


def _stops_of(
    number: int, page: Page, run: ScenarioRun, start: Snapshot, progress: Progress
) -> Iterator[Stop]:
    snapshot, scenario = moved_to(start, page.position, progress), start.scenario
    if page.truth and snapshot.comparison is None:
        raise InputError("truth needs a column of true labels in [model], or a [truth].")
    for overlay in page.show:
        require_choice("thing to show", overlay, snapshot.chart.overlays)
    if page.experiment:
        require_choice("experiment", page.experiment, story_of(scenario).experiments)
    with located("select"):
        focus = _focus(snapshot, page.select)
    with located("plot"):
        plotted = _plotted(scenario, page)
    names = Quantities(snapshot, progress, focus.row)
    stop = Stop(number, page, run, snapshot, filled_in(page.text, names), focus, plotted)
    if not page.choices:
        yield stop
        return
    right = []
    for choice, condition in page.choices.items():
        with located(f"The choice {choice!r}"):
            if work_out(condition, names).value:
                right.append(choice)
    if len(right) != 1:
        raise InputError(f"Exactly one choice must hold, but in this run {len(right)} do.")
    later = moved_to(snapshot, snapshot.position + 1 if page.then is None else page.then, progress)
    text = filled_in(page.answer, replace(names, snapshot=later))
    yield replace(stop, focus=replace(focus, is_asked_about=True))
    yield replace(stop, snapshot=later, text=text, answer=right[0])


def filled_in(text: str, names: Quantities) -> str:
    """With each `sum` replaced by its value, and the components' names in their colours."""
    in_formula, scenario = False, names.snapshot.scenario
    spaced = {
        " ".join(name.split()): j for j, name in enumerate(scenario.names) if len(name.strip()) > 1
    }
    called = (r"\s+".join(map(re.escape, name.split())) for name in sorted(spaced, key=len)[::-1])
    marks = re.compile("|".join([_MARKS, *(rf"\b{pattern}\b" for pattern in called)]), re.DOTALL)

    def replacement(found: re.Match[str]) -> str:
        nonlocal in_formula
        if found[0] == "`":
            raise InputError("A ` opens a number, but no second one closes it.")
        if (j := spaced.get(" ".join(found[0].split()))) is not None and not in_formula:
            return markup.name(scenario, j)
        if found[1] is None:
            in_formula ^= found[0].startswith("$")
            return found[0]
        with located(f"`{found[1][:60]}`"):
            number = _written(found[1], names)
        return markup.tex(number).replace(",", r"\,").replace("%", r"\%") if in_formula else number

    result = marks.sub(replacement, text.strip())
    if in_formula:
        raise InputError(r"A $ opens a formula, but no second one closes it. For money, write \$.")
    for target in re.findall(r"\]\(([^)]*)\)", re.sub(r"\$+[^$]*\$+", "", text)):
        require_choice("link", target, (f"#{topic}" for topic in topics()))
    for formula in markup.formulas_in(result):
        with located(f"${formula[:60]}$"):
            tex.check(formula)
    return result


def _written(source: str, names: Quantities) -> str:
    parts = _FORMAT.fullmatch(source)
    calculation, decimals, percent = parts.groups() if parts else (source, "", "")
    quantity = work_out(calculation, names)
    if percent:
        return f"{numbers.fixed(100 * quantity.value, int(decimals or 0))}%"
    return numbers.fixed(quantity.value, int(decimals)) if decimals else str(quantity)


def _focus(snapshot: Snapshot, select: int | str | None) -> Focus:
    scenario = snapshot.scenario
    if select is None:
        return NO_FOCUS
    if isinstance(select, int):
        return Focus(row=require_whole("The row", select, 1, len(scenario.data.sample)) - 1)
    if select in FINDERS:
        return Focus(row=story_of(scenario).find(snapshot, select))
    if select.partition(":")[0] not in scenario.start:
        raise InputError(f"Give a row's number, NAME:2, or one of: {', '.join(FINDERS)}.")
    return Focus(slot=_slot(scenario, select))


def _plotted(scenario: Scenario, page: Page) -> tuple[Slot, ...]:
    slots = tuple(_slot(scenario, text) for text in page.plot)
    if len(slots) > 2 or len(set(slots)) < len(slots):
        raise InputError("Name one value, or two different ones.")
    free = free_slots(scenario.model)
    if page.view in ("bound", "landscape") and not set(slots) <= set(free):
        offered = ", ".join(_written_slot(scenario, slot) for slot in free[:12])
        raise InputError(f"This view can plot only: {offered or 'free values'}.")
    return slots


def _slot(scenario: Scenario, text: str) -> Slot:
    """NAME:2:1 has an index for each axis. Those left out are 1."""
    name, *given = text.split(":")
    require_choice("parameter", name, scenario.start)
    shape = scenario.start[name].shape
    indices = [*given, *"1" * (len(shape) - len(given))]
    if len(indices) > len(shape) or not all(
        index in map(str, range(1, size + 1)) for index, size in zip(indices, shape, strict=True)
    ):
        raise InputError(f"Write {name}{''.join(f':1 to {size}' for size in shape)}, not {text!r}.")
    if not shape:
        return name, 0
    return name, int(np.ravel_multi_index([int(index) - 1 for index in indices], shape))


def _written_slot(scenario: Scenario, slot: Slot) -> str:
    indices = np.unravel_index(slot[1], scenario.start[slot[0]].shape)
    return ":".join([slot[0], *(str(index + 1) for index in indices)])
