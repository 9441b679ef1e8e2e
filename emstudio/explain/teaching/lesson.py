"""A lesson made ready to show: each page's run is computed, and its numbers are filled in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from emstudio.engine.run import history_of
from emstudio.errors import InputError, located, require_choice
from emstudio.explain.core.own_shares import NO_SHARES, OwnShares
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import chart_for, story_of
from emstudio.explain.kinds.story import Tool
from emstudio.explain.teaching import pointing
from emstudio.explain.teaching.hands import Hands
from emstudio.explain.teaching.page_text import checked
from emstudio.explain.teaching.quantities import Quantities, moved_to
from emstudio.explain.teaching.tasks import ReadyTask, prepare_task
from emstudio.explain.text import markup
from emstudio.explain.text.arithmetic import work_out
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.pictures import STEPS, SUBJECTS, require_suitable
from emstudio.explain.views.score import Challenge
from emstudio.models.parameters import Progress, Slot
from emstudio.scenarios.configuring import with_options
from emstudio.scenarios.lesson import VIEWS, Page
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Lesson, Scenario, ScenarioRun, scenario_of
from emstudio.scenarios.sources import built_in, load

MOST_MISTAKES = 8


@dataclass(frozen=True)
class Option:
    """A choice in a prediction, as it is shown. Its texts are Markdown."""

    words: str
    is_right: bool
    why: str


@dataclass(frozen=True, eq=False)
class Stop:
    """What one press of the clicker shows: a page, or the answer to its question."""

    number: int
    page: Page
    view: str
    run: ScenarioRun
    snapshot: Snapshot
    played_from: int
    """The position from which the run is played up to the snapshot's."""
    text: str
    focus: Focus
    own: OwnShares
    plotted: tuple[Slot, ...]
    working: str = ""
    task: ReadyTask | None = None
    options: Sequence[Option] = ()
    challenge: Challenge | None = None
    answer: str | None = None
    """The explanation of a prediction, once it is out."""

    @property
    def is_asking(self) -> bool:
        return bool(self.options) and self.answer is None


def prepare_lesson(lesson: Lesson, progress: Progress) -> list[Stop]:
    """Raises InputError with a line for each page that has a mistake."""
    runs = _Runs(lesson)
    stops: list[Stop] = []
    mistakes = []
    for number, page in enumerate(lesson.pages, 1):
        progress(number / len(lesson.pages))
        try:
            stops += _stops_of(number, page, *runs.start_of(page, stops), progress)
        except InputError as error:
            mistakes.append(f"Lesson page {number}: {error}")
    if len(mistakes) > MOST_MISTAKES:
        mistakes[MOST_MISTAKES - 1 :] = [f"And {len(mistakes) - MOST_MISTAKES + 1} more pages."]
    if mistakes:
        raise InputError("\n".join(mistakes))
    return [replace(stop, challenge=_challenge(stop, stops)) for stop in stops]


def _challenge(stop: Stop, stops: Sequence[Stop]) -> Challenge:
    def start_of(stop: Stop) -> float:
        return stop.snapshot.history.states[0].log_likelihood

    shown = []
    for other in stops:
        is_alike = other.snapshot.scenario.data.sample is stop.snapshot.scenario.data.sample
        if is_alike and "score" in other.page.panels:
            shown += [start_of(other), other.snapshot.state.log_likelihood]
            shown += other.task.scores if other.task else ()
    reach = (min(shown), max(shown)) if shown else None
    return Challenge(start_of(stop), stop.task.page.goal if stop.task else None, reach)


class _Runs:
    """Pages with the same scenario share its axes, and with the same changes, its run."""

    def __init__(self, lesson: Lesson) -> None:
        self._lesson = lesson
        self._scenarios: dict[str | None, Scenario] = {None: lesson.scenario}
        self._runs: dict[str, ScenarioRun] = {}

    def start_of(self, page: Page, earlier: Sequence[Stop]) -> tuple[ScenarioRun, Snapshot]:
        if page.scenario not in self._scenarios and page.scenario is not None:
            require_choice("scenario", page.scenario, [listing.name for listing in built_in()])
            self._scenarios[page.scenario] = load(page.scenario, Options())
        if (key := repr((page.scenario, page.changes))) not in self._runs:
            base = replace(self._scenarios[page.scenario], lesson=self._lesson)
            self._runs[key] = ScenarioRun(with_options(base, Options(**page.changes)))
        run = self._runs[key]
        alike = [stop for stop in earlier if stop.page.scenario == page.scenario]
        others = [replace(stop.snapshot, earlier=()) for stop in alike if stop.run is not run]
        if page.compare and not others:
            raise InputError("compare needs an earlier page with another start or model.")
        ghost = tuple(others[-1:] if page.compare else ())
        chart = chart_for(scenario_of(run), alike[-1].snapshot.chart if alike else None)
        return run, Snapshot(scenario_of(run), history_of(run), chart, 0, ghost)


