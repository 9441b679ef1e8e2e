"""The shelf of books: its scenarios are the reference's, and their figures the printed ones."""

import pytest

from emstudio import fit
from emstudio.explain.views.printed import compared
from emstudio.scenarios import edits
from emstudio.scenarios.books import examples, printed_for
from emstudio.scenarios.mixture.labelling import with_label
from emstudio.scenarios.sources import shelves
from emstudio.scenarios.storage import built_in_names
from tests.support import TEXTBOOK, assert_textbook_trace

SHELF = {example.name: example for example in examples()}
PRINTED = [name for name, example in SHELF.items() if example.printed]


def test_the_gallery_holds_every_example_and_every_built_in():
    assert SHELF.keys() == {*TEXTBOOK, "digits", "linkage"}
    listed = [it.name for shelf in shelves() for it in (*shelf.listings, *shelf.to_explore)]
    assert len(listed) == len({*listed})
    assert {*SHELF, *listed} == {*built_in_names()}


@pytest.mark.parametrize("name", TEXTBOOK)
def test_a_built_in_follows_the_reference(name):
    assert_textbook_trace(fit(name, iterations=0), name, 3)


@pytest.mark.parametrize("name", PRINTED)
def test_our_figures_are_the_printed_ones(name):
    for line in compared(SHELF[name]):
        # That book's figures are not quite at the peak, and its card says so.
        assert line.ours == (("4.66", "1.08") if name == "twenty-points" else line.printed)


def test_a_book_is_not_quoted_beside_another_run():
    scenario = SHELF["seven-points"].scenario
    assert printed_for(scenario) == SHELF["seven-points"].printed
    assert printed_for(edits.with_values(scenario, {("mean", 0): -3.9})) == ()
    assert printed_for(edits.with_pin_toggled(scenario, ("mean", 0))) == ()
    assert printed_for(with_label(scenario, 0, 1)) == ()
