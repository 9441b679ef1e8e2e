"""Keeping the place between launches, and going back to it."""

from dataclasses import replace

from PySide6.QtCore import QObject, QTimer

from emstudio.errors import InputError
from emstudio.models.parameters import Progress
from emstudio.scenarios.lesson import FURTHEST_POSITION
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.sources import load
from emstudio.scenarios.storage import is_scenario, read_scenario
from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.documents.documents import Documents
from emstudio.ui.shell.workspace import Workspace
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.bookmark import Bookmark, stamp_of
from emstudio.ui.state.preferences import Preferences
from emstudio.ui.state.session import Session

DELAY_MS = 1000
KEY = "place"


class Resuming(QObject):
    """Notes the place soon after each move, so that even a crash keeps it, and returns there."""

    def __init__(
        self,
        session: Session,
        actions: Actions,
        workspace: Workspace,
        documents: Documents,
        lesson_player: LessonPlayer,
        preferences: Preferences,
    ) -> None:
        super().__init__(session)
        self._session, self._actions, self._workspace = session, actions, workspace
        self._documents, self._document = documents, documents.scenario
        self._lesson_player, self._preferences = lesson_player, preferences
        self._left = Bookmark()
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self._note)
        moves = session.moved, workspace.view_changed, actions.lesson.toggled, documents.changed
        for signal in moves:
            signal.connect(self._note_soon)

    def note_now(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self._note()

    def begin(self, left: Bookmark, goes_back: bool) -> None:
        """Go back to the place that was left. A file is first read in the background."""
        self._left = left
        if not goes_back:
            self._note_soon()
        elif left.origin.path:
            self._reopen(left)
        elif left.origin.source == self._document.origin.source:
            self._go_to(left)

    def follow_recovery(self, copy: str) -> None:
        """Give recovered work its file and its lesson's page, which its safety copy lacks."""
        left, path = self._left, self._left.origin.path
        if copy != left.copy:
            return
        is_same = path is not None and stamp_of(path) == left.origin.stamp
        self._document.adopt(left.origin, is_saved=False, may_write_there=is_same)
        if left.shows_edit:
            self._lesson_player.keep_place(left.stop)
        else:
            self._go_to(left)

    def _note_soon(self) -> None:
        if self._documents.keeps_copies and not self._timer.isActive():
            self._timer.start()

    def _note(self) -> None:
        session, document = self._session, self._document
        is_on_detour = self._lesson_player.is_on_detour
        here = Bookmark(
            document.origin,
            min(session.target, FURTHEST_POSITION),
            self._workspace.view,
            session.snapshot.chart.chosen_columns,
            self._lesson_player.stop,
            self._lesson_player.is_leading and session.shows_page and not is_on_detour,
            document.is_modified and not session.shows_page,
            document.copy_name,
        )
        if self._lesson_player.holds_draft:  # whose pages are not those of the scenario's lesson
            file, is_saved = self._documents.lecture.file, not self._documents.lecture.is_modified
            here = replace(here, stop=here.stop if file and is_saved else 0, in_lesson=bool(file))
            if file:
                here = replace(here, origin=file, shows_edit=True, copy="")
        if (text := here.as_text()) != self._preferences.get(KEY):
            self._preferences.set(KEY, text)

    def _reopen(self, left: Bookmark) -> None:
        path, origin, mention = left.origin.path, left.origin, self._workspace.notice.mention
        assert path

        def read(progress: Progress) -> Scenario:
            nonlocal origin
            origin = replace(origin, stamp=stamp_of(path))
            if is_scenario(path):
                return read_scenario(path, progress)
            try:
                return load(path, Options(**origin.options))
            except (TypeError, ValueError) as error:  # the settings are anyone's to damage
                raise InputError(str(error)) from None

        def opened() -> None:
            self._document.adopt(origin)
            if origin == left.origin:
                self._go_to(left)
            else:
                mention(f"{path.name} has changed since last time, so your place was not kept.")

        def refused(_: str) -> None:
            fate = "can no longer be opened" if origin.stamp else "is no longer there"
            mention(f"{path.name}, which was open last time, {fate}.")

        self._session.open(read, False, opened, refused)

    def _go_to(self, left: Bookmark) -> None:
        session = self._session

        def arrive() -> None:
            shown = left.shown or tuple(range(len(session.snapshot.chart.columns)))
            if shown != session.snapshot.chart.columns and session.scenario.can_show(shown):
                session.show_columns(shown)
            self._actions.views[left.view].trigger()
            if not left.shows_edit and left.position != session.run.position:
                session.go_to(left.position)

        self._lesson_player.keep_place(left.stop)
        if left.in_lesson and session.scenario.lesson:
            self._lesson_player.open(arrive)
            self._timer.stop()  # the old place holds until the page is there
        else:
            arrive()
