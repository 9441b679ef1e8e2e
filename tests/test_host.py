import os
import subprocess
import sys
from types import SimpleNamespace

import PySide6
import pytest

import emstudio
from emstudio import host


class Shell:
    """IPython's, as far as event loops go."""

    def __init__(self, loop):
        self.active_eventloop = loop

    def enable_gui(self, loop):
        if self.active_eventloop:
            raise RuntimeError("Cannot activate multiple GUI eventloops")
        self.active_eventloop = loop


def in_ipython(monkeypatch, loop):
    shell = Shell(loop)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    return shell


def test_pyqtgraph_takes_pyside_whatever_the_environment_says():
    code = "import emstudio.ui, pyqtgraph; print(pyqtgraph.Qt.QT_LIB)"
    environment = os.environ | {"PYQTGRAPH_QT_LIB": "PyQt5"}
    said = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert said.strip() == "PySide6"


def test_a_pyqtgraph_that_already_uses_pyqt_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyqtgraph.Qt", SimpleNamespace(QT_LIB="PyQt5"))
    with pytest.raises(RuntimeError, match=r"already uses PyQt5\. Restart Python"):
        emstudio.open_window()


@pytest.mark.parametrize(
    ("binding", "version", "clashes"),
    [
        ("PyQt5", "5.15.2", False),
        ("PyQt6", ".".join(map(str, PySide6.__version_info__[:3])), False),
        ("PyQt6", "6.4.2", True),
    ],
)
def test_only_another_release_of_qt_6_is_in_the_way(binding, version, clashes, monkeypatch):
    monkeypatch.delitem(sys.modules, "PySide6.QtCore")
    monkeypatch.setitem(sys.modules, f"{binding}.QtCore", SimpleNamespace(qVersion=lambda: version))
    assert (f"{binding} with Qt {version}" in str(host.obstacle())) == clashes


def test_ipython_is_made_to_run_the_window(monkeypatch, qtbot):
    shell = in_ipython(monkeypatch, None)
    qtbot.addWidget(emstudio.open_window("two-coins"))
    assert shell.active_eventloop == "qt"


def test_another_event_loop_is_left_on_with_a_warning(monkeypatch):
    in_ipython(monkeypatch, "tk")
    with pytest.warns(UserWarning, match="%gui qt"):
        host.run_qt_between_prompts()