def _stops_of(
    number: int, page: Page, run: ScenarioRun, start: Snapshot, progress: Progress
) -> Iterator[Stop]:
    first = moved_to(start, page.position, progress)
    snapshot = first if page.play is None else moved_to(first, page.play, progress)
    if snapshot.position < first.position:
        raise InputError("play must not come before position.")
    parts = _check_stage(page, snapshot)
    views = [SUBJECTS[key].view for key in page.panels if key != STEPS]
    view = page.view or next(filter(None, views), VIEWS[0])
    with located("select"):
        focus = pointing.focus_on(snapshot, page.select)
    with located("plot"):
        plotted = pointing.plotted(start.scenario, page.plot, view)
    with located("shares"):
        own = pointing.shares_for(snapshot, page.shares, focus.row)
    names, task = Quantities(snapshot, progress, Hands(focus.row, own)), None
    if page.task:
        with located("task"):
            task = prepare_task(page.task, names, parts)
        names = task.page
    text = checked(page.text, names, parts)
    stop = Stop(number, page, view, run, snapshot, first.position, text, focus, own, plotted)
    if not page.choices:
        yield replace(stop, task=task, working=_working(page, names, focus, parts))
        return
    later = moved_to(snapshot, snapshot.position + 1 if page.then is None else page.then, progress)
    kept = own if later.position == snapshot.position else NO_SHARES
    afterwards = replace(names, snapshot=later)
    stop = replace(stop, options=_options(page, names, parts))
    yield replace(stop, focus=replace(focus, is_asked_about=True))
    yield replace(
        stop,
        snapshot=later,
        played_from=min(snapshot.position + 1, later.position),
        own=kept,
        answer=checked(page.answer, afterwards, parts),
        working=_working(page, afterwards, focus, parts),
    )


def _check_stage(page: Page, snapshot: Snapshot) -> list[str]:
    """Returns the parts of its panels, whole and by component."""
    scenario = snapshot.scenario
    if (page.truth or "truth" in page.panels) and not (page.truth and snapshot.comparison):
        raise InputError(
            "truth needs a column of true labels in [model], or a [truth]."
            if page.truth
            else "The panel truth needs truth = true."
        )
    if page.practice and Tool.PRACTICE not in story_of(scenario).tools(scenario):
        raise InputError("There is no practice for this model.")
    for overlay in page.show:
        require_choice("thing to show", overlay, snapshot.chart.overlays)
    if page.experiment:
        require_choice("experiment", page.experiment, story_of(scenario).experiments)
    whole: dict[str, None] = {}
    for key in page.panels:
        require_choice("panel", key, [*(key for key in SUBJECTS if key != "explanation"), STEPS])
        if key != STEPS:
            require_suitable(key, scenario)
            whole |= dict.fromkeys(SUBJECTS[key].parts)
    parts = [*whole, *(f"{part}-{j + 1}" for part in whole for j in range(scenario.k))]
    for part in page.hide:
        require_choice("part to hide", part, parts)
    return parts


def _options(page: Page, names: Quantities, parts: list[str]) -> list[Option]:
    options = []
    for choice in page.choices:
        with located(f"The choice {choice.words!r}"):
            is_right = bool(work_out(choice.condition, names).value)
            if choice.why is None:
                options.append(Option(markup.plain(choice.words), is_right, ""))
            else:
                words, why = (checked(text, names, parts) for text in (choice.words, choice.why))
                options.append(Option(words, is_right, why))
    if (right := sum(option.is_right for option in options)) != 1:
        raise InputError(f"Exactly one choice must hold, but in this run {right} do.")
    return options


def _working(page: Page, names: Quantities, focus: Focus, parts: list[str]) -> str:
    if isinstance(page.working, str):
        with located("working"):
            return checked(page.working, names, parts)
    if not page.working:
        return ""
    card = card_for(names.snapshot, focus, page.truth, prompts=False)
    return "\n\n".join([*map(markup.plain, card.warnings), *card.blocks])
