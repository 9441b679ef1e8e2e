import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

import emstudio
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from emstudio.ui.panels.timeline import Timeline
from emstudio.ui.panels.transport import Transport
from tests.support import EXPECTED, TUTORIALS


def endless_run():
    x = np.random.default_rng(0).normal(size=600_000)
    return emstudio.fit(x, iterations=0, tol=0, max_iterations=10**9)


def test_the_window_opens_ready_to_step_with_its_named_actions(sit_down):
    user = sit_down()
    assert user.window.run.position == 0
    for name, position in [
        *[("e_step", 1), ("m_step", 2), ("step_forward", 3), ("step_back", 2)],
        *[("restart", 0), ("play", 1)],
    ]:
        with user.shown(position):
            user.action(name).trigger()
    assert user.action("view_fit").isChecked()


def test_only_the_half_step_that_is_next_can_be_taken(sit_down):
    user = sit_down("five-rounds")
    user.press("M", "Left")
    assert user.window.run.position == 0
    user.press("E", "E")
    assert (user.window.run.position, user.read("p")) == (1, [0.6, 0.5])
    user.click("M-step")
    assert user.read("p") == [0.7130, 0.5813]
    assert "log-likelihood rose by 1.23" in user.words()


@pytest.mark.parametrize("name", TUTORIALS)
def test_every_scenario_runs_to_its_end_and_on(sit_down, name):
    user = sit_down(name)
    with user.shown():
        user.press("End")
    run = user.window.run
    assert run.log_likelihood == pytest.approx(EXPECTED[name]["limit"]["log_likelihood"], abs=1e-4)
    assert "has converged" in user.words()
    with user.shown(run.position + 1):
        user.press("Right")


def test_the_window_steps_the_run_that_it_was_given(sit_down):
    run = emstudio.fit("graders", iterations=2)
    user = sit_down(run)
    user.press("Right")
    assert user.window.run is run
    assert run.position == 5


def test_a_key_overtakes_the_animation_and_no_press_is_lost(sit_down):
    user = sit_down(animate=True)
    seen = []
    user.window.step_shown.connect(seen.append)
    with user.shown(3):
        user.press("Right", "Right", "Right")
        assert (user.window.run.position, seen) == (3, [1, 2])
    assert seen == [1, 2, 3]


def test_play_stops_at_the_end_and_any_step_pauses_it(sit_down):
    user = sit_down("five-rounds")
    with user.shown(emstudio.fit("five-rounds").position):
        user.press(*["BracketRight"] * 5, "Space")
    assert user.action("play").text() == "Play"
    user.press("Space")
    assert (user.action("play").text(), user.window.run.position) == ("Pause", 0)
    user.press("Right")
    assert user.action("play").text() == "Play"


def test_the_timeline_scrubs_ahead_and_back(sit_down, qtbot):
    user = sit_down()
    timeline = user.find(Timeline)
    qtbot.mousePress(timeline, Qt.MouseButton.LeftButton, pos=QPoint(int(timeline.x_of(7)), 9))
    assert user.window.run.position == 7
    qtbot.mouseMove(timeline, QPoint(int(timeline.x_of(4)), 9))
    qtbot.mouseRelease(timeline, Qt.MouseButton.LeftButton)
    assert user.window.run.position == 4


def test_go_to_iteration(sit_down, qtbot):
    user = sit_down("graders")
    user.control("G")
    qtbot.keyClicks(user.dialog.iteration, "50")
    with user.shown(100):
        user.submit()
    assert user.read("mean") == pytest.approx([81.9, 65.2], abs=0.05)


def test_presses_add_up_while_large_data_is_computed(sit_down):
    user = sit_down(endless_run())
    with user.shown(6):
        user.press(*["Right"] * 6)
    assert "2,000 of 600,000" in str(user.find(ColumnPanel).note.entries)


@pytest.mark.parametrize("leave", [lambda user: user.click("Cancel"), lambda u: u.window.close()])
def test_long_work_shows_progress_and_ends_when_left(sit_down, qtbot, leave):
    threads = threading.active_count()
    user = sit_down(endless_run())
    user.press("End")
    qtbot.waitUntil(user.find(Transport).progress.isVisible)
    leave(user)
    qtbot.waitUntil(lambda: threading.active_count() <= threads)
    assert user.window.run.position == 0


def test_a_late_result_never_lands_on_another_scenario(sit_down, qtbot):
    threads = threading.active_count()
    user = sit_down(endless_run())
    user.press("End")
    user.control("L")
    user.press("Home", "Tab", "Return")
    qtbot.waitUntil(lambda: threading.active_count() <= threads)
    assert (user.window.run.position, user.read("p")) == (0, [0.6, 0.5])
