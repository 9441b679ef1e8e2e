"""The trial of the Windows installer. It replaces, and then removes, this user's EM Studio."""

import os
import subprocess
import sys
from pathlib import Path

from project import VERSION
from screen import front_title, keys
from trial import Trial, eventually, require
from try_window import step_and_save

APP_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\EMStudio"
SUFFIX_KEY, TYPE_KEY = r"Software\Classes\.emstudio", r"Software\Classes\EMStudio.File"


def installer(setup: Path, folder: Path) -> None:
    if sys.platform != "win32":
        sys.exit("The installer is tried on Windows.")
    shortcut = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/EM Studio.lnk")
    subprocess.check_call([setup, "/S"])
    require(_registered(APP_KEY, "DisplayVersion") == VERSION, "it is among the installed apps")
    require(shortcut.exists(), "it is in the Start menu")
    home = Path(_registered(APP_KEY, "InstallLocation"))
    works = {home / "mine.emstudio", home / "_internal" / "mine.emstudio"}
    for work in works:
        work.write_bytes(b"work")
    subprocess.check_call([setup, "/S"])

    trial = Trial(home / "emstudio.exe", folder)
    name = trial.make_file("Übung 1 θ.emstudio")
    os.startfile(folder / name)
    step_and_save(trial, name)
    require(subprocess.call([setup, "/S"]) != 0, "it is not replaced while it is open")
    keys("ctrl+q")
    eventually(lambda: name not in front_title() and _is_free(home / "EM Studio.exe"), "it quits")
    trial.require_no_errors()

    subprocess.check_call(_registered(APP_KEY, "QuietUninstallString"))  # returns before the end
    eventually(lambda: not _registered(APP_KEY, "DisplayName"), "it is uninstalled")
    require(not _registered(SUFFIX_KEY) and not _registered(TYPE_KEY), "the file type has gone")
    require(not shortcut.exists(), "the Start menu entry has gone")
    require(set(home.rglob("*")) == {*works, home / "_internal"}, "only the user's work is left")
    require(trial.user_file("settings.ini"), "the settings are left")
    for work in works:
        work.unlink()
    (home / "_internal").rmdir()
    home.rmdir()


def _is_free(program: Path) -> bool:
    try:
        program.open("r+b").close()
    except PermissionError:
        return False
    return True


def _registered(key: str, name: str = "") -> str:
    if sys.platform != "win32":
        return ""
    import winreg

    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    except FileNotFoundError:
        return ""
