import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox
from scipy import stats

import emstudio
from emstudio.explain.pictures.colours import mix
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import built_in
from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.dialogs.help_window import HelpWindow
from emstudio.ui.panels.meaning import Meaning
from emstudio.ui.panels.narration import Mark
from tests.support import EXPECTED, with_lesson
from tests.ui.conftest import LEFT
from tests.ui.lessons import begin, settle, tab_to, turn_to
from tests.ui.tasks import drag, grips

PAGE = "title = 'T'\ntext = 'Look.'\n"


def in_sight(user):
    return {key for key, panel in user.window._workspace.named.items() if panel.isVisible()}


def place_of(text, words):
    cursor = text.document().find(words)
    cursor.setPosition(cursor.selectionStart() + 2, QTextCursor.MoveMode.MoveAnchor)
    return text.cursorRect(cursor).center()


def test_a_page_chooses_its_panels_and_an_older_one_gets_its_view_s(sit_down, tmp_path):
    pages = PAGE + "panels = ['data', 'score']", PAGE + "panels = ['jensen', 'steps']", PAGE
    user = sit_down(with_lesson(tmp_path, *pages))
    begin(user)
    transport = user.window._workspace.transport
    assert (in_sight(user), transport.isVisible()) == ({"data", "score"}, False)
    user.press("Right")
    assert (in_sight(user), transport.isVisible()) == ({"jensen"}, True)
    user.press("PageDown")
    assert (in_sight(user), transport.isVisible()) == ({"data", "likelihood", "parameters"}, True)
    user.press("Right")
    assert user.window.run.position == 1


def test_explore_freely_opens_the_full_window_at_that_spot_and_leads_back(sit_down, tmp_path):
    page = PAGE + "panels = ['balance']\nposition = 3\nselect = 2"
    user = sit_down(with_lesson(tmp_path, PAGE, page))
    panel = begin(user)
    user.press("PageDown")
    user.click("Explore freely")
    assert in_sight(user) >= {"balance", "explanation", "parameters"}
    assert (user.window.run.position, panel.isVisible()) == (3, False)
    assert "Round #2" in user.words()
    user.press("Right", "N", "2")
    user.click("‹ Back to the lesson")
    assert (user.window.run.position, in_sight(user)) == (3, {"balance"})


def test_the_working_is_about_the_page_s_point_and_waits_for_the_answer(sit_down, tmp_path):
    page = PAGE + "panels = ['rounds']\nselect = 2\nanswer = 'So.'\nchoices = { a = '1', b = '0' }"
    user = sit_down(with_lesson(tmp_path, page))
    panel = begin(user)
    user.press("W")
    assert not panel.working.isVisible()
    user.press("PageDown")
    user.click("▸ Show the working")
    assert "Round #2" in user.words()
    assert "0.8050" in panel.working.markdown
    assert "Press" not in user.words()


def test_what_the_text_names_lights_up(sit_down, tmp_path):
    named = "title = 'T'\ntext = '[The flips](#see-flips), [its knob](#see-chances-2)'\n"
    stage = "panels = ['rounds']"
    asked = "title = 'T'\ntext = '[The flips](#see-flips)?'\nanswer = '[A](#see-chances-1)'\n"
    asked += "choices.Yes = { when = 'p[1] > 0' }\nchoices.No = { when = 'p[1] < 0' }\n"
    user = sit_down(with_lesson(tmp_path, PAGE + stage, named + stage, asked + stage))
    panel = begin(user)

    def in_full_colour():
        """Whether the heads, the first coin and the second are."""
        settle(user)
        plot = user.window._workspace.named["rounds"].plot
        image, look = plot.grab().toImage().scaled(400, 320), plot.canvas.look
        colours = {image.pixelColor(x, y).name() for x in range(400) for y in range(320)}
        heads = mix(look.theme.text, look.theme.card, 0.14)
        return [colour in colours for colour in (heads, look.colour(0), look.colour(1))]

    assert in_full_colour() == [True, True, True]
    user.press("PageDown")
    assert in_full_colour() == [True, False, True]
    user.point(panel.text.viewport(), place_of(panel.text, "its knob"))
    assert in_full_colour() == [False, False, True]
    user.press("PageDown", "PageDown")
    assert in_full_colour() == [True, True, False]


