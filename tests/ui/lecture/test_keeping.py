"""A page keeps all that was on screen: at once, after saving, and in a handout."""

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QMessageBox

from emstudio.explain.views import landscape
from emstudio.ui.figures.offscreen_page import OffscreenPage
from emstudio.ui.figures.offscreen_stage import LOOK
from tests.ui.lessons import begin, settle

ALT = Qt.KeyboardModifier.AltModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def kept(lecturer_at, tmp_path):
    """Adds a page, and checks that `read` finds the same in each workspace that shows it."""

    def check(lecturer, read, disturb=lambda: None):
        settle(lecturer.user)
        before = read(lecturer.window._workspace)
        disturb()
        lecturer.add_page(text="Words")
        assert not lecturer.editor.mistake.isVisible(), lecturer.editor.mistake.text()
        assert lecturer.editor.text.hasFocus()
        assert read(lecturer.window._workspace) == before
        assert lecturer.place.is_on_path
        lecturer.save(tmp_path / "a.emstudio")
        again = lecturer_at(str(tmp_path / "a.emstudio"))
        again.wait_for_page()
        assert read(again.window._workspace) == before
        paper = OffscreenPage(LOOK, QSize(760, 560), with_words=False)
        paper.show_place(again.place)
        again.qtbot.waitUntil(paper.settle, timeout=60_000)
        assert read(paper.workspace) == before
        paper.put_away()
        return before

    return check


def finding(workspace):
    panel = workspace.experiments
    return panel.finding.text(), len(panel._records[panel._name].results)


def ask(lecturer, key, **entries):
    user = lecturer.user
    user.press(key, modifier=ALT)
    user.press("Escape")
    panel = user.window._workspace.experiments
    page = panel.pages[panel._name]
    for name, value in entries.items():
        entry = getattr(page, name)
        setter = "setValue" if isinstance(value, int) else "setText"
        getattr(entry, "setCurrentText" if name == "source" else setter)(value)
    user.control("R")
    settle(user)
    return page


@pytest.mark.parametrize(
    ("key", "entries", "results"),
    [
        ("1", {"sizes": "12 30", "repeats": 3, "source": "the present fit", "seed": 7}, 6),
        ("2", {"count": 5, "seed": 7}, 5),
        ("3", {"least": 2, "most": 3, "count": 2, "seed": 7}, 2),
        ("4", {"iterations": "0 2"}, 2),
        ("7", {"repeats": 6, "seed": 7}, 7),
    ],
)
def test_an_experiment_keeps_the_settings_that_it_was_run_with(
    lecturer_at, kept, key, entries, results
):
    lecturer = lecturer_at("light-bulbs")
    page = ask(lecturer, key, **entries)
    if key == "1":
        page.parameter.setCurrentIndex(1)
        page.parameter.activated.emit(1)
    elif key == "7":
        page.chooser.menu().actions()[1].trigger()
    lecturer.qtbot.wait(1)

    def read(workspace):
        return *finding(workspace), workspace.experiments.as_run()[1]

    def type_but_do_not_run():
        if "seed" in entries:
            page.seed.setValue(99)

    _, count, settings = kept(lecturer, read, type_but_do_not_run)
    assert (count, settings.get("seed")) == (results, entries.get("seed"))


def test_two_pages_of_one_run_each_have_their_own_settings(lecturer_at):
    lecturer = lecturer_at("five-rounds")
    for count in (3, 4):
        ask(lecturer, "2", count=count)
        lecturer.add_page()
        assert lecturer.place.stop.page.panels == ["experiments"]
        lecturer.user.click("Explore freely")
    lecturer.click("Edit the pages")
    for number, count in ((1, 3), (2, 4), (1, 3)):
        lecturer.choose_page(number)
        assert finding(lecturer.window._workspace)[1] == count


def test_results_stay_those_of_the_run_that_they_were_opened_from(lecturer_at, kept):
    lecturer = lecturer_at("galaxies")
    ask(lecturer, "2", count=4, seed=7)
    lecturer.user.click("Keep the best")
    lecturer.user.press("5")

    def read(workspace):
        results = workspace.experiments._records["starts"].results
        return [outcome.end.iteration for outcome in results]

    assert len(kept(lecturer, read)) == 4


@pytest.mark.parametrize("keys", [["N"], ["H", "Delete"], ["C"]])
def test_the_ghost_of_the_run_before_an_edit(lecturer_at, kept, keys):
    lecturer = lecturer_at("graders")
    lecturer.user.press(*"EMEM", *keys, *"EM")

    def read(workspace):
        (ghost,) = workspace.trace._scene.snapshot.earlier
        return ghost.position, round(ghost.state.log_likelihood, 8)

    assert kept(lecturer, read)[0] == 4


def test_every_earlier_path_on_the_landscape(lecturer_at, kept):
    lecturer = lecturer_at("two-coins")
    lecturer.user.press(*"EMEM", "N", *"EM")
    lecturer.user.trigger("3 decimals")  # which no page can change, so the data is packed again
    lecturer.user.press("N", *"EM", "4")

    def read(workspace):
        snapshot = workspace.named["landscape"]._scene.snapshot
        return [path.round(8).tolist() for path in landscape.paths(snapshot, (("p", 0),))]

    assert [len(path[0]) for path in kept(lecturer, read)] == [3, 2, 2]


