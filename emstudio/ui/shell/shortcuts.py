"""The sheet of keyboard shortcuts, made from the menus so that it cannot fall behind them."""

from collections.abc import Iterator, Mapping, Sequence

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from emstudio.explain.text import markup
from emstudio.ui.shell.menus import Item
from emstudio.ui.state.keys import MENU_KEY, is_character, key_name


def shortcut_sheet(menus: Mapping[str, Sequence[Item]]) -> str:
    """In Markdown."""
    sections = {_bare(title): dict(_keys(items)) for title, items in menus.items()}
    every = (item for items in menus.values() for item in items if isinstance(item, QAction))
    has_letters = any(is_character(key) for action in every for key in action.shortcuts())
    blocks = ["# Keyboard shortcuts"]
    for title, keys in (sections | _without_menu(has_letters)).items():
        lines = (
            f"- **{markup.plain(key)}** &nbsp; {markup.plain(meaning)}"
            for key, meaning in keys.items()
        )
        blocks += [f"## {title}", "\n".join(lines)]
    return "\n\n".join(blocks)


def _without_menu(has_letters: bool) -> dict[str, dict[str, str]]:
    blank = ("B or . or " if has_letters else "") + key_name("Ctrl+B")
    return {
        "While presenting": {
            "Page Down, →, ↓, Space": "The next half-step, or the next page of a lesson",
            "Page Up, ←, ↑": "Back, or undo a drag",
            blank: "Blank the screen; any key brings it back",
            MENU_KEY: "The menus",
            key_name("Ctrl+Space"): "Play or pause",
            "Esc": "Leave",
        },
        "In a lesson": {"→, ←": "The next or the last page"},
        "In a picture": {
            "Tab": "The next thing that can be dragged or clicked",
            "Arrows": "Drag it; with Shift, further",
            "Enter": "Click it",
        },
        "Moving about": {
            "Tab, Shift+Tab": "The next or the last control",
            "Enter": "Press the button that has the focus",
            "↑, ↓": "Choose a parameter, or a row of the worksheet; with Shift, a page of rows",
            "Shift+←, Shift+→": "Move along a row of the worksheet",
            "Enter or F2": "Type over the chosen parameter or name",
        },
    }


def _keys(items: Sequence[Item]) -> Iterator[tuple[str, str]]:
    for item in items:
        if isinstance(item, QMenu):
            yield from (
                (key, f"{_bare(item.title())}: {meaning}") for key, meaning in _keys(item.actions())
            )
        elif item and (keys := item.shortcuts()):
            native = QKeySequence.SequenceFormat.NativeText
            yield " or ".join(key.toString(native) for key in keys), _bare(item.text())


def _bare(text: str) -> str:
    return text.replace("&", "").strip()