@pytest.mark.parametrize(("start", "right"), [(0.6, 0), (0.95, 1)])
def test_a_prediction_keeps_its_question_and_marks_wrong_as_wrong(sit_down, tmp_path, start, right):
    page = f"""title = 'T'\ntext = 'Which way?'\nanswer = 'Now `p[1] | 2`.'\nposition = 1
        start = {{ p = [{start}, 0.5] }}
        choices.Rise = {{ when = 'after(p[1]) > p[1]', why = 'Hope.' }}
        choices.Fall = {{ when = 'after(p[1]) < p[1]', why = 'Fear.' }}"""
    user = sit_down(with_lesson(tmp_path, page))
    panel = begin(user)
    user.press("Tab", "Return")
    marks = [button.box.block.mark for button in panel.choices[:2]]
    assert marks == [[Mark.RIGHT, Mark.PASSED_OVER], [Mark.WRONG, Mark.RIGHT]][right]
    assert "Which way?" in user.words()
    assert ("Hope." in user.words()) == (right == 1)
    assert (user.read("p")[0] > start) == (right == 0)


def test_a_stretch_is_played_in_sight_and_a_click_ends_it(sit_down, tmp_path):
    user = sit_down(with_lesson(tmp_path, PAGE + "play = 'end'", PAGE), animate=True)
    shown = []
    user.window.step_shown.connect(shown.append)
    panel = begin(user)
    user.qtbot.waitUntil(lambda: 2 in shown)
    assert (sorted(set(shown))[:3], panel.place.is_on_path) == ([0, 1, 2], True)
    user.press("PageDown")
    assert (user.window.run.position, panel.place.stop.number) == (20, 1)
    user.press("PageDown", "PageUp")
    assert (user.window.run.position, panel.place.stop.number) == (20, 1)


def test_a_step_of_the_reader_s_own_stops_the_play(sit_down, tmp_path):
    user = sit_down(with_lesson(tmp_path, PAGE + "play = 'end'"), animate=True)
    panel = begin(user)
    user.press("E")
    assert not user.window._performer.is_playing
    assert not panel.place.is_on_path


def test_show_me_moves_the_curves_in_sight_and_asks_to_save_nothing(sit_down):
    user = sit_down("two-gaussians", animate=True)
    panel = begin(user)
    turn_to(user, 4)
    scores = []
    user.window.step_shown.connect(lambda: scores.append(user.window.run.log_likelihood))
    with user.qtbot.waitSignal(user.window._performer.finished, timeout=20_000):
        user.click("Show me")
    assert len(set(scores)) > 20
    assert panel.place.standing.is_done
    assert not user.window.isWindowModified()
    user.click("Start again")
    assert (panel.place.standing.is_done, panel.place.way_on.value) == (False, "Show me")


def test_a_task_is_solved_by_resting_on_it_and_not_by_passing_through(sit_down, qtbot):
    user = sit_down("graders")
    narrator = begin(user)
    turn_to(user, 3)
    plot, at = grips(user)[0]
    user.click("Show me")
    goal = grips(user)[0][1]
    user.click("Start again")
    start, level, beyond = ((plot.corner + it).toPoint() for it in (at, goal, 2 * goal - at))
    resting = user.window.findChild(LessonPlayer)._resting
    resting.setInterval(0)
    qtbot.mousePress(plot.viewport(), LEFT, pos=start)
    with qtbot.waitSignal(resting.timeout):
        qtbot.mouseMove(plot.viewport(), level)
    assert narrator.place.standing.is_done
    qtbot.mouseMove(plot.viewport(), beyond)
    qtbot.mouseRelease(plot.viewport(), LEFT, pos=beyond)
    assert narrator.place.way_on.value == "Show me"
    with qtbot.waitSignal(resting.timeout):
        drag(user, plot, grips(user)[0][1], goal)
    drag(user, plot, goal, at)
    assert (narrator.place.standing.is_done, narrator.place.way_on.value) == (False, "Next")


def test_a_double_click_on_next_does_not_solve_the_next_page(sit_down):
    user = sit_down("two-coins")
    narrator = begin(user)
    settle(user)
    at = narrator._way_on.mapTo(user.window, narrator._way_on.rect().center())
    QTest.mouseDClick(user.window.windowHandle(), LEFT, pos=at)
    assert (narrator.place.stop.number, narrator.place.way_on.value) == (2, "Show me")


