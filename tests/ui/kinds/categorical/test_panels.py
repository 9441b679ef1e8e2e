import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF, Qt

import emstudio
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import BUILT_IN
from emstudio.ui.kinds.categorical.panels import ClassesPanel, SymbolChainPanel
from tests.support import TEXTBOOK
from tests.ui import plots
from tests.ui.random_user import agrees

LEFT = Qt.MouseButton.LeftButton
CANDY = pd.read_csv(BUILT_IN / "candy" / "data.csv")


def ring(panel, place):
    return plots.handles(panel.plot)[place]


def test_the_e_step_splits_the_rows_and_only_the_m_step_moves_the_rings(sit_down):
    user = sit_down("candy")
    panel = user.find(ClassesPanel)
    assert {str(count) for count in CANDY["n"]} <= set(panel.rows.texts)
    assert not any("%" in text for text in panel.rows.texts)
    user.press("E")
    assert f"{0.6**4 / (0.6**4 + 0.4**4):.0%}" in panel.rows.texts
    assert ring(panel, 1).y == 0.6
    user.press("M")
    assert ring(panel, 1).y == pytest.approx(0.6684, abs=5e-5)  # as the textbook prints it


def test_a_click_on_a_row_explains_it(sit_down, qtbot):
    user = sit_down("candy")
    user.press("E")
    plot = user.find(ClassesPanel).rows
    second = plot.corner + QPointF(20, plot.canvas.height * 2.5 / 9)
    qtbot.mouseClick(plot.viewport(), LEFT, pos=second.toPoint())
    assert "cherry 0, red 0, hole 0; 167 candies" in user.words()


def test_a_ring_is_dragged_and_the_other_faces_make_room(sit_down):
    user = sit_down("casino")
    panel, first = user.find(SymbolChainPanel), user.window.run
    six = ring(panel, 11)
    user.drag(panel.plot, (six.x, six.y), (six.x, 0.8))
    loaded = user.window.run.parameters["probability"][1]
    assert loaded == pytest.approx([0.04] * 5 + [0.8], abs=0.015)
    assert loaded.sum() == pytest.approx(1)
    user.control("Z")
    assert user.window.run is first


def test_a_pinned_ring_stays(sit_down):
    user = sit_down(emstudio.fit("casino", fix="probability:2", iterations=0))
    panel, first = user.find(SymbolChainPanel), user.window.run
    six = ring(panel, 11)
    user.drag(panel.plot, (six.x, six.y), (six.x, 0.8))
    assert user.window.run is first
    assert "It is fixed" in user.card


def test_many_columns_are_scrolled_through_with_their_table(sit_down, qtbot):
    rows = np.random.default_rng(0).integers(2, size=(50, 9))
    rows[:, 0] = 1
    user = sit_down(emstudio.fit(rows, family="categorical", iterations=1))
    panel = user.find(ClassesPanel)
    for _ in range(4):
        qtbot.keyClick(panel.slider, Qt.Key.Key_Down)
    assert panel.plot.texts == [f"column {number}" for number in (5, 6, 7, 8)]
    assert user.table.item(1, 0).text() == "P(column 5 = 0)"


def test_a_row_and_a_class_are_added_by_keys(sit_down):
    user = sit_down("candy")
    user.press("O")
    user.submit()
    user.activate()
    user.press("C")
    scenario = scenario_of(user.window.run)
    assert scenario.data.sample.counts[-1] == CANDY["n"].iloc[-1] + 1
    assert scenario.start["probability"].reshape(3, 3, 2).sum(axis=2) == pytest.approx(1)


def test_symbols_that_look_like_markup_stay_text(sit_down):
    symbols = ["{a}", "$x_1", "<b>", r"\frac", "nanny"]
    rows = np.random.default_rng(0).choice(symbols, (60, 2))
    user = sit_down(emstudio.fit(rows, family="categorical", iterations=0))
    for key in "EM2341":
        user.press(key)
        user.window.repaint()
    titles = {user.table.item(line, 0).text() for line in range(user.table.rowCount())}
    assert {f"P(column 1 = {symbol})" for symbol in symbols} <= titles


def test_a_file_of_words_opens_as_latent_classes_of_all_its_columns(sit_down, tmp_path):
    rows = np.random.default_rng(0).choice(["yes", "no"], (30, 6))
    pd.DataFrame(rows, columns=list("abcdef")).to_csv(tmp_path / "votes.csv", index=False)
    user = sit_down("graders")
    user.open_file(tmp_path / "votes.csv")
    assert "Suggested: Categorical" in user.words()
    assert user.dialog.fields.every.isChecked()
    with user.shown():
        user.submit()
    assert user.window.run.parameters["probability"].shape == (2, 12)


@pytest.mark.parametrize("name", ["candy", "casino", "ice-cream"])
def test_the_same_two_keys_give_the_textbooks_values(sit_down, name):
    user = sit_down(name)
    user.press("E", "M")
    expected = TEXTBOOK[name]["trace"][1]["parameters"]
    for (parameter, at), cell in user.cells_by_slot().items():
        assert agrees(cell.text(), np.ravel(expected[parameter])[at])
