import csv

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu

import emstudio
from emstudio.engine.run import history_of
from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.dialogs.name_box import NameBox
from emstudio.ui.gallery.gallery import CourseGallery
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.rich_text import RichText
from emstudio.ui.panels.scenario_picker import ScenarioPicker
from tests.support import OLD_FAITHFUL
from tests.ui import plots
from tests.ui.conftest import LEFT
from tests.ui.experiments.test_panel import ask, panel_of
from tests.ui.lessons import begin, settle


def scenario(user):
    return scenario_of(user.window.run)


def box_of(user):
    return user.window.findChild(NameBox)


def double_click(widget, at):
    """With the first click too, which QTest leaves out for a widget."""
    QTest.mouseClick(widget, LEFT, pos=at)
    QTest.mouseDClick(widget, LEFT, pos=at)
    QTest.mouseRelease(widget, LEFT, pos=at)


def open_name(user, component):
    table = user.table
    if table.cell.has_dots:
        cell = table.visualItemRect(table.item(component, 0))
        double_click(table.viewport(), cell.topLeft() + QPoint(20, 8))
    else:
        header = table.horizontalHeader()
        at = QPoint(header.sectionViewportPosition(component + 1) + 10, 8)
        double_click(header.viewport(), at)


def open_title(user, words):
    plot, title = next(
        (plot, text)
        for plot in user.window.findChildren(Plot)
        for text in plot.written
        if plot.isVisible() and text.role == "title" and text.words.startswith(words)
    )
    double_click(plot.viewport(), (plot.corner + QPointF(*title.box.centre)).toPoint())


def enter(user, text):
    entry = box_of(user).entry
    assert entry.isVisible()
    entry.completer().popup().hide()
    entry.selectAll()
    entry.insert(text)
    QTest.keyClick(entry, Qt.Key.Key_Return)


def entries(user):
    return {box.accessibleName(): box for box in user.dialog.findChildren(QLineEdit)}


def rename(user, texts):
    user.trigger("Rename")
    for name, text in texts.items():
        entries(user)[name].setText(text)
    user.answer("Rename")
    user.activate()


def titles(user):
    shown = (plot for plot in user.window.findChildren(Plot) if plot.isVisible())
    return [text.words for plot in shown for text in plot.written if text.role == "title"]


def ticks(user):
    shown = (plot for plot in user.window.findChildren(Plot) if plot.isVisible())
    return [text.words for plot in shown for text in plot.written if text.role == "tick"]


def test_a_rename_in_the_table_moves_nothing_and_is_one_step_of_undo(sit_down):
    user = sit_down("two-gaussians")
    user.press(*["Right"] * 4)
    user.click_cell("mean", 1)
    history, axes = history_of(user.window.run), ticks(user)
    open_name(user, 1)
    assert box_of(user).entry.selectedText() == "Component 2"
    with user.qtbot.assertNotEmitted(user.window._session.restarted):
        enter(user, "Adults")
    assert not box_of(user).isVisible()
    assert "The mean of Adults" in user.words()
    assert "Component 2" not in user.everything()
    assert history_of(user.window.run) is history
    assert (user.window.run.position, ticks(user)) == (4, axes)
    assert user.window.isWindowModified()
    user.press("Right")
    user.control("Z")
    assert (user.window.run.position, scenario(user).names[1]) == (5, "Component 2")
    assert not user.window.isWindowModified()
    user.press("Right")
    user.trigger("Redo")
    assert (user.window.run.position, scenario(user).names[1]) == (6, "Adults")


@pytest.mark.parametrize("key", ["F2", "Return"])
def test_the_keys_reach_a_name_and_a_refusal_keeps_the_typing(sit_down, qtbot, key):
    user = sit_down("galaxies")
    user.click_cell("weight", 0)
    user.press("Up", key)
    box, names = box_of(user), scenario(user).names
    assert box.entry.text() == names[-1]
    qtbot.keyClicks(box.entry, names[0])  # among them E, M and T, which are commands elsewhere
    user.press("Return")
    assert box.problem.text() == f"Two components cannot both be called “{names[0]}”."
    assert (box.entry.text(), user.window.run.position) == (names[0], 0)
    user.press("Escape")
    assert not box.isVisible()
    assert (scenario(user).names, user.table.hasFocus()) == (names, True)
    user.press(key)
    qtbot.keyClicks(box.entry, "Far")
    user.click_cell("mean", 0)  # a click elsewhere takes it too
    assert scenario(user).names == (*names[:-1], "Far")


