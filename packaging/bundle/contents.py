"""What goes into the bundle, and what is left out."""

import re
import subprocess
import sys
from pathlib import Path

from notices import write_notices
from project import BUILD, NOTICES, OLDEST_MACOS, ROOT, SYSTEM_LIBRARIES
from PyInstaller.utils.hooks import collect_data_files

Entry = tuple[str, str, str]
"""Its place in the bundle, its source, and its kind."""

HIDDEN_IMPORTS = [
    *("PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"),  # pyqtgraph imports them by name
    *("ziamath.fonts", "ziafont.fonts", "scipy.special"),
]
UNUSED_MODULES = [
    *(f"PySide6.Qt{it}" for it in ("Network", "Qml", "Quick", "Test", "UiTools", "DBus", "Xml")),
    "scipy.signal",
    *(f"PIL.{it}" for it in ("_avif", "_webp", "_imagingft", "_imagingtk")),
    *(f"pyqtgraph.{it}" for it in ("opengl", "examples", "jupyter")),
    *("tkinter", "setuptools", "pip", "readline", "sqlite3", "ssl", "_ssl", "_hashlib", "curses"),
]
_PLUGINS = re.compile(
    r"platforms/\w*(xcb|wayland|offscreen|windows|cocoa)|imageformats/\w*svg|iconengines/|styles/"
    r"|platforminputcontexts/\w*(compose|ibus)|platformthemes/\w*xdg"
    r"|wayland-(decoration-client|shell-integration/\w*xdg)"
)
"""The Qt plug-ins to keep."""
_UNUSED_DATA = re.compile(r"/translations/|opengl32sw|pyqtgraph/(colors/maps|examples)/")


def library_data() -> list[tuple[str, str]]:
    return [
        it for name in ("ziamath", "ziafont", "latex2mathml") for it in collect_data_files(name)
    ]


def pruned(binaries: list[Entry], data: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    def wanted(entry: Entry) -> bool:
        place = entry[0].replace("\\", "/")
        return not _UNUSED_DATA.search(place) and (
            "/plugins/" not in place or bool(_PLUGINS.search(place))
        )

    binaries, data = [*filter(wanted, binaries)], [*filter(wanted, data)]
    if sys.platform == "linux":
        binaries = _in_use(binaries)
        names = {Path(place).name for place, _, _ in binaries}
        data = [it for it in data if it[2] != "SYMLINK" or Path(it[1]).name in names]
    return binaries, data


def licences(binaries: list[Entry]) -> list[Entry]:
    write_notices(BUILD / NOTICES, [Path(source) for _, source, _ in binaries])
    return [(text.name, str(text), "DATA") for text in (ROOT / "LICENSE", BUILD / NOTICES)]


def require_oldest_macos(binaries: list[Entry]) -> None:
    """A library made for a newer macOS would pass every trial on the Mac that built the bundle."""
    from PyInstaller.utils.osx import macosx_version_min

    too_new = [
        source
        for _, source, kind in binaries
        if kind != "SYMLINK"
        # The bindings are marked 26.0 in a wheel for 14, so only Qt's own libraries are believed.
        and Path(source).parent.name not in ("PySide6", "shiboken6")
        and macosx_version_min(source)[:2] > OLDEST_MACOS
    ]
    if too_new:
        sys.exit(
            f"These need a newer macOS than project.py states: {', '.join(too_new)}. "
            "Delete build/venv, and build with a Python from python.org."
        )


def _in_use(binaries: list[Entry]) -> list[Entry]:
    """Without the libraries that only a dropped plug-in, or one of the computer's own, needs."""
    waiting = [
        entry
        for entry in binaries
        if entry[2] == "EXTENSION" or "/plugins/" in entry[0] or "libpython" in entry[0]
    ]
    kept = set(waiting)
    while waiting:
        headers = subprocess.check_output(["objdump", "-p", waiting.pop()[1]], text=True)
        needed = set(re.findall(r"NEEDED\s+(\S+)", headers)) - SYSTEM_LIBRARIES.keys()
        found = [it for it in binaries if Path(it[0]).name in needed and it not in kept]
        kept.update(found)
        waiting += found
    return sorted(kept)
