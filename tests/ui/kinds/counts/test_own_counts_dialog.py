"""Typing a model of hidden counts, and seeing a large one."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication
from scipy import stats

from emstudio import fit
from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.dialogs.own_counts_dialog import OwnCountsDialog
from emstudio.ui.kinds.counts.panel import CountsPanel
from tests import own_counts
from tests.ui.looks import faults


def ready(user):
    dialog = user.find(OwnCountsDialog)
    dialog.activateWindow()
    user.qtbot.waitUntil(dialog.isActiveWindow)
    return dialog


def type_in(user, text):
    """Key by key, since the first opens a box that takes the others."""
    for letter in text:
        key = Qt.Key.Key_Tab if letter == "\t" else letter
        user.qtbot.keyClick(QApplication.focusWidget(), key)


def click(user, table, row, column):
    at = table.visualRect(table.texts.index(row, column)).center()
    user.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=at)


def test_a_mistake_is_marked_as_it_is_typed_and_no_text_is_lost(sit_down, qtbot):
    user = sit_down("graders")
    user.press(
        "M", modifier=Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
    )
    dialog = ready(user)
    click(user, dialog.cells, 0, 2)
    type_in(user, "/2\t")
    click(user, dialog.cells, 2, 0)
    type_in(user, "spotted\t30\tp*r")
    assert "Cell “spotted”: No group has a probability called r" in dialog.problem.text()
    assert [(it.row, it.column, it.span) for it in dialog.draft.faults] == [(2, 2, (2, 3))]

    user.press("Escape", "Escape")  # out of the box, and then out of the dialog
    user.answer("Keep it")
    ready(user)
    user.answer("Start")
    assert QApplication.focusWidget().text() == "p*r"
    user.press("Backspace")
    type_in(user, "q")
    assert "3 cells, 4 parts, 2 probabilities. The cells’ chances always" in dialog.verdict.text()
    with user.shown():
        user.answer("Start")
    expected = stats.multinomial.logpmf([84, 16, 30], 130, [0.5, 0.25, 0.25])
    assert user.window.run.log_likelihood == pytest.approx(expected)


def test_a_preset_opens_as_a_table_and_keeps_its_start_when_rows_are_pasted(sit_down):
    user = sit_down("blood-groups")
    user.click("Edit the parts…")
    dialog = ready(user)
    assert dialog.draft.cells[0] == ("A", "186", "A*A + 2*A*O")
    QGuiApplication.clipboard().setText("A or AB\t7\tA*A + 2*A*O + 2*A*B\r\nB\t2\tB^2 + 2*B*O\r\n")
    click(user, dialog.cells, 0, 0)
    user.control("V")
    click(user, dialog.cells, 2, 0)
    user.press("Escape")
    user.press("Right", "Right", modifier=Qt.KeyboardModifier.ShiftModifier)
    user.press("Delete")
    with user.shown():
        user.answer("Start")
    expected = stats.multinomial.logpmf([7, 2, 284], 293, [0.51, 0.24, 0.25])
    assert user.window.run.log_likelihood == pytest.approx(expected)


def test_the_counts_of_a_file_are_given_their_parts(sit_down, qtbot, tmp_path):
    (path := tmp_path / "seen.csv").write_text("shade,moths\npale,9\ndark,91\n")
    user = sit_down("linkage")
    user.open_file(path)
    qtbot.waitUntil(lambda: "Suggested" in user.words())
    family = user.dialog.fields.family
    qtbot.keyClicks(family, "Your own")
    user.answer("Type the parts…")
    dialog = ready(user)
    click(user, dialog.cells, 0, 2)
    type_in(user, "q*q")
    click(user, dialog.cells, 1, 2)
    type_in(user, "p*p+2*p*q")
    dialog.ok.click()
    qtbot.waitUntil(lambda: scenario_of(user.window.run).title == "seen.csv")
    user.window.run.seek(200)
    assert user.window.run.parameters["allele"] == pytest.approx([0.7, 0.3], abs=1e-4)


def test_many_cells_scroll_to_the_one_that_is_inspected(sit_down):
    options, _ = own_counts.many_reads()
    user = sit_down(fit(**options, iterations=0))
    panel = user.find(CountsPanel)
    user.press("E", "M", "H")
    assert int(np.argmax(options["source"])) in panel.shown
    assert panel.shown.start > 0
    assert faults(user.window) == []
