"""The glossary's order and its search."""

import re

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from emstudio.explain.views.glossary import glossary_page
from emstudio.explain.views.help_pages import meanings
from emstudio.ui.dialogs.help_window import HelpWindow


def headings(markdown):
    return re.findall("^#+ (.*)", markdown, re.MULTILINE)


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("elbo", "ELBO"),
        *((it, "Responsibility") for it in ("γ", "gamma", "Posterior", "respo")),
        ("latent variable", "Hidden variable"),
        ("θ", "Theta"),
        ("ℓ", "Likelihood"),
        ("q", "Q"),
        ("bayes' rule", "Bayes’ rule"),
        ("maximization", "M-step"),
        ("share", "Responsibility"),
        ("gap", "KL divergence"),
    ],
)
def test_a_name_or_a_symbol_comes_before_a_mention(query, first):
    assert headings(glossary_page(query))[0] == first


def test_every_entry_is_listed_by_the_alphabet_and_has_a_meaning_that_stands_alone():
    _, *terms, last = headings(glossary_page())
    assert (terms, last) == (sorted(terms, key=str.lower), "Letters")
    assert len(meanings()) == len(terms) + 1
    assert not any("*Also:*" in meaning for meaning in meanings().values())


def test_the_search_filters_as_you_type_and_a_link_leads_past_it(sit_down, qtbot):
    user = sit_down("five-rounds")
    user.press("G")
    window = user.find(HelpWindow)
    qtbot.waitUntil(window.isActiveWindow)
    assert window.search.hasFocus()
    window.page.setFocus()
    qtbot.keyClick(window.page, Qt.Key.Key_F, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(QApplication.focusWidget(), "two hills")
    assert headings(window.page.markdown) == ["Saddle"]
    assert window.page.toPlainText().startswith("No entry is called “two hills”")
    qtbot.keyClicks(QApplication.focusWidget(), " *z*")
    assert window.page.toPlainText().startswith("Nothing found for “two hills *z*”")
    user.press(*["Backspace"] * 4, "Return", "Tab", "Return")
    assert (window.search.text(), user.window.run.position) == ("", 0)
    assert window.page.cursorForPosition(QPoint(5, 8)).block().text() == "Likelihood"
