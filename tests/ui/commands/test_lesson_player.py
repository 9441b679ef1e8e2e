import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

import emstudio
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import built_in
from emstudio.ui.panels.lesson_panel import LessonPanel
from tests.support import EXPECTED, with_lesson


def begin(user):
    with user.shown():
        user.press("F6")
    return user.find(LessonPanel)


@pytest.mark.parametrize("name", [it.name for it in built_in()])
def test_a_clicker_walks_the_lesson_to_its_end_and_back(sit_down, name):
    user = sit_down(name)
    panel, pages = begin(user), scenario_of(user.window.run).lesson.pages
    user.present(1920, 1080)

    def seen():
        return panel.title.text(), panel.text.markdown, user.window.run.position

    forwards = []
    for page in pages:
        for is_answer in (False, True) if page.choices else (False,):
            if forwards:
                user.press("PageDown")
            forwards.append(seen())
            title, text, _ = forwards[-1]
            assert title == page.title
            assert not re.search(r"`|\bnan\b|∞", text)
            assert panel.text.is_whole
            assert f"{pages.index(page) + 1} of {len(pages)}" in user.words()
            offered = [it.text() for it in panel.choices if it.isVisible()]
            assert offered == ([] if is_answer else [*page.choices])
            assert ("✓" in text) == is_answer
            assert user.action(f"view_{page.view}").isChecked()
    for earlier in reversed(forwards[:-1]):
        user.press("PageUp")
        assert seen() == earlier
    assert not user.window.isWindowModified()


@pytest.mark.parametrize(("start", "right"), [(0.6, "Rise"), (0.95, "Fall")])
def test_the_answer_to_a_prediction_comes_from_the_run(sit_down, tmp_path, start, right):
    page = f"""title = 'T'\ntext = '?'\nanswer = 'Now `p[1] | 2`.'\nposition = 1
        start = {{ p = [{start}, 0.5] }}
        choices = {{ Rise = 'after(p[1]) > p[1]', Fall = 'after(p[1]) < p[1]' }}"""
    user = sit_down(with_lesson(tmp_path, page))
    begin(user)
    user.click("Rise")
    assert f"✓ {right}" in user.words()
    assert ("as you said" in user.words()) == (right == "Rise")
    assert (user.read("p")[0] > start) == (right == "Rise")


def test_leaving_the_path_and_coming_back(sit_down):
    user = sit_down("graders")
    panel = begin(user)
    user.press("PageDown", "Right", "Right", "N", "2")
    user.click("Back to the page")
    assert (user.window.run.position, panel.place.stop.number) == (1, 2)
    assert user.read("mean") == EXPECTED["graders"]["trace"][0]["parameters"]["mean"]
    assert user.action("view_fit").isChecked()
    user.control("Z")
    assert user.read("mean") != [75, 70]
    user.control("Y")
    user.press("F6")
    assert panel.isHidden()
    assert begin(user).place.stop.number == 2


def test_the_course_runs_on_into_the_next_lesson_and_back(sit_down):
    first, second = built_in()[:2]
    user = sit_down(first.name)
    panel = begin(user)
    user.press(*["PageDown"] * (len(panel.place.stops) - 1))
    assert second.lesson in user.words()
    user.press("PageDown")
    user.qtbot.waitUntil(lambda: panel.place is not None)
    assert (panel.place.lesson, panel.place.stop.number) == (second.lesson, 1)
    user.press("PageUp")
    user.qtbot.waitUntil(lambda: panel.place is not None)
    assert (panel.place.lesson, panel.place.stop) == (first.lesson, panel.place.stops[-1])
    assert not user.window.findChildren(QMessageBox)


def test_a_faulty_lesson_is_reported_and_the_scenario_still_steps(sit_down, tmp_path):
    user = sit_down(with_lesson(tmp_path, "title = 'T'\ntext = '`p[7]`'"))
    user.press("F6")
    user.qtbot.waitUntil(lambda: "Lesson page 1: `p[7]`" in user.words())
    user.press("PageDown")
    assert user.window.run.position == 1


def test_a_lesson_s_markup_loads_nothing(sit_down, tmp_path):
    text = "<img src=x.png> ![a](#q) <b>bold</b>"
    user = sit_down(with_lesson(tmp_path, f"title = '<i>T</i>'\ntext = '{text}'"))
    panel = begin(user)
    assert "<img src=x.png>" in user.words()
    assert panel.title.textFormat() is Qt.TextFormat.PlainText


def test_a_page_only_stands_in_front_of_the_user_s_work(sit_down, tmp_path):
    user = sit_down("five-rounds")
    begin(user)
    user.press("C", "PageDown")
    assert len(user.read("p")) == 2
    assert user.window.isWindowModified()
    user.will_pick(tmp_path / "mine.emstudio")
    user.control("S")
    assert len(emstudio.fit(tmp_path / "mine.emstudio").parameters["p"]) == 3
    assert not user.window.isWindowModified()
