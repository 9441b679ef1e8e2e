"""The menu bar, and the menus that also hang from buttons."""

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu

from emstudio.ui.actions import Actions
from emstudio.ui.player import SPEEDS, Player

Item = QAction | QMenu | None
"""None stands for a separator."""


class Submenus:
    def __init__(self, window: QMainWindow, actions: Actions, player: Player) -> None:
        starts = *actions.starts.values(), None, actions.nudge, actions.revert
        self.starts = _filled(QMenu("&New start", window), *starts)
        self.inspect = _filled(QMenu("&Inspect", window), *actions.inspect.values())
        self.recent = QMenu("Open &recent", window)
        self.traced = QMenu("Traced &parameter", window)
        self.speeds = _speed_menu(window, actions, player)


def fill_menu_bar(window: QMainWindow, a: Actions, sub: Submenus) -> None:
    menus: dict[str, list[Item]] = {
        "&File": [
            *(a.pick_scenario, a.open_data, sub.recent, None),
            *(a.simulate, a.new_sample, None),
            *(a.save, a.save_as, a.export_data, a.export_history, None),
            a.quit,
        ],
        "&Edit": [
            a.undo,
            a.redo,
            None,
            a.copy,
            a.paste,
            None,
            a.add_observation,
            a.remove_observation,
        ],
        "&Run": [
            *(a.step_forward, a.step_back, a.e_step, a.m_step, None),
            *(a.play, sub.speeds, None),
            *(a.run_to_end, a.restart, a.go_to, a.cancel),
        ],
        "&Model": [
            a.model,
            sub.starts,
            a.pin,
            None,
            a.add_component,
            a.remove_component,
            None,
            a.hard,
            a.guard,
        ],
        "&View": [
            *(*a.views.values(), None),
            *(sub.inspect, a.show_truth, None),
            *(a.kernel_estimate, sub.traced, a.near_peak, None),
            a.dark,
        ],
        "E&xperiments": [*a.experiments.values(), None, a.run_experiment],
        "&Help": [a.model_help, a.glossary],
    }
    for title, items in menus.items():
        window.menuBar().addMenu(_filled(QMenu(title, window), *items))


def _speed_menu(window: QMainWindow, actions: Actions, player: Player) -> QMenu:
    group = QActionGroup(window)
    for speed in SPEEDS:
        action = group.addAction(f"{speed:g}×")
        action.setCheckable(True)
        action.setData(speed)
    group.triggered.connect(lambda action: player.set_speed(action.data()))
    menu = _filled(QMenu("&Speed", window), *group.actions(), None, actions.faster, actions.slower)
    menu.aboutToShow.connect(lambda: group.actions()[SPEEDS.index(player.speed)].setChecked(True))
    return menu


def _filled(menu: QMenu, *items: Item) -> QMenu:
    for item in items:
        if item is None:
            menu.addSeparator()
        elif isinstance(item, QMenu):
            menu.addMenu(item)
        else:
            menu.addAction(item)
    return menu
