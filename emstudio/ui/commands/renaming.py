"""Renaming, where a name stands or in the form that has them all."""

from PySide6.QtCore import QRect
from PySide6.QtWidgets import QWidget

from emstudio.explain.core.snapshot import Snapshot
from emstudio.scenarios.naming import TITLE, BadName, Name, Named, names_in
from emstudio.ui.dialogs.name_box import NameBox
from emstudio.ui.panels.scenario_picker import ScenarioPicker
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents
from emstudio.ui.state.player import Player
from emstudio.ui.state.session import Session

MOST_OFFERS = 12


class Renaming:
    """Opens the box or the form, and hands what is typed to the session."""

    def __init__(
        self,
        window: QWidget,
        actions: Actions,
        intents: Intents,
        session: Session,
        player: Player,
        picker: ScenarioPicker,
    ) -> None:
        self._window, self._intents, self._picker = window, intents, picker
        self._session, self._player = session, player
        self._name = TITLE
        self._box = NameBox(window, lambda text: session.rename({self._name: text}))
        intents.rename.connect(self._in_place)
        picker.rename_wanted.connect(lambda place: self._in_place(TITLE, place))
        # A refused name may still be waiting, about a run or a place that is no longer there.
        for signal in (session.began, actions.present.toggled, actions.unlock.toggled):
            signal.connect(self._box.put_away)

    def open_form(self) -> None:
        from emstudio.ui.dialogs.rename_dialog import RenameDialog

        self._box.put_away()
        session, snapshot = self._session, self._session.snapshot
        dialog = RenameDialog(self._window, snapshot, self._picker.look, _true_labels(snapshot))

        def apply() -> None:
            try:
                session.rename(dialog.renames())
            except BadName as error:
                dialog.go_to(error.name)
                raise
            dialog.accept()  # also if nothing has changed

        dialog.ask(session, apply)

    def _in_place(self, name: Name, place: QRect) -> None:
        if not self._intents.may_edit():
            return
        self._player.pause()
        self._box.put_away()
        self._name, snapshot = name, self._session.snapshot
        text = names_in(snapshot.scenario)[name]
        labels = _true_labels(snapshot).get(name.at, []) if name.of is Named.COMPONENT else []
        taken = {other.casefold() for other in snapshot.scenario.names}
        self._box.open(place, text, [label for label in labels if label.casefold() not in taken])


def _true_labels(snapshot: Snapshot) -> dict[int, list[str]]:
    """List the label that Show truth pairs with each component, and then the other labels."""
    match = snapshot.comparison and snapshot.comparison.match
    if not match:
        return {}
    names = match.labels.names
    return {
        j: [*dict.fromkeys((names[code], *names[:MOST_OFFERS]))]
        for j, code in match.label_of.items()
    }
