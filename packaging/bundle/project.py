"""What the bundle's scripts all need to know."""

import runpy
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
BUILD, DIST = ROOT / "build" / "bundle", ROOT / "dist"
_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
VERSION: str = _PROJECT["version"]
SUMMARY: str = _PROJECT["description"]
NOTICES = "THIRD-PARTY-NOTICES.txt"

SYSTEM_LIBRARIES: dict[str, str] = {
    **{
        library: packages[0]
        for library, packages in runpy.run_path(str(ROOT / "emstudio" / "desktop.py"))[
            "EVERY_PLATFORM"
        ].items()
    },
    "libxcb.so.1": "libxcb1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libfreetype.so.6": "libfreetype6",
    "libstdc++.so.6": "libstdc++6",
    "libgcc_s.so.1": "libgcc-s1",
    "libz.so.1": "zlib1g",
}
"""With their Debian packages. They must match the desktop's drivers, fonts and keyboard files, so
the bundle uses the computer's own."""
