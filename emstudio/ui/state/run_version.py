"""One version of the run: what an opening, an edit or a lesson's page puts on screen."""

from dataclasses import dataclass, replace
from functools import partial

from emstudio.engine.run import history_of
from emstudio.explain.core.chart import Chart
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import chart_for
from emstudio.explain.output.report import ReportedRun
from emstudio.models.parameters import Progress
from emstudio.scenarios.lesson import MOST_GHOSTS
from emstudio.scenarios.naming import renamed_alike, run_renamed
from emstudio.scenarios.scenario import Scenario, ScenarioRun, scenario_of


@dataclass(eq=False)
class RunVersion:
    """A run that is ready to be shown."""

    run: ScenarioRun
    chart: Chart
    earlier: tuple[Snapshot, ...] = ()
    caption: str = ""
    """Of the edit that made it."""
    furthest: int = 0
    is_page: bool = False
    """Of a lesson, and so no work of the user's."""
    is_play: bool = False
    """Edited from such a page."""
    is_hall_drag: bool = False
    """Made by a drag while presenting, which the clicker can take back."""
    is_improvised: bool = False
    """Made while presenting, by a drag or from a page, and so no work of the user's either."""
    is_rename: bool = False
    """It is the run before it, in other words."""
    first: Scenario | None = None
    """The scenario that was opened, with the renames since. None if there are none."""

    @property
    def scenario(self) -> Scenario:
        return scenario_of(self.run)

    @property
    def is_work(self) -> bool:
        return not (self.is_page or self.is_improvised)

    def snapshot(self, position: int) -> Snapshot:
        run = self.run
        return Snapshot(scenario_of(run), history_of(run), self.chart, position, self.earlier)

    def followed_by(self, scenario: Scenario, caption: str) -> "RunVersion":
        """A new run, with this one as its ghost if it is about the same thing."""
        run, old, chart = ReportedRun(scenario), scenario_of(self.run), self.chart
        same_quantity = (scenario.title, scenario.value_names) == (old.title, old.value_names)
        chart = chart_for(scenario, chart if same_quantity else None)
        earlier = self.earlier
        if self.furthest >= 2:
            earlier = (*earlier, replace(self.snapshot(self.furthest), earlier=()))
        earlier = earlier[-MOST_GHOSTS:] if same_quantity else ()
        is_play = self.is_page or self.is_play
        return RunVersion(run, chart, earlier, caption, is_play=is_play, first=self.first)

    def renamed_to(self, scenario: Scenario, opening: Scenario, caption: str) -> "RunVersion":
        """The same run. Its ghosts take the new words too, as they are matched by them."""
        alike = partial(renamed_alike, before=self.scenario, after=scenario)
        return RunVersion(
            run_renamed(self.run, scenario),
            self.chart,
            tuple(replace(ghost, scenario=alike(ghost.scenario)) for ghost in self.earlier),
            caption,
            self.furthest,
            is_play=self.is_page or self.is_play,
            is_rename=True,
            first=alike(self.first or opening),
        )

    def take_place_of(self, other: "RunVersion") -> None:
        """On the other side of a rename, which moves nothing when it is undone or redone."""
        if history_of(self.run) is history_of(other.run):  # or a page has been turned since
            self.run.seek(other.run.position)
            self.chart, self.furthest = other.chart, other.furthest


def run_for(scenario: Scenario, progress: Progress) -> ScenarioRun:
    """At the position that the scenario opens on."""
    run, goal = ReportedRun(scenario), scenario.position // 2
    history_of(run).state(goal, lambda state: progress(state.iteration / goal))
    run.seek(scenario.position)
    return run


def first_version(run: ScenarioRun) -> RunVersion:
    scenario = scenario_of(run)
    chart = chart_for(scenario)
    if scenario.can_show(scenario.shown):  # an option may have changed the columns since
        chart = chart.showing(scenario.shown)
    return RunVersion(run, chart, furthest=run.position)
