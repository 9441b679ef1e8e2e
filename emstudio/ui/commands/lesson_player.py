"""Leading a reader through a lesson, and from one lesson of the course to the next."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from emstudio.explain.teaching.lesson import Stop, prepare_lesson
from emstudio.explain.views.card import NO_FOCUS
from emstudio.scenarios.scenario import Lesson
from emstudio.scenarios.sources import Listing, built_in
from emstudio.ui.commands.document import Document
from emstudio.ui.commands.opening import Opening
from emstudio.ui.kit.worker import Job
from emstudio.ui.panels.lesson_panel import Place
from emstudio.ui.shell.workspace import Workspace
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.selection import Selection
from emstudio.ui.state.session import Session

PLOTS = {"fit": "trace", "bound": "bound", "landscape": "landscape"}
"""In each view, the panel that a page's `plot` is for."""


class LessonPlayer(QObject):
    """Turns the pages of a lesson, and sets up the run and the view for each."""

    reached = Signal(str, int, bool)
    """In a built-in lesson: its scenario's name, the stop, and whether that is the last."""

    def __init__(
        self,
        session: Session,
        actions: Actions,
        workspace: Workspace,
        selection: Selection,
        document: Document,
        opening: Opening,
    ) -> None:
        super().__init__(session)
        self._session, self._actions, self._workspace = session, actions, workspace
        self._selection, self._document, self._opening = selection, document, opening
        self._lesson: Lesson | None = session.scenario.lesson
        self._stops: list[Stop] = []
        self._at = 0
        self._guesses: dict[int, str] = {}
        self._open = False
        self._arriving_at = 0
        """The stop to begin on once a scenario has opened."""
        session.moved.connect(self._follow)
        workspace.view_changed.connect(self._tell)

    @property
    def is_leading(self) -> bool:
        """Also while the next lesson is being prepared."""
        return self._open

    @property
    def stop(self) -> int:
        return self._at if self._stops else self._arriving_at

    def keep_place(self, stop: int) -> None:
        """Where a lesson that has not been opened yet is to open."""
        self._arriving_at = stop

    def toggle(self) -> None:
        if self._open:
            self.close()
        elif self._stops:
            self._turn_to(self._at)
        else:
            self.open()
        self._tell()

    def close(self) -> None:
        """The place is kept for as long as the scenario is."""
        self._open = False
        self._selection.select(NO_FOCUS)
        self._tell()

    def begin(self, name: str, at: int = 0) -> None:
        def opened() -> None:
            self._arriving_at = at
            self.open()

        in_passing = self._actions.present.isChecked()  # a clicker cannot answer a question
        self._opening.open_scenario(name, opened, ask=not in_passing)

    def turn(self, by: int) -> None:
        if not self._stops:
            self._go_on()
        elif 0 <= self._at + by < len(self._stops):
            self._turn_to(self._at + by)
        elif neighbour := self._neighbour(by):
            self.begin(neighbour.name, min(by, 0))

    def guess(self, choice: int) -> None:
        if self._stops and (stop := self._stops[self._at]).is_asking:
            self._guesses[stop.number] = [*stop.page.choices][choice]
            self.turn(1)

    def _neighbour(self, by: int) -> Listing | None:
        course, lesson = built_in(), self._lesson
        titles = lesson and (lesson.scenario.title, lesson.title)
        for at, listing in enumerate(course):
            if (listing.title, listing.lesson) == titles and 0 <= at + by < len(course):
                return course[at + by]
        return None

    def _follow(self) -> None:
        lesson = self._session.scenario.lesson
        if lesson is not self._lesson:
            self._lesson, self._stops, self._guesses, self._arriving_at = lesson, [], {}, 0
            if self._open and lesson:  # once the opening is done
                QTimer.singleShot(0, self, self._go_on)
            self._open &= lesson is not None
        self._tell()

    def _go_on(self) -> None:
        if self._open and not self._stops and self._session.worker.job is None:
            self.open()

    def open(self, then: Callable[[], None] = lambda: None) -> None:
        """Prepare the lesson, and show its page before calling `then`."""
        lesson = self._session.scenario.lesson
        if lesson is None:
            return

        def ready(stops: list[Stop]) -> None:
            self._stops, self._at = stops, self._arriving_at % len(stops)
            if self._open:
                self._turn_to(self._at)
                then()

        def refused(reason: str) -> None:
            self.close()
            self._session.refused.emit(reason)

        job = Job(
            "Preparing the lesson", lambda job: prepare_lesson(lesson, job.report), ready, refused
        )
        self._open = True
        self._session.worker.start(job)
        self._tell()

    def _turn_to(self, at: int) -> None:
        self._open, self._at = True, at
        stop, actions, workspace = self._stops[at], self._actions, self._workspace
        page = stop.page
        actions.practice.setChecked(False)
        self._session.visit(stop.run, stop.snapshot)
        actions.show_truth.setChecked(page.truth)
        actions.near_peak.setChecked(page.zoom)
        for name, action in actions.overlays.items():
            action.setChecked(name in page.show)
        self._selection.select(stop.focus)
        if page.view in PLOTS:
            workspace.named[PLOTS[page.view]].plot_along(stop.plotted)
        if page.experiment:
            actions.experiments[page.experiment].trigger()
        actions.views[page.view].trigger()
        if listing := self._neighbour(0):
            self.reached.emit(listing.name, at, stop is self._stops[-1])

    def _tell(self) -> None:
        workspace, place = self._workspace, None
        if self._open and self._stops and self._lesson:
            stop, session = self._stops[self._at], self._session
            here = session.run, session.run.position, workspace.view
            following = self._neighbour(1) if stop is self._stops[-1] else None
            place = Place(
                self._lesson.title,
                self._stops,
                stop,
                self._guesses.get(stop.number),
                here == (stop.run, stop.snapshot.position, stop.page.view),
                following.lesson if following else "",
            )
        workspace.lesson.show_place(place, self._open)
        workspace.arrange()
        self._actions.lesson.setChecked(self._open)
        self._actions.resume_lesson.setEnabled(bool(place and not place.is_on_path))
