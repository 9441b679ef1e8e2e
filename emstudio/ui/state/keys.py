"""Keys as this system has them. They are written as on a PC, and Qt turns Ctrl into a Mac's ⌘."""

import sys

from PySide6.QtGui import QKeySequence

SYSTEM = sys.platform
MENU_KEY = "F10"
"""This brings up the menus while presenting, when their bar is hidden."""
MAC_KEYS = {
    # These are Spotlight and Minimise.
    "Ctrl+Space": ("Shift+Space",),
    "Ctrl+M": ("Ctrl+K",),
    # Option with a digit types a character, such as [ or #.
    **{f"Alt+{digit}": (f"Ctrl+Alt+{digit}",) for digit in range(1, 8)},
    # The F-keys need Fn. They stay as well, since clickers send some of them.
    "F1": ("Ctrl+I", "F1"),
    "Shift+F1": ("Ctrl+Shift+I", "Shift+F1"),
    "F5": ("Ctrl+Alt+P", "F5"),
    "F6": ("Ctrl+Alt+L", "F6"),
    "Shift+F6": ("Ctrl+Alt+Shift+L", "Shift+F6"),
    "F7": ("Ctrl+Alt+X", "F7"),
    "Shift+F7": ("Ctrl+Alt+Shift+X", "Shift+F7"),
    "F8": ("Ctrl+Alt+C", "F8"),
    "Shift+F8": ("Ctrl+Alt+Shift+C", "Shift+F8"),
    "Ctrl+F8": ("Ctrl+Alt+E", "Ctrl+F8"),
    # There is no Insert, and the key marked "delete" is Backspace.
    "Ins": (),
    "Del": ("Backspace", "Del"),
}
"""What stands for a key on a Mac. A menu shows only the first."""


def is_mac() -> bool:
    return SYSTEM == "darwin"


def sequences(*keys: str) -> list[QKeySequence]:
    if is_mac():
        keys = tuple(own for key in keys for own in MAC_KEYS.get(key, (key,)))
    return [QKeySequence(key) for key in dict.fromkeys(keys)]


def is_character(key: QKeySequence) -> bool:
    """Tell whether it only types a letter, a digit or a sign, as dictation does by accident."""
    return len(key.toString().removeprefix("Shift+")) == 1


def key_name(key: str) -> str:
    """For a text that tells the user what to press."""
    return sequences(key)[0].toString(QKeySequence.SequenceFormat.NativeText)
