"""The menu bar."""

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMainWindow, QMenu

from emstudio.ui.actions import Actions
from emstudio.ui.player import SPEEDS, Player

Item = QAction | QMenu | None
"""None stands for a separator."""


def start_menu(window: QMainWindow, actions: Actions) -> QMenu:
    return _filled(QMenu("&New start", window), *actions.starts.values(), None, actions.revert)


def speed_menu(window: QMainWindow, actions: Actions, player: Player) -> QMenu:
    group = QActionGroup(window)
    for speed in SPEEDS:
        action = group.addAction(f"{speed:g}×")
        action.setCheckable(True)
        action.setData(speed)
    group.triggered.connect(lambda action: player.set_speed(action.data()))
    menu = _filled(QMenu("&Speed", window), *group.actions(), None, actions.faster, actions.slower)
    menu.aboutToShow.connect(lambda: group.actions()[SPEEDS.index(player.speed)].setChecked(True))
    return menu


def fill_menu_bar(
    window: QMainWindow, a: Actions, starts: QMenu, speeds: QMenu, traced: QMenu
) -> None:
    menus: dict[str, list[Item]] = {
        "&File": [a.pick_scenario, a.open_data, None, a.quit],
        "&Run": [
            *(a.step_forward, a.step_back, a.e_step, a.m_step, None),
            *(a.play, speeds, None),
            *(a.run_to_end, a.restart, a.go_to, a.cancel),
        ],
        "&Model": [a.model, starts, a.pin],
        "&View": [a.view_fit, None, a.kernel_estimate, traced, None, a.dark],
    }
    for title, items in menus.items():
        window.menuBar().addMenu(_filled(QMenu(title, window), *items))


def _filled(menu: QMenu, *items: Item) -> QMenu:
    for item in items:
        if item is None:
            menu.addSeparator()
        elif isinstance(item, QMenu):
            menu.addMenu(item)
        else:
            menu.addAction(item)
    return menu