@pytest.mark.parametrize(
    ("source", "old"),
    [("galaxies", None), ("old-faithful", "Wait"), ("geyser", None), ("blood-groups", "People")],
)
def test_an_axis_title_is_renamed_by_a_double_click_and_the_selection_stays(sit_down, source, old):
    user = sit_down(source)
    user.press("Right", "H")
    selected, n = user.window._selection.selected, scenario(user).model.n
    assert selected.row is not None
    open_title(user, old := old or scenario(user).words.value.capitalize()[:4])
    enter(user, "marks")
    assert "Marks" in titles(user)
    assert not any(title.startswith(old) for title in titles(user))
    assert (user.window._selection.selected, scenario(user).model.n) == (selected, n)


def test_the_heads_of_a_tall_table_rename_a_component_or_a_column(sit_down):
    user = sit_down(emstudio.fit(OLD_FAITHFUL, column=["eruptions", "waiting"], iterations=0))
    open_name(user, 1)
    enter(user, "Long")
    assert scenario(user).names == ("Component 1", "Long")
    assert [user.table.horizontalHeaderItem(at).text() for at in (1, 2)] == ["1", "Long"]
    user = sit_down("ozone")
    open_name(user, 1)
    enter(user, "heat")
    assert "Heat" in titles(user)


def test_the_pencil_renames_the_title_and_a_plain_click_opens_the_gallery(sit_down, qtbot):
    user = sit_down("galaxies")
    picker = user.find(ScenarioPicker)
    qtbot.mouseClick(picker, LEFT, pos=picker.pencil.center().toPoint())
    enter(user, "Week 3")
    assert user.window.windowTitle().startswith("Week 3")
    qtbot.mouseClick(picker, LEFT)
    assert user.find(CourseGallery)
    assert not box_of(user).isVisible()


def test_true_labels_are_offered_as_the_fit_pairs_them(sit_down, tmp_path):
    path = tmp_path / "pets.csv"
    rows = [f"{30 + at},dog" for at in range(8)] + [f"{3 + at / 4},rabbit" for at in range(8)]
    path.write_text("\n".join(["kilos,pet", *rows]))
    user = sit_down(emstudio.fit(path, column="kilos", truth="pet"))
    assert user.read("mean")[0] < 10 < user.read("mean")[1]
    for component, offers in enumerate([["rabbit", "dog"], ["dog", "rabbit"]]):
        open_name(user, component)
        completer = box_of(user).entry.completer()
        assert (completer.model().stringList(), completer.popup().isVisible()) == (offers, True)
        QTest.keyClick(completer.popup(), Qt.Key.Key_Escape)
        QTest.keyClick(box_of(user).entry, Qt.Key.Key_Escape)
    user.trigger("Rename")
    user.answer("Use the true labels")
    user.answer("Rename")
    assert scenario(user).names == ("rabbit", "dog")


def test_the_form_goes_to_a_refused_name_among_many_columns(sit_down):
    symbols = np.random.default_rng(0).integers(2, size=(12, 1024))
    user = sit_down(emstudio.fit(symbols, family="categorical", iterations=0))
    user.window._session.show_columns(shown := (500, 501, 502, 503))
    user.trigger("Rename")
    form, box = user.dialog, entries(user)["Name of the column"]
    assert form.chooser.currentIndex() == 500
    box.setText("")
    form.chooser.setCurrentIndex(1023)
    box.setText("corner")
    user.answer("Rename")
    assert form.problem.text() == "The name of column 501 cannot be empty."
    assert (form.chooser.currentIndex(), form.focusWidget()) == (500, box)
    box.setText("middle")
    user.answer("Rename")
    assert scenario(user).value_names[500::523] == ("middle", "corner")
    assert user.window._session.snapshot.chart.columns == shown


