import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

import emstudio
from emstudio.explain.pictures.look import Look
from emstudio.explain.text import markup
from emstudio.explain.views.help_pages import PAGES, anchor_for, read_page
from emstudio.ui.dialogs.help_window import HelpWindow
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from emstudio.ui.kit.rich_text import RichText
from emstudio.ui.kit.typeset import typeset
from emstudio.ui.panels.card_panel import CardPanel
from emstudio.ui.panels.climb_panel import ClimbPanel
from emstudio.ui.panels.landscape_panel import LandscapePanel
from emstudio.ui.panels.worksheet_panel import WorksheetPanel

LEFT = Qt.MouseButton.LeftButton


def large_run(rows):
    return emstudio.fit(np.random.default_rng(0).normal(size=rows), iterations=1)


def test_hovering_inspects_and_a_click_keeps_it_in_every_view(sit_down, qtbot):
    user = sit_down("five-rounds")
    user.click("Histogram")
    user.press("Right")
    plot = user.find(ColumnPanel).scatter
    user.point(plot, user.at(plot, 9, 0.805))
    assert "Round #2 (heads: 9 of 10)" in user.words()
    assert "= 0.8050" in user.card
    user.point(plot, user.at(plot, 1, 0.9))
    assert "Round #2" not in user.words()
    qtbot.mouseClick(plot.viewport(), LEFT, pos=user.at(plot, 9, 0.805))
    user.press("2", "Right")
    assert user.find(WorksheetPanel).body.cells.focus.row == 1
    assert "= 0.8050" in user.card
    user.press("Escape")
    assert "Round #2" not in user.words()


@pytest.mark.parametrize(("key", "number"), [("H", 2), ("L", 4), ("A", 1)])
def test_shortcuts_find_the_extremes(sit_down, key, number):
    user = sit_down("five-rounds")
    user.press("Right", key)
    assert f"Round #{number} " in user.words()


def test_selecting_a_parameter_shows_its_update(sit_down):
    user = sit_down("graders")
    user.press("Right", "Right")
    user.click_cell("sd", 1)
    assert "The sd of Bob" in user.words()
    assert f"= {user.read('sd')[1]}\n$$ (tint-1)" in user.card


def test_the_worksheet_is_read_by_mouse_and_keys_and_copied(sit_down, qtbot):
    user = sit_down("five-rounds")
    user.click("Worksheet")
    user.press("Right", "Right")
    panel = user.find(WorksheetPanel)
    body, footer = panel.body, panel.footer
    qtbot.mouseClick(body.viewport(), LEFT, pos=body.visualRect(body.cells.index(2, 3)).center())
    user.press("Down")
    assert "Round #4" in user.words()
    new_p = footer.cells.index(1, 11)
    qtbot.mouseClick(footer.viewport(), LEFT, pos=footer.visualRect(new_p).center())
    assert (new_p.data(), user.table.selectedItems()) == ("p\n0.5813", [user.cells("p")[1]])
    user.control("C")
    assert QApplication.clipboard().text().splitlines()[2].startswith("2\t9\t10\t0.0403")


def test_the_worksheet_reaches_any_of_a_million_rows(sit_down):
    user = sit_down(large_run(10**6))
    user.press("2", "H")
    body, x = user.find(WorksheetPanel).body, np.random.default_rng(0).normal(size=10**6)
    cell = body.cells.index(int(x.argmax()), 0)
    assert body.viewport().rect().contains(body.visualRect(cell).center())
    assert float(cell.data()) == pytest.approx(x.max(), abs=1e-3)


def test_lower_bound_opens_on_why_it_climbs_with_both_braces(sit_down):
    user = sit_down("lower-bound")
    assert user.action("view_bound").isChecked()
    user.press("E", "M")
    plot = user.find(ClimbPanel).plot
    assert {"gain in Q 1.5562", "KL gap 1.0150"} <= set(plot.texts)
    user.press("E")
    assert "KL gap closed 1.015" in plot.texts


def test_a_slow_picture_arrives_from_the_background(sit_down, qtbot):
    user = sit_down(large_run(100_000))
    user.press("3")
    assert "Computing" in user.words()
    qtbot.waitUntil(lambda: "walks to the top" in user.words())


