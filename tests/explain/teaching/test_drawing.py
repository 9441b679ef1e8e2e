"""A page's fresh numbers, and the other keys of a test."""

from dataclasses import replace

import pytest

from emstudio.errors import InputError
from emstudio.explain.teaching.lesson import prepare_lesson
from emstudio.models.parameters import quietly
from emstudio.scenarios.lesson import read_page
from emstudio.scenarios.options import Options
from emstudio.scenarios.sources import load


def prepared(seed=0, **page):
    lesson = load("five-rounds", Options()).lesson
    pages = (read_page({"title": "T", **page}),)
    return prepare_lesson(replace(lesson, pages=pages), quietly, seed)[0]


def test_a_seed_whose_numbers_break_a_page_gets_those_that_its_writer_checked():
    page = {"text": "`a` `1 / (a - 1)`", "draw": {"a": [1, 2, 1]}}
    assert {prepared(seed, **page).text for seed in range(8)} == {"2 1"}


def test_a_task_and_a_choice_can_use_drawn_numbers():
    task = {"until": "p[1] > a", "done": "Past `a`.", "start": {"p": [0.95, 0.5]}}
    stop = prepared(draw={"a": [0.7, 0.9, 0.1], "such_that": "a > 0.85"}, task=task)
    assert stop.task.at_last == "Past 0.9."
    choices = {"Yes": "a > 1", "No": "a < 3"}
    for seed in range(8):
        stop = prepared(seed, text="`a`", draw={"a": [1, 3, 1]}, choices=choices, answer="So.")
        assert (stop.text, stop.options[0].is_right) in (("1", False), ("3", True))


@pytest.mark.parametrize("lesson", ["galaxies", "../x"])
def test_a_page_still_opens_when_the_one_that_taught_it_is_gone(lesson):
    assert prepared(taught={"lesson": lesson, "page": "Triplets"}).taught is None


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ({"taught": {"lesson": "galaxies"}}, "the title of a page"),
        ({"draw": {"a": [1, 2]}}, "its highest and its step"),
        ({"draw": {"a": [1, 2, 1e-300]}}, "at most 6 decimals"),
        ({"draw": {"a": "b", "b": [1, 2, 1]}}, "Unknown name 'b'"),
        ({"draw": {"a": [1, 2, 1], "such_that": "a > 2"}}, "such_that does not hold"),
        ({"draw": {"a": [1, 2, 1]}, "ask": {"expects": "a", "slips": {"abs(a)": "No"}}}, "apart"),
        ({"result": True}, "on an earlier page"),
    ],
)
def test_a_mistake_in_a_test_is_named(page, message):
    with pytest.raises(InputError, match=message):
        prepared(**page)
