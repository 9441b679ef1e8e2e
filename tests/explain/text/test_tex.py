import pytest
from ziamath.zmath import Latex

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


@pytest.mark.parametrize(
    "formula",
    [
        r"+ \; {\color{tinta} 0.5 \times 10^{-24}}",
        r"= \left( \frac{a}{b} \right)^2",
        r"{a} - {b}",
        r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}",
        r"a = b \\ c = d",
        r"x \tag{1}",
    ],
)
def test_the_short_cut_draws_what_ziamath_does(formula):
    ours = tex._read(tex._drawn(formula))
    assert ours == tex._read(Latex(formula, size=tex.SIZE, margin=0).svgxml())
