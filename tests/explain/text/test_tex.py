import pytest

from emstudio.explain.text import tex


def outlines(formula):
    return sorted(mark.outline for mark in tex.lay_out(formula).marks)


@pytest.mark.parametrize(
    "formula",
    [
        r"\operatorname*{max}_x f",
        r"\operatorname*{max}_{x} f",
        r"\operatorname* {max}\limits_{x} f",
    ],
)
def test_a_starred_operator_has_no_star(formula):
    tex.check(formula)
    assert outlines(formula) == outlines(r"\max_x f")


def test_a_starred_operator_needs_no_limit():
    assert outlines(r"\operatorname*{max} f") == outlines(r"\max f")
