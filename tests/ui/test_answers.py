"""Typing answers: "Derive it yourself", by real keys."""

import numpy as np
from PySide6.QtCore import Qt, QUrl

import emstudio
from emstudio.cli import main
from emstudio.scenarios.sources import built_in
from emstudio.ui.dialogs.help_window import HelpWindow
from emstudio.ui.panels.card_panel import CardPanel
from emstudio.ui.panels.lesson_panel import LessonPanel
from tests.models.typed import examples
from tests.ui.conftest import LEFT
from tests.ui.dialogs.test_model_editor import checked, editor_of, submit, type_in
from tests.ui.lecture.conftest import BOTH, Lecturer
from tests.ui.lessons import answer, begin, settle, tab_to, turn_to


def derive(user):
    user.window.setFixedSize(1280, 720)
    user.press("D", modifier=BOTH)
    settle(user)
    return user.find(LessonPanel)


def test_a_student_derives_the_geometric_mixture(sit_down):
    user = sit_down(own := examples.fitted("geometric", iterations=2))
    user.press("6")
    settle(user)
    user.click("Derive it yourself")
    settle(user)
    narrator = user.find(LessonPanel)
    assert "weight is missing" in answer(user, "ln(p) + (x - 1) * ln(1 - p)").words
    assert r"\ln p_{k}" in user.window._workspace.exhibits.shown[0].line
    for text in (
        "ln(weight * p) + (x - 1) * ln(1 - p)",
        "weight * f / sum(weight * f)",
        "sum(r / p - r * (x - 1) / (1 - p))",
    ):
        assert answer(user, text).is_right
        user.press("Return")
    assert "Below the line" in answer(user, "p = sum(r) / sum(x)").words
    assert "yours: ℓ fell, so this is not EM" in user.everything()
    assert answer(user, "sum(r) / sum(r * x)").is_right
    assert "yours: the same as EM" in user.everything()
    user.click("Explore freely")
    assert user.window.run is own
    assert (own.position, user.window._workspace.view) == (4, "derivation")
    assert not user.window._documents.scenario.is_modified
    assert derive(user).place.attempt.text == "sum(r) / sum(r * x)"
    user.press("PageUp")
    assert narrator.answer.toPlainText() == "sum(r / p - r * (x - 1) / (1 - p))"


def test_letters_go_into_the_box_wherever_the_focus_is_and_a_wrong_answer_is_no_equation(sit_down):
    user = sit_down(examples.fitted("geometric", iterations=0))
    narrator = derive(user)
    before = user.window.run, user.window.run.position
    user.qtbot.keyClicks(narrator.answer, "ln(p) + ")
    narrator.text.setFocus()
    user.qtbot.keyClick(narrator.text, "e")  # elsewhere, that takes an E-step
    assert narrator.answer.hasFocus()
    user.qtbot.keyClicks(narrator.answer, "xp(x)")
    assert narrator.answer.toPlainText() == "ln(p) + exp(x)"
    assert (user.window.run, user.window.run.position) == before
    for key, left in (("Right", "exp(x)"), ("Backspace", "exp(x"), ("ParenRight", "exp(x)")):
        user.window._workspace.setFocus()  # as a click on the board does
        user.press(key)
        assert narrator.answer.toPlainText() == f"ln(p) + {left}"
    user.window._workspace.setFocus()
    user.press("Return")
    settle(user)
    assert r"\neq" in user.window._workspace.exhibits.shown[0].line


def test_a_draft_comes_back_even_after_its_page_was_left(sit_down):
    user = sit_down(examples.fitted("geometric", iterations=0))
    narrator = derive(user)
    user.qtbot.keyClicks(narrator.answer, "ln(p")
    for key in ("PageDown", "PageDown", "PageUp"):  # the first shows the answer
        user.press(key)
        settle(user)
    assert narrator.place.attempt.is_shown
    user.control("Z")
    assert narrator.answer.toPlainText() == "ln(p"


def test_a_typed_model_s_first_card_leads_there_with_no_answer_seen(sit_down):
    user = sit_down(examples.fitted("geometric", iterations=0))
    assert "(#do-derive)" in user.card
    user.find(CardPanel).text.anchorClicked.emit(QUrl("#do-derive"))
    settle(user)
    assert user.find(LessonPanel).place.title == "If we knew z"