def test_practice_stands_in_front_of_the_page_on_new_numbers(sit_down):
    user = sit_down("five-rounds")
    panel = begin(user)
    turn_to(user, panel.place.stops[-1].number)
    user.press("PageDown")
    page, run = panel.place.stop, user.window.run
    user.click("Practise on new numbers")
    assert user.window._workspace.practice.isVisible()
    assert "Exercise" in user.window.windowTitle()
    user.click("Back to the page")
    assert (panel.place.stop, user.window.run, in_sight(user)) == (page, run, {"rounds"})


@pytest.mark.parametrize("how", ["pointer", "click", "key"])
def test_a_glossary_word_shows_its_meaning_in_place(sit_down, tmp_path, how):
    user = sit_down(with_lesson(tmp_path, "title = 'T'\ntext = 'A [saddle](#saddle) here'"))
    text = begin(user).text
    settle(user)
    if how == "key":
        tab_to(user, lambda _: text.textCursor().hasSelection())
    else:
        user.point(text.viewport(), place_of(text, "saddle"))
    if how == "click":
        user.qtbot.mouseClick(text.viewport(), LEFT, pos=place_of(text, "saddle"))
        user.point(text.viewport(), place_of(text, "here"))
    meaning = user.find(Meaning)
    assert "like a pass between two hills" in meaning.text.toPlainText()
    assert meaning.text.is_whole
    assert user.window.rect().contains(meaning.geometry())
    assert not user.window.findChildren(HelpWindow)
    user.press("G")
    page = user.find(HelpWindow).page
    settle(user)
    assert 0 <= place_of(page, "A place where").y() < 120


def test_the_row_that_a_page_is_about_stays_marked(sit_down):
    user = sit_down("graders")
    begin(user)
    plot = user.window._workspace.named["data"].histogram
    marked = [*plot.texts]
    user.qtbot.mouseClick(plot.viewport(), LEFT, pos=user.at(plot, 60, 0.001))
    assert plot.texts == marked
    assert f"{0.5 * stats.norm.pdf(78.3165448, 90, 9):.4g}" in marked


def test_a_page_lets_go_of_its_row_when_the_data_is_edited(sit_down, tmp_path):
    task = "task = { until = 'row_gap < 0.001', done = 'So.', shares = 'responsibilities' }"
    user = sit_down(with_lesson(tmp_path, f"{PAGE}panels = ['jensen']\nselect = 5\n{task}"))
    panel = begin(user)
    user.press("Delete")
    assert scenario_of(user.window.run).model.n == 4
    assert not panel.place.is_on_path


def test_shares_of_the_reader_s_own_make_the_page_step_back(sit_down, tmp_path):
    user = sit_down(with_lesson(tmp_path, PAGE + "panels = ['rounds']"))
    panel = begin(user)
    settle(user)
    tab_to(user, lambda widget: widget is user.window._workspace.named["rounds"].plot)
    user.press("Return")
    assert not panel.place.is_on_path
    user.click("Back to the page")
    assert panel.place.is_on_path


def test_leaving_the_path_and_coming_back(sit_down):
    user = sit_down("five-rounds")
    panel = begin(user)
    user.press("PageDown", "E", "M", "N", "2")
    user.click("Back to the page")
    assert (user.window.run.position, panel.place.stop.number) == (0, 2)
    assert [*user.window.run.parameters["p"]] == EXPECTED["five-rounds"]["trace"][0]["parameters"][
        "p"
    ]
    assert in_sight(user) == {"rounds"}
    user.control("Z")
    assert [*user.window.run.parameters["p"]] != [0.6, 0.5]


def test_the_course_runs_on_into_the_next_lesson_and_back(sit_down):
    first, second = built_in()[:2]
    user = sit_down(first.name)
    panel = begin(user)
    turn_to(user, panel.place.stops[-1].number)
    user.press("PageDown")
    assert second.lesson in user.words()
    user.press("PageDown")
    user.qtbot.waitUntil(lambda: panel.place is not None)
    assert (panel.place.lesson.title, panel.place.stop.number) == (second.lesson, 1)
    user.press("PageUp")
    user.qtbot.waitUntil(lambda: panel.place is not None)
    assert (panel.place.lesson.title, panel.place.stop) == (first.lesson, panel.place.stops[-1])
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
    assert len(user.window.run.parameters["p"]) == 2
    assert user.window.isWindowModified()
    user.will_pick(tmp_path / "mine.emstudio")
    user.control("S")
    assert len(emstudio.fit(tmp_path / "mine.emstudio").parameters["p"]) == 3
    assert not user.window.isWindowModified()
