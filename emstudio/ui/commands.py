"""What each action does, and when it can."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from emstudio.explain import bayes
from emstudio.explain.card import Focus
from emstudio.explain.snapshot import Snapshot
from emstudio.models.mixture import MOST_COMPONENTS
from emstudio.ui.actions import Actions
from emstudio.ui.attention import Attention
from emstudio.ui.copying import copy_worksheet
from emstudio.ui.dialogs.go_to_dialog import GoToDialog
from emstudio.ui.document import Document
from emstudio.ui.editing import Editing
from emstudio.ui.opening import Opening
from emstudio.ui.player import Player
from emstudio.ui.session import Session
from emstudio.ui.widgets import menu_text
from emstudio.ui.workspace import Workspace

FINDERS = {"highest": bayes.highest, "lowest": bayes.lowest, "ambiguous": bayes.most_ambiguous}


class Commands:
    def __init__(
        self,
        window: QWidget,
        actions: Actions,
        workspace: Workspace,
        session: Session,
        player: Player,
        attention: Attention,
        document: Document,
        opening: Opening,
    ) -> None:
        self._window, self._actions, self._workspace = window, actions, workspace
        self._session, self._attention = session, attention
        self._editing = editing = Editing(session, attention, window)
        a = actions
        pausing: dict[QAction, Callable[[], object]] = {
            **dict.fromkeys((a.step_forward, a.e_step, a.m_step), partial(session.step, 1)),
            a.step_back: partial(session.step, -1),
            a.restart: partial(session.go_to, 0),
            a.run_to_end: session.run_to_end,
            a.go_to: self._ask_iteration,
            a.cancel: self._cancel,
            a.pick_scenario: workspace.picker.showPopup,
            a.open_data: opening.choose_file,
            a.paste: opening.paste,
            a.simulate: opening.simulate,
            a.new_sample: editing.new_sample,
            a.save: document.save,
            a.save_as: partial(document.save, ask=True),
            a.export_data: document.export_data,
            a.export_history: document.export_history,
            a.undo: session.undo,
            a.redo: session.redo,
            a.copy: partial(copy_worksheet, session, workspace.notice.mention),
            a.add_observation: editing.add_observation,
            a.remove_observation: editing.remove_observation,
            a.add_component: editing.add_component,
            a.remove_component: editing.remove_component,
            a.model: editing.change_model,
            a.pin: editing.pin_selected,
            a.revert: session.revert,
            a.nudge: editing.nudge,
            a.hard: editing.toggle_hard,
            a.guard: editing.toggle_guard,
            **{action: partial(editing.new_start, how) for how, action in a.starts.items()},
        }
        others: dict[QAction, Callable[[], object]] = {
            a.play: player.toggle,
            a.faster: partial(player.shift_speed, 1),
            a.slower: partial(player.shift_speed, -1),
            a.quit: partial(document.settle, window.close),
            **{action: partial(self._inspect, FINDERS[it]) for it, action in a.inspect.items()},
            **{action: partial(workspace.show_view, name) for name, action in a.views.items()},
        }
        for action in pausing:
            action.triggered.connect(player.pause)
        for action, do in (pausing | others).items():
            action.triggered.connect(lambda _=False, do=do: do())

    def enable(self) -> None:
        a, session, selected = self._actions, self._session, self._attention.selected
        scenario = session.scenario
        for action, possible in {
            a.e_step: session.target % 2 == 0,
            a.m_step: session.target % 2 == 1,
            a.step_back: session.target > 0,
            a.restart: session.target > 0,
            a.run_to_end: not session.snapshot.has_ended,
            a.undo: session.undoable is not None,
            a.redo: session.redoable is not None,
            a.pin: selected.slot is not None,
            a.remove_observation: selected.row is not None,
            a.add_component: scenario.k < MOST_COMPONENTS,
            a.remove_component: scenario.k > 1,
            a.nudge: scenario.k > 1,
            a.guard: bool(scenario.family.guarded),
            a.kernel_estimate: not session.snapshot.chart.is_counts,
            a.show_truth: scenario.data.labels is not None,
        }.items():
            action.setEnabled(possible)
        a.hard.setChecked(scenario.hard)
        a.guard.setChecked(scenario.guard)
        a.undo.setText(f"&Undo {session.undoable or ''}")
        a.redo.setText(f"&Redo {session.redoable or ''}")
        gone = scenario.names[min(self._editing.component_to_remove, scenario.k - 1)]
        a.remove_component.setText(f"&Remove {menu_text(gone)}")
        a.show_truth.setToolTip(
            "Compare the fit with the true labels (T)"
            if scenario.data.labels
            else "This data has no true labels. Model… can take them from a column of a file."
        )

    def _cancel(self) -> None:
        self._session.worker.cancel()
        self._workspace.notice.hide()
        self._attention.select(Focus())
        self._workspace.transport.redraw()

    def _inspect(self, find: Callable[[Snapshot], int]) -> None:
        self._attention.select(Focus(row=find(self._session.snapshot)))

    def _ask_iteration(self) -> None:
        dialog = GoToDialog(self._window, self._session.snapshot.iteration)
        dialog.accepted.connect(lambda: self._session.go_to(2 * dialog.iteration.value()))
        dialog.open()
