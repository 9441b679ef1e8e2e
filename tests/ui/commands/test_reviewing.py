"""Taking a test: the result, the way to a page that teaches and back, a new try, and the sheet."""

import re
from html import unescape

import pytest
from pypdf import PdfReader

from tests.ui.conftest import LEFT
from tests.ui.lessons import answer, begin, settle, tab_to, turn_to

NUMBER = """
[[lesson.page]]
title = "{}"
text = "What is twice `a`?"
draw = {{ a = [100, 9000, 1] }}
taught = {{ lesson = "five-rounds", page = "If one coin is rare" }}
ask = {{ expects = "2 * a", hints = ["Add it to itself."] }}
"""
CHOICE = """
[[lesson.page]]
title = "{}"
text = "Is it?"
answer = "It is."
choices = {{ Yes = {{ when = true }}, No = {{ when = false }} }}
"""
END = '[[lesson.page]]\ntitle = "End"\nresult = true\n'


@pytest.fixture
def sit(sit_down, tmp_path):
    def start(*pages):
        (folder := tmp_path / "test").mkdir()
        (folder / "data.csv").write_text("x\n1\n2\n4\n7\n8\n")
        written = "".join(page.format(f"Q{at}") for at, page in enumerate(pages, 1))
        (folder / "scenario.toml").write_text(f"format = 3\n[lesson]\n{written}{END}")
        user = sit_down(folder)
        return user, begin(user)

    return start


def twice(narrator):
    return str(2 * int(re.search(r"twice (\d+)", narrator.text.toPlainText())[1]))


def press(user, button):
    assert button.isVisible()
    user.qtbot.mouseClick(button, LEFT)
    settle(user)


def marks(user):
    (board,) = user.window._workspace.stage.exhibits
    return [
        line.split(" | ")[1].strip("✓✗ |") for line in unescape(board.markdown).splitlines()[2:]
    ]


def follow(user, narrator, words):
    tab_to(user, lambda it: it is narrator.text and it.textCursor().selectedText() == words)
    user.press("Return")
    settle(user)


def test_only_a_first_try_with_no_help_counts_however_the_reader_moves(sit):
    user, narrator = sit(*[NUMBER] * 4, *[CHOICE] * 3)
    answer(user, "2 *")  # it cannot be read, so it is no try
    assert answer(user, twice(narrator)).is_right
    user.click("A hint")  # too late to matter
    assert not narrator.offers[0].isVisible()
    turn_to(user, 2)
    answer(user, "1")
    assert answer(user, twice(narrator)).is_right
    turn_to(user, 3)
    user.click("A hint")
    assert answer(user, twice(narrator)).is_right
    turn_to(user, 4)
    user.click("Show me")
    turn_to(user, 5)
    press(user, narrator.choices[1])
    user.click("Back")
    press(user, narrator.choices[0])
    turn_to(user, 6)
    user.click("Show the answer")
    turn_to(user, 6)
    press(user, narrator.choices[0])
    turn_to(user, 8)
    assert marks(user) == [
        "Right",
        "Missed",
        "With a hint",
        "Shown",
        "Missed",
        "Shown",
        "Not answered",
    ]
    assert "1 of 7 right" in user.words()
    user.click("Back")
    assert narrator.place.stop.is_asking
    turn_to(user, 8)
    follow(user, narrator, "Q7")
    press(user, narrator.choices[0])
    user.click("Next")
    assert "2 of 7 right" in user.words()


def test_a_mistake_leads_to_its_page_and_back_and_onto_the_sheet(sit, tmp_path):
    user, narrator = sit(NUMBER, CHOICE)
    right = twice(narrator)
    answer(user, "17")
    press(user, narrator.offers[0])
    assert (narrator.place.course_number, narrator.place.title) == (2, "If one coin is rare")
    press(user, narrator.choices[1])
    user.click("‹ Back to the test")
    assert (twice(narrator), narrator.answer.toPlainText()) == (right, "17")
    turn_to(user, 3)
    assert marks(user) == ["Missed", "Not answered"]
    follow(user, narrator, "Q1")
    turn_to(user, 1)
    user.press("PageUp")  # the clicker leads back too, and not into another lesson
    assert "0 of 2 right" in user.words()

    user.will_pick(path := tmp_path / "sheet.pdf")
    press(user, narrator.offers[1])
    user.qtbot.waitUntil(path.exists, timeout=60_000)
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    assert len(PdfReader(path).pages) == 2
    assert text.count("Look again") == 1
    assert "The recipe ▶ Look again at Lesson 2: If one coin is rare" in text

    press(user, narrator.offers[0])
    assert (narrator.place.title, narrator.answer.toPlainText()) == ("Q1", "")
    assert twice(narrator) != right
    turn_to(user, 3)
    assert "0 of 2 right" in user.words()
    user.activate()
    user.present(1024, 768)
    assert "0 of 2" not in user.words()
    assert marks(user) == ["Lesson 2: If one coin is rare", ""]


def test_the_courses_test_can_be_left_for_another_lesson_and_taken_up(sit_down):
    user = sit_down("exam")
    narrator = begin(user)
    turn_to(user, 2)
    answer(user, "0.001")
    before = narrator.place.stop.exhibits
    turn_to(user, 1)
    user.press("PageUp")
    settle(user)
    assert not narrator.place.lesson.is_test
    user.press("PageDown")
    settle(user)
    turn_to(user, 2)
    assert (narrator.place.stop.exhibits, narrator.answer.toPlainText()) == (before, "0.001")
