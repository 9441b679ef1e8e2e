from dataclasses import replace

import pytest

from emstudio.explain.teaching.storyboard import Pace, storyboard
from emstudio.models.parameters import quietly
from emstudio.scenarios.lesson import Page, Task
from emstudio.scenarios.sources import locate
from emstudio.scenarios.storage import read_scenario
from tests.support import EXPECTED

PACE = Pace(single=4, strides=4, unasked=3)
COINS = EXPECTED["two-coins"]


def board_of(**keys):
    lesson = read_scenario(locate("two-coins")).lesson
    (board,) = storyboard(replace(lesson, pages=(Page("Title", "Text", **keys),)), PACE, quietly)
    return board


def test_a_short_stretch_is_whole_and_a_long_one_is_thinned_to_m_steps():
    assert PACE.between(1, 9) == [2, 3, 4, 5, 6, 7, 8, 9]
    assert PACE.between(0, 1024) == [1, 2, 3, 4, 16, 64, 256, 1024]
    assert PACE.between(3, 3) == []


def test_a_leap_says_its_iteration():
    captions = [moment.caption for moment in board_of(play=20).opening]
    assert captions[:2] == ["The start", "Iteration 1, after the E-step"]
    assert captions[-1] == "Skipping to iteration 10"


@pytest.mark.parametrize(
    ("keys", "positions"),
    [
        ({}, [1, 2, 3]),
        ({"panels": ["rounds", "steps"], "position": 2}, [3, 4, 5]),
        ({"panels": ["rounds"]}, []),
        ({"position": "end"}, []),
    ],
)
def test_step_buttons_lead_on_until_the_run_ends(keys, positions):
    assert [moment.snapshot.position for moment in board_of(**keys).further] == positions


def test_a_task_is_set_by_hand_and_then_run_to_its_outcome():
    board = board_of(task=Task("ended", "Done", start={"p": [0.2, 0.7]}, run="end"))
    first, *_, last = (moment.snapshot.state.parameters["p"] for moment in board.outcome)
    assert list(first) == [0.2, 0.7]
    assert list(last) == pytest.approx(COINS["limit"]["parameters"]["p"][::-1], abs=1e-3)
    done = [moment.place.standing.is_done for moment in board.moments]
    assert done == [False] * (len(done) - 1) + [True]
