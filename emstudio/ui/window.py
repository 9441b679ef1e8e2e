"""The main window: it lays the panels out, and passes scenes one way and intents the other."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QActionGroup, QCloseEvent, QGuiApplication, QIcon, QResizeEvent
from PySide6.QtWidgets import QApplication, QBoxLayout, QMainWindow, QSizePolicy, QWidget

from emstudio.explain.snapshot import Snapshot
from emstudio.resource_files import RESOURCES
from emstudio.scenarios.scenario import ScenarioRun
from emstudio.ui import menus, style
from emstudio.ui.actions import Actions
from emstudio.ui.dialogs.go_to_dialog import GoToDialog
from emstudio.ui.editing import Editing
from emstudio.ui.look import DARK, LIGHT, Look, em_for
from emstudio.ui.panels.card_panel import CardPanel
from emstudio.ui.panels.data_panel import DataPanel
from emstudio.ui.panels.likelihood_panel import LikelihoodPanel
from emstudio.ui.panels.notice import Notice
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.panels.parameter_panel import ParameterPanel
from emstudio.ui.panels.scenario_picker import ScenarioPicker
from emstudio.ui.panels.trace_panel import TracePanel
from emstudio.ui.panels.transport import Transport
from emstudio.ui.player import Player
from emstudio.ui.session import Session
from emstudio.ui.transition import DURATION_MS, Transition
from emstudio.ui.widgets import GAP, Button, column, row, stretched

FASTEST_ANIMATED_MS = 100


class Window(QMainWindow):
    """Only `run`, `step_shown` and the named actions are public."""

    step_shown = Signal(int)
    """The panels now show this position."""

    def __init__(self, run: ScenarioRun, animate: bool) -> None:
        super().__init__()
        self._animate = animate
        self._look: Look | None = None
        self._session = Session(run, self)
        self._player = Player(self._session)
        self._editing = Editing(self._session, self)
        self._transition = Transition(self._session.snapshot, self)
        self._actions = Actions(self)
        self._actions.dark.setChecked(
            QGuiApplication.styleHints().colorScheme() is Qt.ColorScheme.Dark
        )
        self.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
        self.setMinimumSize(900, 480)
        self._lay_out()
        self._connect()
        self._show_player()
        self._enable_actions()

    @property
    def run(self) -> ScenarioRun:
        return self._session.run

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._restyle()
        self._notice.place()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._player.pause()
        self._session.worker.cancel()
        self._transition.stop()
        super().closeEvent(event)

    def _lay_out(self) -> None:
        actions = self._actions
        starts, speeds = (
            menus.start_menu(self, actions),
            menus.speed_menu(self, actions, self._player),
        )
        self._picker = ScenarioPicker()
        self._parameters = ParameterPanel(starts, actions.model)
        self._transport = Transport(actions, speeds)
        trace = TracePanel()
        traces = _holding(stretched(column(LikelihoodPanel(), trace), 1, 1))
        view = _holding(stretched(row(_flexible(DataPanel()), traces), 2, 1))
        side = _holding(stretched(column(CardPanel(), self._parameters), 1))
        top = row(self._picker, Button(actions.open_data), None)
        page = stretched(column(top, stretched(row(view, side), 70, 30), self._transport), 0, 1)
        page.setContentsMargins(GAP, 2, GAP, GAP)
        self.setCentralWidget(centre := _holding(page))
        centre.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        centre.setFocus()
        self._panels = self.findChildren(Panel)
        self._notice = Notice(centre)
        QActionGroup(self).addAction(actions.view_fit).setChecked(True)
        menus.fill_menu_bar(self, actions, starts, speeds, trace.menu)

    def _connect(self) -> None:
        a, session, player, editing = self._actions, self._session, self._player, self._editing
        taking_over: dict[object, Callable[[], object]] = {
            a.step_forward: partial(session.step, 1),
            a.e_step: partial(session.step, 1),
            a.m_step: partial(session.step, 1),
            a.step_back: partial(session.step, -1),
            a.restart: partial(session.go_to, 0),
            a.run_to_end: session.run_to_end,
            a.go_to: self._ask_iteration,
            a.cancel: self._cancel,
            a.pick_scenario: self._picker.showPopup,
            a.open_data: editing.choose_file,
            a.model: editing.change_model,
            a.pin: self._pin_selected,
            a.revert: session.revert,
            **{action: partial(editing.new_start, how) for how, action in a.starts.items()},
        }
        for action in self.actions():
            if action in taking_over:
                action.triggered.connect(player.pause)
                action.triggered.connect(lambda _=False, do=taking_over[action]: do())
        a.play.triggered.connect(player.toggle)
        a.faster.triggered.connect(lambda: player.shift_speed(1))
        a.slower.triggered.connect(lambda: player.shift_speed(-1))
        a.quit.triggered.connect(self.close)
        a.kernel_estimate.toggled.connect(self._present)
        a.dark.toggled.connect(self._restyle)
        self._picker.picked.connect(editing.open_scenario)
        self._parameters.value_typed.connect(editing.type_value)
        self._parameters.pin_toggled.connect(editing.toggle_pin)
        self._parameters.table.itemSelectionChanged.connect(self._enable_actions)
        self._parameters.table.pressed.connect(player.pause)
        self._transport.timeline.scrubbed.connect(player.pause)
        self._transport.timeline.scrubbed.connect(session.go_to)
        session.began.connect(self._transport.timeline.forget)
        session.moved.connect(self._move)
        session.refused.connect(self._notice.tell)
        session.worker.changed.connect(self._show_job)
        player.changed.connect(self._show_player)
        self._transition.frame.connect(self._present_frame)
        self._transition.arrived.connect(self.step_shown)

    def _move(self, snapshot: Snapshot) -> None:
        duration = DURATION_MS if self._animate else 0
        if self._player.is_playing:
            time = self._player.interval_ms
            duration = min(duration, int(0.8 * time)) if time >= FASTEST_ANIMATED_MS else 0
        under_way = self._transition.head_for(snapshot, duration)
        self._notice.hide()
        self._enable_actions()
        self._present()
        if not under_way:
            self.step_shown.emit(snapshot.position)

    def _scene(self) -> Scene:
        return Scene(
            self._session.snapshot,
            self._transition.picture,
            self._look or Look(),
            self._actions.kernel_estimate.isChecked(),
        )

    def _present(self) -> None:
        scene, scenario = self._scene(), self._session.scenario
        self.setWindowTitle(f"{scenario.title.replace('[*]', '[*][*]')} – EM Studio")
        self._picker.show_scenario(scene.look, scenario.title, scenario.credit)
        for panel in self._panels:
            panel.present(scene)

    def _present_frame(self) -> None:
        scene = self._scene()
        for panel in self._panels:
            if panel.animated:
                panel.present(scene)

    def _restyle(self) -> None:
        theme = DARK if self._actions.dark.isChecked() else LIGHT
        look = Look(theme, em_for(self.width(), self.height()))
        if look != self._look:
            self._look = look
            # For the whole application, as a palette does not pass through a style sheet.
            QApplication.setPalette(style.palette(look))
            self.setStyleSheet(style.style_sheet(look))
            self._present()

    def _enable_actions(self) -> None:
        a, session = self._actions, self._session
        a.e_step.setEnabled(session.target % 2 == 0)
        a.m_step.setEnabled(session.target % 2 == 1)
        for action in (a.step_back, a.restart):
            action.setEnabled(session.target > 0)
        a.run_to_end.setEnabled(not session.snapshot.has_ended)
        a.pin.setEnabled(self._parameters.selected is not None)
        a.kernel_estimate.setEnabled(not session.snapshot.chart.is_counts)

    def _show_job(self) -> None:
        self._transport.show_job(self._session.worker.job)
        self._enable_actions()

    def _show_player(self) -> None:
        self._transport.show_playing(self._player.is_playing, self._player.speed)

    def _cancel(self) -> None:
        self._session.worker.cancel()
        self._notice.hide()
        self._parameters.table.clearSelection()
        self._present()

    def _pin_selected(self) -> None:
        if slot := self._parameters.selected:
            self._editing.toggle_pin(slot)

    def _ask_iteration(self) -> None:
        dialog = GoToDialog(self, self._session.snapshot.iteration)
        dialog.accepted.connect(lambda: self._session.go_to(2 * dialog.iteration.value()))
        dialog.open()


def _flexible(widget: QWidget) -> QWidget:
    """Its width comes from its share alone, so that no change of text moves the layout."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return widget


def _holding(layout: QBoxLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return _flexible(widget)