@pytest.mark.parametrize(
    ("source", "has_noun", "names"),
    [
        ("two-coins", True, 2),
        ("candy", True, 2),
        ("geyser", True, 2),
        ("blood-groups", False, 3),
        ("ozone", False, 0),
    ],
)
def test_every_kind_shows_odd_names_as_text_and_saves_them(
    sit_down, tmp_path, source, has_noun, names
):
    user = sit_down(source)
    user.trigger("Rename")
    fields = [*entries(user)]
    user.answer("Cancel")
    assert sum(name.startswith("Name of") for name in fields) == names
    assert sum("the word for" in name for name in fields) == (4 if has_noun else 2)
    odd = {name: f"={at}<b>x</b> $a_1$ a&b {{0}} *😀* של" for at, name in enumerate(fields)}
    rename(user, odd)
    assert user.window.windowTitle().startswith(odd["Title"])
    read = ""
    for keys in ([], ["Right"], ["H"], ["Escape", "Right"], ["2"], ["F7"]):
        user.press(*keys)
        settle(user)
        read += user.words()
        for text in user.window.findChildren(RichText):
            assert not any(mark in text.markdown for mark in ("<b>", "$a_1$", "*😀*"))
    assert "<b>x</b> $a_1$ a&b {0} *😀* של" in read
    for menu in user.window.findChildren(QMenu):
        assert [it.text() for it in menu.actions() if "a&b" in it.text()] == []
    user.will_pick(path := tmp_path / "history.csv")
    user.window._exports.export_history()
    with path.open(encoding="utf-8-sig") as file:
        headers = next(csv.reader(file))
    assert any("<b>x</b>" in header for header in headers)
    assert not any(header.startswith("=") for header in headers)
    user.will_pick(path := tmp_path / "saved.emstudio")
    user.window._documents.save()
    again = sit_down(path)
    again.trigger("Rename")
    assert [box.text() for box in entries(again).values()] == [*odd.values()]
    again.answer("Cancel")


def test_names_and_ghosts_outlast_later_edits(sit_down):
    user = sit_down("old-faithful")
    user.press(*["Right"] * 4)
    user.type_value("Short", 1, "3")
    rename(user, {"Title": "Geyser", "Column 1": "minutes", "Name of Long": "Slow"})
    (ghost,) = user.window._session.snapshot.earlier
    assert (ghost.position, ghost.layout.groups[1].title) == (4, "mean minutes")

    def change_model():
        user.trigger("Model")
        user.answer("Start again")
        user.activate()

    edits = [user.window._actions.starts["random"].trigger, change_model]
    edits += [user.window._actions.add_component.trigger, user.window._actions.revert.trigger]
    for ghosts, edit in enumerate(edits, 2):
        user.press("Right", "Right")
        edit()
        now = scenario(user)
        assert (now.title, now.value_names[0], now.names[1]) == ("Geyser", "minutes", "Slow")
        assert len(user.window._session.snapshot.earlier) == ghosts
    assert now.k == 2


def test_the_results_of_an_experiment_stay_and_take_the_new_words(sit_down):
    user = sit_down("old-faithful")
    page = panel_of(user).pages["data"]
    page.sizes.setText("40 80")
    page.repeats.setValue(3)
    ask(user, "More data")
    rename(user, {"Column 1": "minutes", "Name of Long": "Slow"})
    assert not panel_of(user).is_busy
    assert "Estimated mean minutes" in titles(user)
    assert any(text.startswith("Slow: true") for text in page.plot.texts)
    user.control("Z")
    assert "Estimated mean length" in titles(user)
    user.trigger("Redo")
    x, y = plots.pickable(page.plot)
    QTest.mouseClick(page.plot.viewport(), LEFT, pos=user.at(page.plot, x[0], y[0]))
    assert (scenario(user).model.n, scenario(user).names) == (40, ("Short", "Slow"))
    rename(user, {"Column 1": "span"})
    user.action("view_experiments").trigger()
    assert "Estimated mean span" in titles(user)


def test_it_is_locked_while_presenting(sit_down):
    user = sit_down("galaxies")
    open_name(user, 0)
    enter(user, "")
    user.window._actions.present.trigger()
    QApplication.processEvents()
    assert not box_of(user).isVisible()
    open_title(user, scenario(user).words.value.capitalize()[:4])
    assert not box_of(user).isVisible()
    assert not user.window._actions.rename.isEnabled()


def test_on_a_page_it_leaves_the_lesson_as_written(sit_down):
    user = sit_down("two-coins")
    panel = begin(user)
    rename(user, {"Name of Coin A": "Penny"})
    assert scenario(user).names == ("Penny", "Coin B")
    assert user.window.isWindowModified()
    user.press("PageDown")
    assert scenario(user).names == ("Coin A", "Coin B")
    assert panel.place.stop.number == 2
