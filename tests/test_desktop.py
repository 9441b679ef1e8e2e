import sys

import pytest

from emstudio import desktop
from emstudio.cli import main

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the checks are for Linux")


@pytest.fixture(autouse=True)
def no_display(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def test_a_missing_display_is_explained(capsys):
    assert main([]) == 1
    assert "no display" in capsys.readouterr().err


def test_a_missing_library_comes_with_the_command_that_installs_it(monkeypatch, capsys):
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setattr(desktop, "_loads", lambda name: name != "libxcb-cursor.so.0")
    monkeypatch.setattr(desktop.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(desktop.os, "geteuid", lambda: 1000)
    assert main([]) == 1
    assert "sudo apt-get install -y libxcb-cursor0\n" in capsys.readouterr().err


def test_drawing_off_screen_needs_no_x11_libraries(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setattr(desktop, "_loads", lambda name: "xcb" not in name)
    assert desktop.obstacle() is None


def test_wayland_alone_needs_its_libraries_and_its_display(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setenv("WAYLAND_DISPLAY", "gone")
    monkeypatch.setattr(desktop, "_loads", lambda name: "xcb" not in name)
    assert "Wayland display gone is not there" in desktop.obstacle()
    monkeypatch.setattr(desktop, "_loads", lambda name: name != "libwayland-cursor.so.0")
    monkeypatch.setattr(desktop.shutil, "which", lambda name: name == "apt-get")
    assert desktop.obstacle().endswith("apt-get install -y libwayland-cursor0")
    monkeypatch.setenv("DISPLAY", "unused")
    assert desktop.obstacle() is None
