"""A lesson as it is written in scenario.toml. docs/lessons.md has the format."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from emstudio.errors import InputError, located, require_choice, require_whole
from emstudio.scenarios.keys import Kinds, Tables, check_keys
from emstudio.scenarios.options import OPTIONS

VIEWS = ("fit", "worksheet", "bound", "landscape", "experiments")
EXPERIMENTS = ("data", "starts", "k", "film", "speed")
END = "end"
FURTHEST_POSITION = 10**7
MOST_PAGES, MOST_CHOICES, LONGEST_TEXT = 200, 5, 5000

_CHANGES: Kinds = {key: option.types for key, option in OPTIONS.items() if option.on_page}
_PAGE: Kinds = {
    **dict.fromkeys(("title", "text", "view", "experiment", "answer"), (str,)),
    **dict.fromkeys(("position", "then", "select"), (int, str)),
    **dict.fromkeys(("truth", "compare", "zoom"), (bool,)),
    **dict.fromkeys(("plot", "show"), (list,)),
    "choices": (dict,),
    **_CHANGES,
}


@dataclass(frozen=True, eq=False)
class Page:
    """One step of a lesson: what it says, what it shows, and any prediction it asks for."""

    title: str
    text: str
    view: str = VIEWS[0]
    position: int | str = 0
    changes: Mapping[str, Any] = field(default_factory=dict)
    """Model options, applied to the lesson's own scenario."""
    select: int | str | None = None
    plot: Sequence[str] = ()
    show: Sequence[str] = ()
    experiment: str | None = None
    truth: bool = False
    compare: bool = False
    zoom: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)
    """For a prediction: each thing to say, and the condition under which it is right."""
    answer: str = ""
    then: int | str | None = None
    """The position at which the answer is shown."""


def read_pages(lesson: dict[str, Any]) -> tuple[Page, ...]:
    """Only the form is checked here; `explain.tour` finds what takes a run to find."""
    check_keys(lesson, {"title": (str,), "goal": (str,), "page": (Tables,)}, "lesson")
    if not 1 <= len(lesson.get("page", ())) <= MOST_PAGES:
        raise InputError(f"A lesson needs 1 to {MOST_PAGES} pages, each headed [[lesson.page]].")
    pages = []
    for number, given in enumerate(lesson["page"], 1):
        with located(f"Lesson page {number}"):
            pages.append(_read_page(dict(given)))
    return tuple(pages)


def _read_page(given: dict[str, Any]) -> Page:
    check_keys(given, _PAGE)
    required = ["title", "text"]
    if "choices" in given:
        required.append("answer")
    for key in required:
        if not 1 <= len(given.get(key, "").strip()) <= LONGEST_TEXT:
            raise InputError(f"It needs its {key}, of at most {LONGEST_TEXT:,} characters.")
        if re.search(r"[\b\f]|\S[\t\r]\w", given[key]):
            raise InputError(f"Its {key} has lost a backslash. Write TeX between ' or ''' quotes.")
    if "experiment" in given:
        require_choice("experiment", given["experiment"], EXPERIMENTS)
        given.setdefault("view", "experiments")
    require_choice("view", given.get("view", VIEWS[0]), VIEWS)
    for key in ("position", "then"):
        if given.get(key, END) != END:
            require_whole(f'{key}, unless it is "{END}",', given[key], 0, FURTHEST_POSITION)
    if given.keys() & {"choices", "answer", "then"}:
        choices = given.get("choices", {})
        if not 2 <= len(choices) <= MOST_CHOICES:
            raise InputError(f"A prediction needs 2 to {MOST_CHOICES} choices.")
        check_keys(choices, dict.fromkeys(choices, (str,)), "choices")
    changes = {key: given.pop(key) for key in _CHANGES if key in given}
    return Page(**given, changes=changes)
