"""The ways into the course: its menu, the picker, and the offer of the first lesson."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu, QWidget

from emstudio.scenarios.sources import built_in
from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.commands.opening import Opening
from emstudio.ui.kit.theme import Look
from emstudio.ui.shell.workspace import Workspace
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.lock import EditLock
from emstudio.ui.state.preferences import Preferences
from emstudio.ui.state.session import Session


class Course(QObject):
    """Opens the scenario or the lesson that is picked."""

    def __init__(
        self,
        window: QWidget,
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
        for number, listing in enumerate(built_in(), 1):
            begin = partial(lesson_player.begin, listing.name, 0)
            menu.addAction(f"{number}. {listing.lesson}", lock.guarded(begin))
        workspace.picker.picked.connect(lock.guarded(opening.open_scenario))
        actions.pick_scenario.triggered.connect(workspace.picker.showPopup)
        actions.first_lesson.triggered.connect(lambda: lesson_player.begin(built_in()[0].name))

    def take_up_settings(self) -> None:
        invitation, preferences = self._workspace.invitation, self._preferences

        def answered() -> None:
            invitation.hide()
            preferences.set("invited", "yes")

        invitation.setVisible(not preferences.get("invited"))
        actions = self._actions
        for signal in (invitation.answered, actions.lesson.toggled, actions.present.toggled):
            signal.connect(answered)
