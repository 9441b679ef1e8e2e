"""A Mac's keys and menus, as far as they can be tried on any system."""

import re
import sys
from collections import Counter

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from emstudio.ui import application
from emstudio.ui.shell.shortcuts import shortcut_sheet
from emstudio.ui.state import keys
from emstudio.ui.state.actions import Actions

Modifier, Role = Qt.KeyboardModifier, QAction.MenuRole
# In Qt's spelling, where Ctrl is ⌘ and Meta is Control.
TAKEN_BY_MACOS = re.compile(
    r"Ctrl\+(Alt\+|Shift\+)?(Space|Tab|Esc|`)|Ctrl\+(Alt\+)?[HM]|Ctrl\+(F5|\?)"
    r"|Ctrl\+Alt\+[D8=-]|Ctrl\+Shift\+[Q345/]|Meta\+.*|Alt\+(Shift\+)?."
)
NOT_ON_A_LAPTOP = re.compile(r"(.*\+)?(F\d+|Ins|Del)")


@pytest.fixture
def mac(sit_down, monkeypatch):
    monkeypatch.setattr(keys, "SYSTEM", "darwin")


@pytest.mark.parametrize("place", [{}, {"in_hall": True}, {"on_stage": True}])
def test_no_key_belongs_to_macos_or_to_two_actions_or_needs_fn(mac, place):
    window = QWidget()
    actions = Actions(window)
    actions.use_keys(**place)
    bound = [[key.toString() for key in action.shortcuts()] for action in actions.all]
    uses = Counter(key for own in bound for key in own)
    assert [key for key in uses if TAKEN_BY_MACOS.fullmatch(key) or uses[key] > 1] == []
    assert [own for own in bound if own and NOT_ON_A_LAPTOP.fullmatch(own[0])] == []


def test_a_mac_presents_and_plays_by_the_keys_that_the_window_names(mac, sit_down):
    user = sit_down("two-coins")
    actions, native = user.window._actions, QKeySequence.SequenceFormat.NativeText
    assert QKeySequence("Ctrl+Alt+L").toString(native) in actions.explore.toolTip()
    assert QKeySequence("Ctrl+Space").toString(native) not in shortcut_sheet({}).replace("\\", "")
    user.press("P", modifier=Modifier.ControlModifier | Modifier.AltModifier)
    assert actions.present.isChecked()
    user.activate()
    user.press("Space", modifier=Modifier.ShiftModifier)
    assert user.window._player.is_playing


def test_only_quit_leaves_its_menu_and_copy_and_paste_are_known(mac, sit_down):
    """The words are those of detectMenuRole, in Qt's qcocoamenuitem.mm."""
    window = sit_down("two-coins").window
    window._actions.undo.setText("Undo renaming to About")
    roles = {}
    for menu in window._menus.values():
        for item in filter(None, menu):
            action = item if isinstance(item, QAction) else item.menuAction()
            roles[action.text().replace("&", "")] = action.menuRole()
    guessed = [text for text, role in roles.items() if role is Role.TextHeuristicRole]
    moves = re.compile("^(about|config|preference|options|setting|setup|quit|exit)|about$", re.I)
    assert not any(map(moves.search, guessed))
    assert {"Copy", "Paste"} <= {*guessed}
    assert roles["Quit"] is Role.QuitRole


def test_tab_reaches_the_buttons_whatever_the_system_prefers(sit_down):
    QApplication.styleHints().setTabFocusBehavior(Qt.TabFocusBehavior.TabFocusTextControls)
    user, reached = sit_down("two-coins"), set()
    for _ in range(10):
        user.press("Tab")
        reached.add(QApplication.focusWidget())
    assert len(reached) > 5


def test_enter_edits_a_value_and_ends_the_edit(sit_down, qtbot):
    user = sit_down("two-coins")
    user.click_cell("weight", 0)
    user.press("Return")
    qtbot.keyClicks(QApplication.focusWidget(), "0.25")
    user.press("Return")
    qtbot.waitUntil(lambda: user.read("weight")[0] == 0.25)
    assert not isinstance(QApplication.focusWidget(), QLineEdit)


def test_qt_is_told_the_arguments_that_macos_will_send_again(mac, monkeypatch):
    class Started(Exception):
        pass

    class Application:
        instance = staticmethod(lambda: None)

        def __init__(self, arguments):
            raise Started(*arguments)

    monkeypatch.setattr(application, "QApplication", Application)
    monkeypatch.setattr(application, "qInstallMessageHandler", lambda _: None)
    monkeypatch.setattr(sys, "argv", ["emstudio", "two-coins"])
    with pytest.raises(Started) as started:
        application.launch("two-coins")
    assert started.value.args == ("emstudio", "two-coins")
