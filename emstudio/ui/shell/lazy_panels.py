"""The panels that a launch may not show. Each is imported and made when it is first wanted."""

from collections.abc import Callable
from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QWidget

from emstudio.explain.views.pictures import SUBJECTS
from emstudio.ui.panels.panel import Panel
from emstudio.ui.shell.menus import Submenus
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

PRACTICE = "practice"


class PanelPlaceholder(QWidget):
    """Keeps a panel's place in a layout."""

    def __init__(self) -> None:
        super().__init__()
        self.hide()

    def replace_with(self, panel: Panel) -> None:
        layout = cast(QBoxLayout, cast(QWidget, self.parentWidget()).layout())
        if self.testAttribute(Qt.WidgetAttribute.WA_WState_OwnSizePolicy):
            panel.setSizePolicy(self.sizePolicy())
        at = layout.indexOf(self)
        layout.insertWidget(at, panel, layout.stretch(at))
        panel.hide()


class LazyPanels(dict[str, Panel]):
    """Holds the panels made so far, in the order of `SUBJECTS`. Asking for another makes it."""

    def __init__(self, make: Callable[[str], Panel], made: dict[str, Panel]) -> None:
        super().__init__(made)
        self._make = make

    def __missing__(self, key: str) -> Panel:
        self[key] = self._make(key)
        self.update({name: self.pop(name) for name in SUBJECTS if name in self})
        return self[key]


def make_panel(key: str, actions: Actions, menus: Submenus, intents: Intents) -> Panel:
    match key:
        case "rounds":
            from emstudio.ui.kinds.mixture.rounds_panel import RoundsPanel

            return RoundsPanel(intents)
        case "balance":
            from emstudio.ui.kinds.mixture.balance_panel import BalancePanel

            return BalancePanel(intents)
        case "likelihood":
            from emstudio.ui.panels.likelihood_panel import LikelihoodPanel

            return LikelihoodPanel()
        case "attempt":
            from emstudio.ui.panels.attempt_panel import AttemptPanel

            return AttemptPanel()
        case "worksheet":
            from emstudio.ui.panels.worksheet_panel import WorksheetPanel

            return WorksheetPanel(intents, menus.inspect, actions.copy, actions.practice)
        case "iterations":
            from emstudio.ui.panels.iterations_panel import IterationsPanel

            return IterationsPanel(menus.digits)
        case "model":
            from emstudio.ui.panels.model_panel import ModelPanel

            return ModelPanel(actions.type_model, actions.edit_as_text, actions.derive)
        case "derivation":
            from emstudio.ui.panels.derivation_panel import DerivationPanel

            return DerivationPanel()
        case "bound":
            from emstudio.ui.panels.climb_panel import ClimbPanel

            return ClimbPanel(intents)
        case "jensen":
            from emstudio.ui.kinds.mixture.jensen_panel import JensenPanel

            return JensenPanel(intents)
        case "curvature":
            from emstudio.ui.panels.curvature_panel import CurvaturePanel

            return CurvaturePanel(intents)
        case "landscape":
            from emstudio.ui.panels.landscape_panel import LandscapePanel

            return LandscapePanel(intents, actions.near_peak)
        case "score":
            from emstudio.ui.panels.score_panel import ScorePanel

            return ScorePanel(intents)
        case "prior":
            from emstudio.ui.panels.prior_panel import PriorPanel

            return PriorPanel(intents)
        case "truth":
            from emstudio.ui.panels.truth_panel import TruthPanel

            return TruthPanel()
        case "practice":
            from emstudio.ui.panels.practice_panel import PracticePanel

            return PracticePanel(actions)
    raise KeyError(key)