def test_a_page_of_the_course_comes_with_what_was_turned_on(lecturer_at):
    lecturer = lecturer_at("graders")
    original = begin(lecturer.user).place.stop
    lecturer.user.press("T")
    lecturer.add_page()
    copy = lecturer.place.stop
    assert (copy.text, copy.page.truth, original.page.truth) == (original.text, True, False)


def test_shares_and_pivots_that_were_set_by_hand(lecturer_at, kept):
    lecturer = lecturer_at("graders")
    lecturer.user.press("E")
    lecturer.user.trigger("Balance")
    lecturer.window._selection.share({0: (0.25, 0.75), 3: (1.0, 0.0)})
    lecturer.window._selection.try_centres({1: 61.5})

    def read(workspace):
        scene = workspace.named["balance"]._scene
        return scene.own, scene.tried

    assert kept(lecturer, read) == ({0: (0.25, 0.75), 3: (1.0, 0.0)}, {1: 61.5})


@pytest.mark.parametrize(("name", "key"), [("geyser", "1"), ("graders", "2")])
def test_the_rows_that_were_scrolled_to(lecturer_at, kept, name, key):
    def bar(workspace):
        panel = workspace.named["data" if key == "1" else "worksheet"]
        return panel.slider if key == "1" else panel.body.verticalScrollBar()

    lecturer = lecturer_at(name)
    lecturer.user.press("E", key)
    settle(lecturer.user)
    bar(lecturer.window._workspace).setValue(90)
    assert kept(lecturer, lambda workspace: bar(workspace).value()) == 90


def test_the_code_in_r(lecturer_at, kept):
    lecturer = lecturer_at("five-rounds")
    lecturer.user.press("F8", modifier=SHIFT)
    assert "R" in kept(lecturer, lambda workspace: workspace.named["code"]._kicker.text())


def test_the_close_up_of_the_bound(lecturer_at, kept):
    lecturer = lecturer_at("linkage")
    lecturer.user.press(*"EMEM", "3")
    settle(lecturer.user)
    lecturer.user.click("Close up")
    assert kept(lecturer, lambda workspace: workspace.named["bound"].close_up.isChecked())


def test_the_form_for_practice(lecturer_at, kept):
    lecturer = lecturer_at("five-rounds")
    lecturer.user.press("F7")
    assert kept(lecturer, lambda workspace: workspace.practice.isVisible())


def test_the_card_alone_becomes_the_open_working(lecturer_at):
    lecturer = lecturer_at("five-rounds")
    lecturer.user.press("E")
    lecturer.user.trigger("Explanation")
    lecturer.add_page()
    assert lecturer.window._workspace.lesson.working.isVisible()


@pytest.fixture
def on_a_task(lecturer_at, tmp_path):
    (tmp_path / "scenario.toml").write_text("""
format = 3
[[lesson.page]]
title = "Raise it"
scenario = "five-rounds"
panels = ["rounds"]
working = "Mine"
task = { until = "p[1] > 0.79", start = { p = [0.9, 0.5] }, done = "Good." }
[[lesson.page]]
title = "Up to M-step 1"
scenario = "five-rounds"
play = 2
then = 6
answer = "It is iteration `iteration`."
choices = { Yes = "p[1] < 0.79", No = "p[1] > 0.99" }
""")
    lecturer = lecturer_at(str(tmp_path))
    lecturer.wait_for_page()
    lecturer.user.trigger("Edit the pages")
    lecturer.wait()
    return lecturer


def retake(lecturer, number, *keys):
    lecturer.choose_page(number)
    lecturer.user.click("Explore freely")
    lecturer.user.press(*keys)
    settle(lecturer.user)
    lecturer.user.click(f"Show this on page {number}")
    settle(lecturer.user)
    lecturer.wait()
    return lecturer.window._documents.lecture.now.draft.pages


def test_a_task_and_a_prediction_that_suit_the_new_picture_are_kept(on_a_task):
    task, _ = retake(on_a_task, 1, "E", "M")
    assert (task.task.until, task.position, task.working) == ("p[1] > 0.79", 2, "Mine")
    _, asked = retake(on_a_task, 2, "E", "M")
    assert (asked.title, asked.position, asked.play, asked.then) == ("Up to M-step 2", 0, 4, 8)
    assert QApplication.activeModalWidget() is None
    assert not on_a_task.editor.mistake.isVisible()


@pytest.mark.parametrize(
    ("number", "reply", "asks"),
    [
        (1, "Cancel", [True, True]),
        (1, "Add as a new page", [True, False, True]),
        (1, "Remove the task", [False, True]),
        (2, "Show it, and mend the page", [True, True]),
    ],
)
def test_one_that_does_not_is_asked_about(on_a_task, number, reply, asks):
    before = on_a_task.window._documents.lecture.now.draft.pages
    assert retake(on_a_task, number, "End") == before
    assert f"Page {number} has a" in on_a_task.user.find(QMessageBox).text()
    on_a_task.user.answer(reply)
    settle(on_a_task.user)
    pages = on_a_task.window._documents.lecture.now.draft.pages
    assert [bool(page.task or page.choices) for page in pages] == asks
    assert (pages == before) == (reply == "Cancel")


def test_the_notes_are_not_in_sight_when_the_talk_ends(lecturer_at):
    lecturer = lecturer_at("five-rounds")
    lecturer.add_page()
    lecturer.click("Notes")
    lecturer.user.present(1280, 720)
    lecturer.user.press("Escape")
    assert (lecturer.editor.text.isVisible(), lecturer.editor.notes.isVisible()) == (True, False)
