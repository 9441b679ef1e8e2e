"""What every built-in lesson must have."""

import re
import tomllib
from functools import cache
from itertools import pairwise

import pytest

from emstudio.explain.teaching.lesson import prepare_lesson
from emstudio.explain.text.markup import OWN_STORY, unmarked
from emstudio.models.parameters import quietly
from emstudio.models.typed.distributions import DISTRIBUTIONS
from emstudio.scenarios.options import Options
from emstudio.scenarios.sources import BUILT_IN, built_in, load, shelves
from tests.support import LESSONS

each_lesson = pytest.mark.parametrize("name", LESSONS)


@cache
def stops_of(name):
    return prepare_lesson(load(name, Options()).lesson, quietly)


@each_lesson
def test_it_has_a_goal_a_task_and_a_stage_and_ends_with_a_check_on_fresh_numbers(name):
    *earlier, question, last = (it for it in stops_of(name) if "#do-notebook" not in it.text)
    assert load(name, Options()).lesson.goal
    assert any(stop.task or stop.question for stop in earlier)
    assert all(stop.page.panels or stop.exhibits for stop in stops_of(name))
    if OWN_STORY in last.text or last.page.result:  # the fresh numbers come from elsewhere
        return
    assert question.is_asking
    about = [(stop.run, stop.snapshot.position, stop.focus.row) for stop in (*earlier, question)]
    assert about[-1] not in about[:-1]


@pytest.mark.parametrize("name", [it.name for it in built_in() if it.name not in LESSONS])
def test_a_story_keeps_its_model_back_until_it_is_written_and_then_em_climbs(name):
    stops, scenario = stops_of(name), load(name, Options())
    asked = next(at for at, stop in enumerate(stops) if stop.question)
    assert stops[asked].page.ask.line == "model"
    assert not any(stop.page.panels or stop.working for stop in stops[: asked + 1])
    boards = [it.markdown for stop in stops[: asked + 1] for it in stop.exhibits]
    told = " ".join([scenario.title, scenario.summary, scenario.lesson.goal, *boards])
    assert not re.search("|".join(DISTRIBUTIONS), told)
    assert len({board.split("\n\n")[0] for board in boards}) == 1  # it is told in one way
    assert all(it.why or it.is_right for stop in stops for it in stop.options)
    end = stops[-1].snapshot
    assert end.state.log_posterior > end.history.states[0].log_posterior + 5


@each_lesson
def test_every_wrong_choice_says_why_it_tempts(name):
    options = [option for stop in stops_of(name) for option in stop.options]
    assert all(option.why for option in options if not option.is_right)


@each_lesson
def test_no_page_jumps_to_a_part_of_its_run_that_has_not_been_played(name):
    furthest = {}
    for last, stop in pairwise(stops_of(name)):
        furthest[last.run] = max(furthest.get(last.run, 0), last.snapshot.position)
        if stop.run is last.run and not stop.page.experiment:
            assert stop.played_from <= furthest[stop.run] + 2, stop.page.title


@each_lesson
def test_no_decimal_is_written_into_its_words(name):
    lesson = tomllib.loads((BUILT_IN / name / "scenario.toml").read_text("utf-8"))["lesson"]
    for page in lesson["page"]:
        task, choices = page.get("task", {}), page.get("choices", {})
        texts = [page["text"], page.get("answer"), page.get("working"), *choices]
        texts += [task.get("left"), task.get("done"), *(it.get("why") for it in choices.values())]
        texts += task.get("slips", {}).values()
        assert not re.findall(r"\d\.\d", re.sub(r"`[^`]*`", "", " ".join(map(str, texts))))


@pytest.mark.parametrize("listings", [shelves()[0].listings, built_in()], ids=["first path", "all"])
def test_neither_its_place_nor_its_length_gives_the_right_choice_away(listings):
    """Each way to guess must do as well as chance, to within two standard deviations."""
    asked = [stop.options for it in listings for stop in stops_of(it.name) if stop.is_asking]
    expected = sum(1 / len(options) for options in asked)
    leeway = 2 * sum((len(options) - 1) / len(options) ** 2 for options in asked) ** 0.5
    for place in (0, 1, -1):
        assert abs(sum(options[place].is_right for options in asked) - expected) < leeway, place
    longest = [max(options, key=lambda it: len(unmarked(it.words))) for options in asked]
    assert sum(option.is_right for option in longest) < expected + leeway
