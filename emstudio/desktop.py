"""Checking that Linux can show a window, since Qt aborts the process when it cannot.

packaging/run.py loads this file before anything is installed: use the standard library only.
"""

import ctypes
import os
import shutil
import sys
from pathlib import Path

# Library: its package under apt, and under pacman. dnf and zypper find one by the library's name.
EVERY_PLATFORM = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
X11_ONLY = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
WAYLAND_ONLY = {
    "libwayland-client.so.0": ("libwayland-client0", "wayland"),
    "libwayland-cursor.so.0": ("libwayland-cursor0", "wayland"),
}
FONT = "a font"
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


def missing_parts(x11: bool) -> list[str]:
    if sys.platform != "linux":
        return []
    missing = [name for name in EVERY_PLATFORM | (X11_ONLY if x11 else {}) if not _loads(name)]
    return missing if _has_font() else [*missing, FONT]


def install_command(missing: list[str], sudo: bool) -> str | None:
    """One shell command for this system's package manager, if it is a known one."""
    prefix = "sudo " if sudo else ""
    packages = {**EVERY_PLATFORM, **X11_ONLY, FONT: ("fonts-dejavu-core", "ttf-dejavu")}
    packages |= WAYLAND_ONLY
    apt, pacman = (" ".join(sorted({packages[name][at] for name in missing})) for at in (0, 1))
    if shutil.which("apt-get"):
        return f"{prefix}apt-get update && {prefix}apt-get install -y {apt}"
    if shutil.which("pacman"):
        return f"{prefix}pacman -S --needed --noconfirm {pacman}"
    rpm = " ".join(
        "'font(dejavusans)'" if name == FONT else f"'{name}()(64bit)'" for name in missing
    )
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return f"{prefix}{manager} install -y {rpm}"
    return None


def describe_missing(missing: list[str]) -> str:
    command = install_command(missing, sudo=os.geteuid() != 0)
    advice = f"This installs what is missing:\n\n    {command}" if command else "Install them."
    return f"The window needs system parts that are not here: {', '.join(missing)}. {advice}"


def wants_x11() -> bool:
    platform = os.environ.get("QT_QPA_PLATFORM")
    return platform.startswith("xcb") if platform else not os.environ.get("WAYLAND_DISPLAY")


def obstacle() -> str | None:
    """Why no window can be shown, or None if one can."""
    if sys.platform != "linux":
        return None
    without = "`emstudio fit` works without one."
    if wants_x11() and not os.environ.get("DISPLAY"):
        return f"There is no display to show the window on (DISPLAY is not set). {without}"
    if missing := missing_parts(wants_x11()):
        return describe_missing(missing)
    if wants_x11() and not _x_server_answers():
        return f"The display {os.environ['DISPLAY']} does not answer. {without}"
    if _has_only_wayland():
        if missing := [name for name in WAYLAND_ONLY if not _loads(name)]:
            return describe_missing(missing)
        display = os.environ["WAYLAND_DISPLAY"]
        if not Path(os.environ.get("XDG_RUNTIME_DIR", ""), display).is_socket():
            return f"The Wayland display {display} is not there. {without}"
    return None


def _has_only_wayland() -> bool:
    """With an X display too, Qt falls back on that."""
    is_wanted = (os.environ.get("QT_QPA_PLATFORM") or "wayland") == "wayland"
    return is_wanted and bool(os.environ.get("WAYLAND_DISPLAY")) and not os.environ.get("DISPLAY")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_font() -> bool:
    if os.environ.get("FONTCONFIG_FILE"):
        return True  # the fonts are wherever that file says
    folders = (Path(folder).expanduser() for folder in FONT_FOLDERS)
    return any(any(folder.rglob("*.[ot]t[fc]")) for folder in folders)


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # A good connection stays open: a server with no clients left resets, and refuses the next.
    return not xcb.xcb_connection_has_error(connection)
