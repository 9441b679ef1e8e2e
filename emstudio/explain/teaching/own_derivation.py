"""The lesson "Derive it yourself", which is made from whatever model is on screen."""

from dataclasses import replace
from typing import Any

from emstudio.explain.answers.lines import lines_of
from emstudio.explain.text import markup
from emstudio.explain.text.numbers import listed
from emstudio.scenarios.configuring import with_options
from emstudio.scenarios.lesson import read_pages
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Lesson, Scenario

TITLE = "Derive it yourself"


def lesson_for(scenario: Scenario) -> Lesson:
    """It is about plain EM, so a prior, hard assignment and updates of one's own are set aside."""
    aside = {"prior": 0} if scenario.prior else {}
    aside |= {"hard": False} if scenario.hard else {}
    plain = replace(scenario, lesson=None, updates=())
    plain = with_options(plain, Options(**aside)) if aside else plain
    lines = {key: line for key, line in lines_of(plain).items() if line.is_usual}
    pages: list[dict[str, Any]] = [
        {"title": line.title, "ask": {"line": key}} for key, line in lines.items()
    ]
    if aside and pages:
        pages[0]["text"] = "This is plain EM, with no prior and no hard assignment."
    unsolved = [
        markup.plain(key.removeprefix("slope:"))
        for key in lines
        if key.startswith("slope:") and key.replace("slope", "update", 1) not in lines
    ]
    text = "Here are all the steps together. Repeat the E-step and the M-step, and you have EM."
    if unsolved:
        text += f" No ratio of sums gives {listed(unsolved)}, so the computer finds the root."
    text += "\n\n**Finish** lets you run it, and **Course** leads to the lessons."
    pages.append(
        {"title": "The whole derivation", "panels": ["derivation"], "text": text, "working": False}
    )
    written = {"title": TITLE, "page": pages}
    return Lesson(TITLE, read_pages(written), plain, written)
