"""Where each panel stands."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QStackedWidget, QWidget

from emstudio.ui.actions import Actions
from emstudio.ui.experiments.panel import ExperimentsPanel
from emstudio.ui.intents import Intents
from emstudio.ui.menus import Submenus
from emstudio.ui.panels.card_panel import CardPanel
from emstudio.ui.panels.climb_panel import ClimbPanel
from emstudio.ui.panels.data_panel import DataPanel
from emstudio.ui.panels.landscape_panel import LandscapePanel
from emstudio.ui.panels.likelihood_panel import LikelihoodPanel
from emstudio.ui.panels.notice import Notice
from emstudio.ui.panels.panel import Panel
from emstudio.ui.panels.parameter_panel import ParameterPanel
from emstudio.ui.panels.scenario_picker import ScenarioPicker
from emstudio.ui.panels.trace_panel import TracePanel
from emstudio.ui.panels.transport import Transport
from emstudio.ui.panels.truth_panel import TruthPanel
from emstudio.ui.panels.worksheet_panel import WorksheetPanel
from emstudio.ui.widgets import GAP, Button, column, row, stretched


class Workspace(QWidget):
    def __init__(self, actions: Actions, menus: Submenus, intents: Intents) -> None:
        super().__init__()
        self.picker = ScenarioPicker()
        self.transport = Transport(actions, menus.speeds)
        traces = _holding(stretched(column(LikelihoodPanel(), TracePanel(menus.traced)), 1, 1))
        data = _flexible(DataPanel(intents, menus.inspect))
        self.experiments = ExperimentsPanel(actions, intents)
        self._views = {
            "fit": _holding(stretched(row(data, traces), 2, 1)),
            "worksheet": WorksheetPanel(intents, menus.inspect, actions.copy),
            "bound": ClimbPanel(intents),
            "landscape": LandscapePanel(intents, actions.near_peak),
            "experiments": _flexible(self.experiments),
        }
        self._stack = QStackedWidget()
        for view in self._views.values():
            self._stack.addWidget(view)
        middle = _holding(stretched(column(self._stack, TruthPanel()), 1))
        parameters = ParameterPanel(intents, menus.starts, actions.model)
        side = _holding(stretched(column(CardPanel(intents), parameters), 1))
        tabs = (Button(action, "tab") for action in actions.views.values())
        top = row(
            self.picker,
            Button(actions.open_data),
            Button(actions.simulate),
            None,
            *tabs,
            None,
            Button(actions.show_truth),
        )
        page = stretched(column(top, stretched(row(middle, side), 69, 31), self.transport), 0, 1)
        page.setContentsMargins(GAP, 2, GAP, GAP)
        self.setLayout(page)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.panels = self.findChildren(Panel)
        self.notice = Notice(self)

    @property
    def view(self) -> str:
        return list(self._views)[self._stack.currentIndex()]

    def show_view(self, name: str) -> None:
        had_focus = self._stack.isAncestorOf(self.window().focusWidget() or self)
        self._stack.setCurrentWidget(self._views[name])
        if had_focus:
            self.setFocus()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.notice.place()


def _flexible(widget: QWidget) -> QWidget:
    """Its size comes from its share alone, so that no change of text moves the layout."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    return widget


def _holding(layout: QBoxLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return _flexible(widget)
