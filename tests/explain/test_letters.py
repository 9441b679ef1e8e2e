"""One letter means one thing on the cards, in the help and in the lessons."""

import re
from functools import cache

import pytest

from emstudio import fit
from emstudio.explain.core import symbols
from emstudio.explain.core.parameter_table import layout_for
from emstudio.explain.kinds.families import FAMILY_TEXTS
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.help_pages import PAGES, read_page
from emstudio.scenarios.scenario import scenario_of
from tests import oracles
from tests.explain.kinds.test_pins import KINDS
from tests.support import LESSONS, snapshot_at

GREEK = (
    "alpha|beta|gamma|Gamma|delta|eta|theta|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|psi|Psi|omega|ell"
)
ONLY_IN = {
    "m H T": {"binomial"},
    r"\alpha s": {"gamma"},
    "L": {"gamma", "typed"},
    r"\Gamma \psi": {"gamma", "student"},
    r"\omega \nu": {"student"},
    r"\eta": {"student", "typed"},
    r"a u v w \xi": {"markov"},
    "b": {"categorical"},
    "g o": {"missing"},
    "V": {"missing", "factor", "censored"},
    r"W \Psi": {"factor"},
    "t": {"counts"},
    "p": {"binomial", "counts"},
    "C I": {"multivariate", "missing", "factor"},
    r"\lambda X": {"poisson", "exponential", "censored", "typed"},
    "M": set(),
}
"""A letter that strays from its subject has taken a second meaning."""
SECOND_MEANINGS = r"(?<![a-z\\])[pC]\(|\^T|_\{?[cms]\b|(?<![a-z\\])a_(?!\{\w+ \\to)"
"""p or C as a function, T for a transpose, c, m or s as an index, and an a that is no move."""


def formulas(text):
    text = re.sub(r"\\ell_c|H\(q\)", " ", text)  # as a whole, each of these has one meaning
    found = re.findall(r"\$\$(.*?)\$\$|\$(.*?)\$", re.sub(r"`[^`]*`", "0", text), re.S)
    return re.sub(r"\\(text|color|begin|end)\{[^}]*\}", " ", " ".join(map("".join, found)))


def letters(tex):
    tex = re.sub(r"_(\{[^}]*\}|[A-Z])", lambda below: re.sub("[A-Z]", " ", below[0]), tex)
    tokens = re.findall(r"\\[A-Za-z]+|[A-Za-z]", tex)
    return {token for token in tokens if re.fullmatch(rf"\\({GREEK})|\w", token)}


@cache
def listed():
    rows = re.findall(r"^\| (\$.*?) \|", read_page("glossary").split("## Letters")[1], re.M)
    return [letter for row in rows for letter in re.findall(r"\$(.*?)\$", row)]


def subjects(scenario):
    kind = "multivariate" if scenario.blueprint.space == "plane" else ""
    return {scenario.declared.name, scenario.blueprint.kind, kind}


def texts_in(table):
    """Keys too, since a choice's words are its key."""
    if isinstance(table, dict):
        return " ".join(f"{key} {texts_in(value)}" for key, value in table.items())
    return table if isinstance(table, str) else ""


def assert_one_meaning(text, about):
    tex = formulas(text)
    assert letters(tex) <= set(listed())
    assert not re.findall(SECOND_MEANINGS, tex)
    for own, allowed in ONLY_IN.items():
        assert about is None or about & allowed or not letters(tex) & set(own.split())


def test_the_glossary_lists_each_letter_once():
    assert len(listed()) == len(set(listed()))


@pytest.mark.parametrize("page", PAGES)
def test_help(page):
    assert_one_meaning(read_page(page), None if page == "glossary" else {page})


@pytest.mark.parametrize("family", FAMILY_TEXTS)
def test_densities(family):
    assert_one_meaning(f"${symbols.in_tex(FAMILY_TEXTS[family].formula)}$", {family})


@pytest.mark.parametrize("name", LESSONS)
def test_lessons(name):
    own = scenario_of(fit(name, iterations=0))
    for page in own.lesson.written["page"]:
        shown = own.lesson.packed.get(page.get("scenario"), own)
        assert_one_meaning(texts_in(page), subjects(shown))


@pytest.mark.parametrize("kind", KINDS)
def test_cards(kind):
    run = fit(**KINDS[kind], iterations=1)
    scenario = scenario_of(run)
    foci = [Focus(), *(Focus(row=row) for row in range(4))]
    foci += [Focus(slot=slot) for slot in layout_for(scenario).slots]
    snapshots = [snapshot_at(run, position) for position in range(3)]
    cards = (card_for(snapshot, focus) for snapshot in snapshots for focus in foci)
    assert_one_meaning(" ".join(" ".join(card.blocks) for card in cards), subjects(scenario))


@pytest.mark.parametrize("brief", [False, True])
def test_four_columns_are_not_written_as_two(brief):
    run = fit(oracles.clusters(0, 2, 4, 60)[0], iterations=1)
    start, step = (
        " ".join(card_for(snapshot_at(run, position), Focus(), brief=brief).blocks)
        for position in (0, 2)
    )
    assert r"\text{Normal}(\mu_{1}, C_{1})" in start
    assert "4 × 4" in start
    assert "2 columns shown, of 4" in step
