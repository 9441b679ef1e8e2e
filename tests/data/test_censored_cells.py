"""Limits, events and bins as people write them."""

import numpy as np
import pytest

from emstudio import InputError, fit
from emstudio.data.suggestion import suggest
from emstudio.scenarios.scenario import scenario_of

INF = np.inf
EXPECTED = [[1.5, 1.5], [2, 2], [3.5, INF], [4, INF], [5, INF]]
EVENTS, BINS = {"column": "t", "event": "e"}, {"column": "a", "upper": "b"}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "mine.csv").write_text(text, encoding="utf-8")
        return scenario_of(fit(path, k=1, iterations=0, **options)).data

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x\n1.5\n2\n> 3.5\n> 4\n> 5\n", {}),
        ("1.5\n2\n3.5 +\n4 +\n5 +\n", {}),
        ("x\n1,5\n2\n>3,5\n≥4\n＞5\n", {}),
        ("1.5, 2, 3.5+, 4+, 5+\n", {}),
        ("id;x\na;1,5\nb;2\nc;>3,5\nd;>=4\ne;5+\n", {}),
        ("t,e\n1.5,TRUE\n2,True\n3.5,FALSE\n4,no\n5,false\n", EVENTS),
        ("a,b\n1.5,1.5\n2,2\n3.5,\n4,Inf\n5,∞\n", BINS),
    ],
)
def test_each_way_of_writing_gives_the_same_spans(read, text, options):
    assert read(text, **options).sample.ends.tolist() == EXPECTED


def test_a_limit_on_the_first_line_is_data_if_the_last_lines_are_all_limits(read):
    assert read(">3\n1\n2\n>4\n>5\n>6\n>7\n").sample.n == 7


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("t,censored\n1,1\n2,0\n3,1\n", {"event": "censored"}, "1 was read as seen"),
        ("a,b\n0,9\n10,19\n20,29\n30,\n", BINS, "one ends at 9 and the next begins at 10"),
    ],
)
def test_a_doubtful_reading_gets_a_note(read, text, options, note):
    assert note in " ".join(read(text, **options).notes)


def test_a_failed_formula_is_not_taken_for_an_open_end(read):
    with pytest.raises(InputError, match="Line 4 has #REF! for an end"):
        read("a,b\n1,2\n2,3\n3,#REF!\n", **BINS)


@pytest.mark.parametrize(
    ("text", "family", "roles"),
    [
        ("x\n0\n1\n2\n9+\n", "exponential", {}),
        ("x,Status\n10,1\n11,0\n12,1\n", "gaussian", {"event": "Status"}),
        ("from,to,n\n0,1,4\n1,2,7\n2,3,2\n", "gaussian", {"upper": "to", "counts": "n"}),
    ],
)
def test_the_suggestion_takes_hidden_values(read, text, family, roles):
    table = read(text, column=text.split()[0].split(",")[0]).table
    suggestion = suggest(table, table.columns[0])
    assert (suggestion.family, suggestion.roles) == (family, roles)
