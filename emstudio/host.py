"""Sharing a Python process: with another binding of Qt, and with IPython's prompt."""

import sys
import warnings
from contextlib import suppress
from importlib import import_module

OTHER_BINDINGS = ("PyQt6", "PyQt5", "PySide2")
WAY_OUT = (
    "Restart Python and call open_window before anything loads {0}, with QT_API=pyside6 in the "
    "environment for matplotlib and IPython. Or run the `emstudio` command, which has a process "
    "of its own."
)


def obstacle() -> str | None:
    """Why the window cannot be shown in this process, or None if it can."""
    drawn_with = getattr(sys.modules.get("pyqtgraph.Qt"), "QT_LIB", "PySide6")
    if drawn_with != "PySide6":
        return (
            f"The window needs pyqtgraph on PySide6, but here it already uses {drawn_with}. "
            + WAY_OUT.format("pyqtgraph")
        )
    if "PySide6.QtCore" in sys.modules:
        return None
    for name in OTHER_BINDINGS:
        core = sys.modules.get(f"{name}.QtCore")
        if core and not _loads_beside(version := core.qVersion()):
            return (
                f"The window needs PySide6, which cannot be loaded beside {name} with Qt "
                f"{version}. " + WAY_OUT.format(name)
            )
    return None


def _loads_beside(version: str) -> bool:
    try:
        own = import_module("PySide6").__version__
    except ImportError:  # IPython forbids it once it runs another binding's event loop
        return False
    # Two releases of Qt 6 have libraries of the same names, and only the first gets loaded.
    return not version.startswith("6.") or own.split(".")[:3] == version.split(".")


def run_qt_between_prompts() -> None:
    """As `%gui qt` does. Call it once PySide6 is imported, so that IPython takes that."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None or _runs_qt(shell):
        return
    with suppress(RuntimeError):  # a kernel that runs another toolkit's loop
        shell.enable_gui("qt")
    if not _runs_qt(shell):
        warnings.warn(
            "IPython did not start Qt's event loop, so the window may not respond. Run %gui and "
            "then %gui qt, or call PySide6.QtWidgets.QApplication.exec().",
            stacklevel=3,
        )


def _runs_qt(shell: object) -> bool:
    return str(getattr(shell, "active_eventloop", None)).startswith("qt")