def test_a_click_in_the_landscape_starts_there_and_keeps_the_old_path(sit_down, qtbot):
    user = sit_down("two-coins")
    user.action("view_landscape").trigger()
    user.press(*["Right"] * 4)
    panel = user.find(LandscapePanel)
    qtbot.mouseClick(panel.plot.viewport(), LEFT, pos=user.at(panel.plot, 0.2, 0.7))
    assert user.window.run.position == 0
    assert user.read("p") == pytest.approx([0.2, 0.7], abs=0.005)
    assert panel.legend.entries[0][0] == "earlier"


def test_the_landscapes_axes_can_be_chosen_and_zoomed(sit_down):
    user = sit_down("graders")
    user.press("4")
    panel = user.find(LandscapePanel)
    for chooser, title in ((panel.up, "ℓ itself"), (panel.across, "weight of Alice")):
        next(it for it in chooser.menu().actions() if it.text() == title).trigger()
    assert (panel.plot.canvas.x.low, panel.plot.canvas.x.high) == (0, 1)
    user.press("Z")
    assert 10 < panel.plot.canvas.y.span < 12
    assert "A slice" in user.words()


def test_with_nothing_free_the_pictures_say_so(sit_down):
    user = sit_down(emstudio.fit("lower-bound", fix="p", iterations=0))
    for view in "34":
        user.press(view)
        assert "nothing to climb" in user.words()


def test_the_truth_is_off_until_asked_for(sit_down):
    user = sit_down(emstudio.fit("graders", iterations=50))
    assert "Accuracy" not in user.words()
    user.click("Show truth")
    assert "Accuracy 93.0% (186 of 200)" in user.words()
    assert "With the labels known" in user.words()
    user.control("L")
    user.press("Home", "Right", "Tab", "Return")
    assert not user.action("show_truth").isEnabled()
    assert "Accuracy" not in user.words()


def test_a_word_in_the_card_is_explained_in_place_and_leads_to_its_entry(sit_down, qtbot):
    user = sit_down()
    text = user.find(CardPanel).text
    spots = (QPoint(x, y) for y in range(0, text.height(), 6) for x in range(0, text.width(), 9))
    link = next(spot for spot in spots if text.anchorAt(spot) == "#hidden-variable")
    qtbot.mouseClick(text.viewport(), LEFT, pos=link + QPoint(2, 2))
    assert "It is also called latent" in user.words()
    user.click("More in the glossary")
    page = user.find(HelpWindow).page
    QApplication.processEvents()
    assert page.cursorForPosition(QPoint(5, 8)).block().text() == "Hidden variable"


def test_every_help_page_is_typeset_and_every_link_leads_somewhere(qtbot):
    entries = {anchor_for(it) for it in re.findall("^## (.*)", read_page("glossary"), re.M)}
    qtbot.addWidget(text := RichText("Test"))
    for name in PAGES:
        text.show_markdown(Look(), read_page(name))
        assert not set("$\\") & set(text.toPlainText())
        assert set(re.findall(r"\]\(#(.*?)\)", read_page(name))) <= entries | set(PAGES)


def test_a_users_words_stay_words(qtbot):
    name = r"<b>$x$</b> *a* [b](c) \frac `d` &amp; | # 1."
    qtbot.addWidget(text := RichText("Test"))
    text.show_markdown(Look(), markup.tinted(markup.plain(name), 0))
    assert text.toPlainText().strip() == name


def test_digits_put_in_afterwards_are_those_that_ziamath_would_draw(qapp, monkeypatch):
    tex = r"r_{10} = \sqrt{\frac{123.45}{6 \times 10^{-70}}} = 0.789"
    quick = typeset(tex).outlines["black"]
    monkeypatch.setattr("emstudio.explain.text.tex._SCRIPT_OR_DIGIT", re.compile("(never)"))
    direct = typeset.__wrapped__(tex).outlines["black"]
    assert quick.elementCount() == direct.elementCount()
    for at in range(quick.elementCount()):
        ours, theirs = quick.elementAt(at), direct.elementAt(at)
        assert (ours.x, ours.y) == pytest.approx((theirs.x, theirs.y), abs=5)
