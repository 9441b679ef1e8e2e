"""What the bundle's scripts all need to know."""

import platform
import runpy
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
BUILD, DIST = ROOT / "build" / "bundle", ROOT / "dist"
STAGE = BUILD / "stage"
_PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
VERSION: str = _PROJECT["version"]
SUMMARY: str = _PROJECT["description"]
NOTICES = "THIRD-PARTY-NOTICES.txt"
_SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
NAME = f"emstudio-{VERSION}-{_SYSTEM}-{platform.machine().lower()}"
ARCHIVE = DIST / f"{NAME}.{'tar.xz' if sys.platform == 'linux' else 'zip'}"
INSTALLER = DIST / f"emstudio-{VERSION}-windows-setup.exe"
OLDEST_MACOS = (14, 4)
"""What the locked Qt was built for. Its wheel's tag says only 14."""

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
    "libwayland-client.so.0": "libwayland-client0",
    "libwayland-cursor.so.0": "libwayland-cursor0",
    "libfreetype.so.6": "libfreetype6",
    "libstdc++.so.6": "libstdc++6",
    "libgcc_s.so.1": "libgcc-s1",
    "libz.so.1": "zlib1g",
}
"""With their Debian packages. They must match the desktop's drivers, fonts and keyboard files, so
the bundle uses the computer's own."""
