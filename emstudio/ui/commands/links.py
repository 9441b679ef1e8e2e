"""Where links lead: a meaning in place, a part of the picture, a help page, or something to do."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QRect, Signal
from PySide6.QtWidgets import QWidget

from emstudio.explain.kinds.registry import story_of
from emstudio.explain.pictures.look import Look
from emstudio.explain.text.markup import DO, OWN_STORY, SEE
from emstudio.explain.views.help_pages import GLOSSARY, meanings
from emstudio.ui.dialogs.help_window import SHORTCUTS, HelpWindow
from emstudio.ui.panels.meaning import Meaning
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents
from emstudio.ui.state.session import Session


class LinkFollower(QObject):
    """Follows the links in any text, and opens the help."""

    pointed = Signal(str)
    """The reader points at the name of this part of the picture, or with "" at none."""

    def __init__(
        self,
        window: QWidget,
        actions: Actions,
        intents: Intents,
        session: Session,
        look: Callable[[], Look],
        shortcuts: Callable[[], str],
    ) -> None:
        super().__init__(window)
        self._window, self._actions, self._intents = window, actions, intents
        self._look, self._shortcuts = look, shortcuts
        self._help: HelpWindow | None = None
        self.meaning = meaning = Meaning(window)
        self._part = ""
        intents.point_at.connect(self._point_at)
        intents.read_about.connect(self._follow)
        meaning.more_wanted.connect(self._open)
        actions.shortcuts.triggered.connect(lambda: self._open(SHORTCUTS))
        actions.glossary.triggered.connect(lambda: self._open(meaning.topic or GLOSSARY))
        actions.model_help.triggered.connect(
            lambda: self._open(story_of(session.scenario).help_page(session.scenario))
        )
        for signal in (session.moved, actions.lesson.toggled, actions.pick_scenario.triggered):
            signal.connect(self._let_go)

    def restyle(self) -> None:
        self.meaning.put_away()
        if self._help:
            self._help.restyle(self._look())

    def close(self) -> None:
        if self._help:
            self._help.close()

    def _let_go(self) -> None:
        self.meaning.put_away()
        self._point_at("", QRect())

    def _point_at(self, target: str, word: QRect) -> None:
        self.meaning.point_at(self._look(), target, word)
        if (part := target.removeprefix(SEE) if target.startswith(SEE) else "") != self._part:
            self._part = part
            self.pointed.emit(part)

    def _follow(self, target: str) -> None:
        commands = {f"{DO}nudge": self._actions.nudge, f"{DO}guard": self._actions.guard}
        commands |= {OWN_STORY: self._actions.own_story, f"{DO}derive": self._actions.derive}
        if target in commands:
            if self._intents.may_edit():
                commands[target].trigger()
        elif target == f"{DO}errors":
            for action in (self._actions.errors, self._actions.near_peak):
                action.setChecked(True)
            self._actions.views["landscape"].trigger()
        elif target == f"{DO}curvature":
            self._actions.pictures["curvature"].trigger()
        elif target == f"{DO}derivation":
            self._actions.views["derivation"].trigger()
        elif target == f"{DO}notebook":
            if self._intents.may_edit():
                self._intents.export_notebook.emit()
        elif target in meanings():
            self.meaning.hold()
        elif not target.startswith((SEE, DO)):
            self._open(target)

    def _open(self, topic: str) -> None:
        actions = self._actions
        self.meaning.put_away()
        if self._help is None:
            self._help = HelpWindow(self._window, self._look(), self._shortcuts)
        for action in (actions.next, actions.previous, actions.blank):
            if actions.present.isChecked():
                self._help.addAction(action)
            else:
                self._help.removeAction(action)
        self._help.open_at(topic)