def test_an_answer_is_typeset_at_a_pause_in_the_typing(sit_down):
    user = sit_down("light-bulbs")
    narrator = derive(user)
    user.qtbot.keyClicks(narrator.answer, "ln(rate")
    user.qtbot.waitUntil(lambda: r"\ln \lambda_{k}" in narrator.place.attempt.typeset)
    assert narrator.place.attempt.verdict is None


def test_hints_come_one_at_a_time_and_the_answer_can_be_undone(sit_down):
    user = sit_down("light-bulbs")
    narrator = derive(user)
    attempt = answer(user, "ln(rate) * y")
    assert (attempt.misses, attempt.verdict.span) == (0, (11, 12))
    user.click("A hint")
    assert "Hint 1 of 2" in user.words()
    user.press("F1", modifier=Qt.KeyboardModifier.ShiftModifier)
    assert "Hint 2 of 2" in user.words()
    assert "Hint 1" not in user.words()
    user.click("Show me")
    assert narrator.answer.toPlainText() == "ln(weight) + ln(rate) - rate * x"
    user.control("Z")
    assert narrator.place.attempt.text == "ln(rate) * y"


def test_in_a_hall_an_answer_can_have_spaces_and_the_clicker_still_turns(sit_down):
    user = sit_down("light-bulbs")
    narrator = derive(user)
    user.present(1280, 720)
    user.qtbot.mouseClick(narrator.answer.viewport(), LEFT)
    assert answer(user, "ln(weight * rate) - 1.0 * rate * x").is_right
    assert not narrator.place.attempt.is_shown
    user.press("PageDown", "Right")
    assert (narrator.place.stop.number, narrator.place.attempt.is_shown) == (2, True)


def test_it_leads_back_to_the_scenario_s_own_lesson(sit_down):
    user = sit_down("two-coins")
    narrator = begin(user)
    turn_to(user, 3)
    assert derive(user).place.lesson.title == "Derive it yourself"
    user.press("F6", "F6")
    assert (narrator.place.lesson.title, narrator.place.stop.number) == (built_in()[0].lesson, 3)


def test_a_story_of_one_s_own_leads_from_the_course_to_its_derivation_and_back(sit_down):
    user = sit_down("deriving")
    narrator = begin(user)
    turn_to(user, len(narrator.place.lesson.pages))
    user.press("Tab", "Return")
    editor = editor_of(user)
    user.control("A")
    type_in(user, "z ~ Categorical(w)\nx ~ Geometric(p[z])")
    checked(user, editor)
    submit(user)
    settle(user)
    assert answer(user, "ln(w * p) + (x - 1) * ln(1 - p)").is_right
    user.click("‹ Course")
    user.click("Continue: Proving it")
    user.answer("Don't save")
    user.qtbot.waitUntil(lambda: "The claim" in user.words(), timeout=60_000)


def test_a_prior_is_set_aside_only_while_deriving(sit_down):
    user = sit_down(emstudio.fit("graders", prior=2, iterations=0))
    assert "no prior" in derive(user).place.opening
    user.press("F6")
    assert user.window._session.scenario.prior == 2


def test_a_lecture_sets_a_line_and_hands_it_out(sit_down, tmp_path):
    user = sit_down(emstudio.fit(np.array([0, 1, 1, 2, 7, 9, 12]), family="poisson", iterations=0))
    derive(user)
    turn_to(user, 4)
    lecturer = Lecturer(user)
    lecturer.add_page()
    lecturer.wait()
    assert lecturer.titles == ["Solve for rate"]
    lecturer.save(path := tmp_path / "week.emstudio")
    user.qtbot.waitUntil(path.exists)
    assert main(["export", str(path), "--lesson", "-o", str(page := tmp_path / "week.html")]) == 0
    assert "Multiply out the denominators" in page.read_text(encoding="utf-8")
    student = sit_down(path)
    student.qtbot.waitUntil(lambda: student.window._workspace.lesson.place is not None)
    assert answer(student, "sum(x * r) / sum(r)").is_right


def test_a_story_leads_to_the_help_on_typing_a_model(sit_down):
    user = sit_down("story-seeds")
    panel = begin(user)
    tab_to(user, lambda widget: widget is panel.names and widget.textCursor().hasSelection())
    user.press("Return")
    assert user.find(HelpWindow).page.toPlainText().startswith("Typing a model")
