"""The whole course on screen: by keyboard, mouse and clicker, at three sizes, and word by word."""

import os
import re

import pytest
from PySide6.QtWidgets import QAbstractButton

from emstudio.explain.views.help_pages import meanings
from emstudio.scenarios.sources import built_in, neighbour, shelves
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.plot import Plot
from emstudio.ui.panels.narration import Mark
from tests.support import LESSONS
from tests.ui.lessons import answer, begin, settle, tab_to, turn_to, walk
from tests.ui.looks import faults
from tests.ui.tasks import do_what_show_me_does, pages_with_tasks

COURSE = built_in()
PRESENTED = [*LESSONS, "story-paintings"]
"""The stories are much alike on screen, and this is the most crowded."""
SPELLINGS = {
    "likelihood": "likelihood|ℓ|\\\\ell",
    "bayes-rule": "Bayes",
    "responsibility": "responsibilit",
    "pass": r"\bpass(es)? over\b",
    "q": r"\bQ\b",
    "lower-bound": r"\bbound\b",
    "jensens-inequality": "Jensen",
    "kl-divergence": r"\bKL\b|divergence",
    "bic-and-aic": r"\b[AB]IC\b",
    "local-optimum": "optim",
    "convergence": "converge",
    "density": "densit",
    "e-step": r"\bE-step",
    "m-step": r"\bM-step",
}
"""Any other entry of the glossary is spelt as its anchor is."""
GREEK = {"π": "pi", "μ": "mu", "σ": "sigma", "Σ": "Sigma", "θ": "theta", "λ": "lambda"}
NO_LETTERS = r"\\text\{[^}]*\}|\\color\{\w*\}|\\(?:ell|ln|mathop|frac|binom|times|approx|ldots)\b"


def check(user, place):
    page = f"page {place.stop.number}"
    assert faults(user.window) == [], page
    assert not user.window._workspace.lesson.scroller.verticalScrollBar().maximum(), page
    assert not re.search(r"`|\bnan\b", re.sub(r"`[^`\n]+`", "", user.everything())), page
    assert "`" not in user.words(), page
    assert place.is_on_path, page


@pytest.mark.parametrize("at", range(len(COURSE)), ids=[it.name for it in COURSE])
def test_a_lesson_can_be_taken_by_keyboard_mouse_and_clicker_and_every_page_is_whole(sit_down, at):
    user = sit_down(COURSE[at].name)
    user.window.setFixedSize(1280, 720)
    panel = begin(user)

    def by_keyboard(place):
        if place.stop.is_asking:  # the longest answer is that to a wrong choice
            options = place.stop.options
            wrong = max(range(len(options)), key=lambda at: len(options[at].why))
            tab_to(user, lambda widget: widget is panel.choices[wrong])
            user.press("Return")
            assert panel.choices[wrong].box.block.mark is Mark.WRONG
        elif (question := place.stop.question) and not place.attempt.is_solved:
            assert answer(user, question.answer).is_right
        else:
            user.press("PageDown" if question else "Right")

    for place in walk(user, by_keyboard):
        check(user, place)
    do_what_show_me_does(user, panel, COURSE[at].name)
    if not (COURSE[at].name in PRESENTED or os.environ.get("EMSTUDIO_ALL_LOOKS")):
        return
    # The small projector is the tight one, so the electives are presented on it alone.
    for size in ((1920, 1080), (1024, 768)) if COURSE[at].number else ((1024, 768),):
        if user.action("present").isChecked():
            user.window.setFixedSize(*size)
        else:
            user.present(*size)
        settle(user)
        turn_to(user, 1)
        solved = set()
        for place in walk(user):
            check(user, place)
            assert user.action("present").isChecked()
            solved |= {place.stop} if place.standing and place.standing.is_done else set()
        assert solved == {stop for stop in place.stops if stop.task}
    assert not user.window.isWindowModified()
    user.press("PageDown")
    user.qtbot.waitUntil(lambda: panel.place is not None, timeout=60_000)
    assert panel.place.lesson.title == (neighbour(COURSE[at], 1) or COURSE[at]).lesson


def test_the_keys_can_close_the_gap(sit_down):
    user = sit_down("known-components")
    narrator = begin(user)
    turn_to(user, pages_with_tasks(narrator)[0])
    tab_to(user, lambda widget: isinstance(widget, Plot))
    for _ in range(60):
        if not narrator.place.standing.is_done:
            user.press("Right")
    assert narrator.place.standing.is_done
    user.press("PageDown")
    assert narrator.place.stop.number == pages_with_tasks(narrator)[0] + 1


def on_screen(user, place):
    """With the working, and what would be said to each choice."""
    window, stop = user.window, place.stop
    legends = [it for it in window.findChildren(Legend) if it.isVisible()]
    buttons = [it.text() for it in window.findChildren(QAbstractButton) if it.isVisible()]
    keys = [words for legend in legends for words, _ in legend.entries]
    unseen = [stop.working, *(f"{option.words} {option.why}" for option in stop.options)]
    seen = user.everything().replace(f"Next lesson: {place.following}", "")
    return re.sub(r"\]\(#[^)]*\)", "]", "\n".join([seen, *buttons, *keys, *unseen]))


def symbols_in(text):
    formulas = " ".join(re.findall(r"\$+([^$]+)\$+", text))
    found = set(re.findall(r"\\[A-Za-z]+|[A-Za-z]", re.sub(NO_LETTERS, " ", formulas)))
    return found - {"Q"} | {f"\\{name}" for letter, name in GREEK.items() if letter in text}


def terms_in(text):
    spellings = {it: SPELLINGS.get(it, "(?i)" + it.replace("-", ".")) for it in meanings()}
    return {it for it, spelling in spellings.items() if re.search(spelling, text)} - {"letters"}


def test_on_the_core_path_no_term_or_symbol_is_used_before_it_is_taught(sit_down):
    """A term is taught by the page that links it to the glossary, and a symbol by one in bold.

    Each lesson links a term again where its own words first use it.
    """
    core = shelves()[0].listings
    user = sit_down(core[0].name)
    user.window.setFixedSize(1280, 720)
    begin(user)
    taught, early = set(), []
    for listing in core:
        linked = set()
        for place in walk(user):
            told = f"{place.stop.text} {place.closing(None, place.standing)}"
            told = told.partition("*Next lesson")[0]
            linked |= {*re.findall(r"\]\(#([\w-]+)\)", told)}
            taught |= linked | symbols_in(" ".join(re.findall(r"\*\*(\$.+?\$)", told)))
            text = on_screen(user, place)
            untaught = (symbols_in(text) | terms_in(text)) - taught
            unlinked = terms_in(re.sub(r"\]\(#[^)]*\)", "]", told)) - linked
            early += [f"{listing.name} {place.stop.number}: {it}" for it in untaught | unlinked]
        user.press("PageDown")
    assert early == []
    assert {"e-step", "responsibility", "q", "lower-bound", r"\pi", r"\sum", "i", "k"} <= taught
