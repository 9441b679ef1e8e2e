"""The ways into the course: its menu, the gallery, and the offer of the first lesson."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMainWindow, QMenu

from emstudio.explain.pictures.look import Look
from emstudio.scenarios.books import examples
from emstudio.scenarios.sources import built_in, shelves
from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.commands.opening import Opening
from emstudio.ui.shell.workspace import Workspace
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.lock import EditLock
from emstudio.ui.state.preferences import Preferences
from emstudio.ui.state.progress import CourseProgress
from emstudio.ui.state.session import Session

if TYPE_CHECKING:
    from emstudio.ui.gallery.gallery import CourseGallery


class Course(QObject):
    """Opens the scenario or the lesson that is picked, and notes how far the student has come."""

    browsing = Signal()
    """The gallery has covered the run."""

    def __init__(
        self,
        window: QMainWindow,
        actions: Actions,
        menu: QMenu,
        workspace: Workspace,
        session: Session,
        preferences: Preferences,
        lesson_player: LessonPlayer,
        opening: Opening,
        lock: EditLock,
        look: Callable[[], Look],
    ) -> None:
        super().__init__(window)
        self._actions, self._workspace, self._preferences = actions, workspace, preferences
        self._session, self._lesson_player, self._opening = session, lesson_player, opening
        self._window, self._lock, self._look = window, lock, look
        self._progress = CourseProgress(preferences)
        self._gallery: CourseGallery | None = None
        menu.aboutToShow.connect(partial(self._fill, menu), Qt.ConnectionType.SingleShotConnection)
        lesson_player.reached.connect(self._progress.note)
        workspace.picker.clicked.connect(lock.guarded(lambda *_: self._browse()))
        actions.pick_scenario.triggered.connect(self._browse)
        actions.first_lesson.triggered.connect(lambda: lesson_player.begin(built_in()[0].name))

    def take_up_settings(self) -> None:
        invitation, preferences = self._workspace.invitation, self._preferences

        def answered() -> None:
            invitation.hide()
            preferences.set("invited", "yes")

        invitation.setVisible(not preferences.get("invited"))
        actions = self._actions
        begun = actions.lecture.close.enabledChanged  # a lecture is being built
        for signal in (invitation.answered, actions.lesson.toggled, actions.present.toggled, begun):
            signal.connect(answered)

    def _fill(self, menu: QMenu) -> None:
        kind = None
        for shelf in (shelf for shelf in shelves() if shelf.listings):
            if shelf.kind is not kind:
                menu.addSeparator()
            kind = shelf.kind
            lessons = menu.addMenu(shelf.title.replace("&", "&&"))
            for listing in shelf.listings:
                title = f"{listing.number}. {listing.lesson}" if listing.number else listing.lesson
                begin = partial(self._lesson_player.begin, listing.name, 0)
                lessons.addAction(title.replace("&", "&&"), self._lock.guarded(begin))

    def _browse(self) -> None:
        self._gallery = self._gallery or self._make_gallery()
        self._gallery.open()
        self.browsing.emit()

    def _make_gallery(self) -> "CourseGallery":
        """Make the gallery when it is first asked for, so that it costs nothing at launch."""
        from emstudio.ui.gallery.gallery import CourseGallery

        desk = self._window.centralWidget()
        assert desk
        gallery = CourseGallery(desk, self._progress, self._look)
        a = self._actions
        for chosen, do in (
            (gallery.lesson_chosen, self._take_lesson),
            (gallery.scenario_chosen, self._open_scenario),
            (gallery.iterations_chosen, self._open_iterations),
        ):
            chosen.connect(gallery.leave)
            chosen.connect(self._lock.guarded(do))
        # Whatever else is asked for from a menu happens behind it, so it gives way.
        harmless = {a.pick_scenario, a.dark, a.larger_text, a.smaller_text, a.reduce_motion}
        harmless |= {*a.text_sizes.values(), a.shortcuts, a.glossary}
        for action in set(a.all) - harmless:
            action.triggered.connect(gallery.leave)
        for signal in (self._session.opened, self._session.refused, self._lock.changed):
            signal.connect(gallery.leave)
        return gallery

    def _take_lesson(self, name: str) -> None:
        listing = next(listing for listing in built_in() if listing.name == name)
        self._lesson_player.begin(name, self._progress.stop_in(listing))

    def _open_scenario(self, name: str) -> None:
        """Open the scenario, and close any lesson, which would otherwise carry on into its own."""
        self._opening.open_scenario(name, self._lesson_player.close)

    def _open_iterations(self, name: str) -> None:
        """Run up to the last figure that the book prints, or else to the end."""
        printed = next(example.printed for example in examples() if example.name == name)

        def show() -> None:
            self._lesson_player.close()
            self._actions.pictures["iterations"].trigger()
            if printed and (last := printed[-1].iteration) is not None:
                self._session.go_to(2 * last)
            else:
                self._session.run_to_end()

        self._opening.open_scenario(name, show)
