"""What the built-in texts may not say."""

import re
import tomllib

import pytest

from emstudio.explain.teaching.wording import for_handout, has_handout_words
from emstudio.resource_files import RESOURCES
from emstudio.scenarios.lesson import read_pages

SCENARIOS = {
    path.parent.name: tomllib.loads(path.read_text("utf-8"))
    for path in RESOURCES.glob("scenarios/*/scenario.toml")
}
BY_COLOUR = re.compile(
    r"\b(?:blue|orange|green|yellow|red|pink|purple|violet|magenta|brown|gold|gr[ae]y|black|white"
    r"|coloured|(?:other|own|same) colour|halos?|glow\w*|highlight\w*)\b",
    re.IGNORECASE,
)
IN_THE_DATA = {"candy": {"red"}, "digits": {"black", "white"}, "story-peas": {"green", "yellow"}}
"""These are the colours of a wrapper, ink and seedlings, and not of anything that is drawn."""
BY_HAND = re.compile(
    r"\b(?:drag\w*|click\w*|press|point at|slider|diamonds?|you (?:reached|had to|have just))\b|▸",
    re.IGNORECASE,
)


def texts_in(written):
    """The words of a choice are a key, so keys count too."""
    if isinstance(written, dict):
        written = [*written, *written.values()]
    if isinstance(written, list):
        return [text for each in written for text in texts_in(each)]
    return [" ".join(written.split())] if isinstance(written, str) else []


def test_nothing_is_named_by_its_colour_or_by_a_glow():
    pages = {path.name: path.read_text("utf-8") for path in RESOURCES.glob("help/*.md")}
    assert "glossary.md" in pages
    found = [
        (name, word)
        for name, written in (SCENARIOS | pages).items()
        for word in BY_COLOUR.findall("\n".join(texts_in(written)))
        if word.lower() not in IN_THE_DATA.get(name, ())
    ]
    assert found == []


@pytest.mark.parametrize("name", sorted(name for name in SCENARIOS if "lesson" in SCENARIOS[name]))
def test_a_handout_asks_for_nothing_that_only_the_app_can_do(name):
    for page in read_pages(SCENARIOS[name]["lesson"]):
        assert has_handout_words(page) or not page.task, page.title
        shown = for_handout(page)
        texts = [
            shown.title,
            shown.text,
            shown.answer,
            shown.working,
            shown.task and shown.task.done,
        ]
        texts += [choice.why for choice in shown.choices or ()]
        assert BY_HAND.findall("\n".join(texts_in(texts))) == [], page.title
