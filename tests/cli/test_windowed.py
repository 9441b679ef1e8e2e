"""Where the command line's words go when there is no console."""

import sys

import pytest

from emstudio.cli import main, windowed


@pytest.fixture
def without_console(monkeypatch):
    """Runs as `EM Studio.exe` does, and gives the status and the text of each message box."""

    def run(*arguments):
        shown = []
        with monkeypatch.context() as patch:
            patch.setattr(windowed, "show", lambda text, icon: shown.append(text))
            for name, value in {"platform": "win32", "stdout": None, "stderr": None}.items():
                patch.setattr(sys, name, value)
            return main(arguments), shown

    return run


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["Übung 1.emstudio"], 2, "There is no file or scenario 'Übung 1.emstudio'"),
        (["my", "marks.csv"], 2, "at a time, but it was given 2: my, marks.csv."),
        (["--fullscreen"], 2, "unrecognized arguments: --fullscreen"),
        (["--help"], 0, "emstudio scenarios"),
        (["fit", "linkage"], 0, "0.6268"),
    ],
)
def test_with_no_console_the_words_are_in_a_box(without_console, arguments, status, words):
    found, (text,) = without_console(*arguments)
    assert found == status
    assert words in text


def test_a_remark_opens_no_box_over_a_lecture(without_console, monkeypatch):
    monkeypatch.setattr("emstudio.cli._window", lambda _: print("Busy", file=sys.stderr) or 0)
    assert without_console() == (0, [])
