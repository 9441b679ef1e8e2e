import pytest

from emstudio.explain.text.markup import plain
from emstudio.explain.text.transcript import spoken_heading, transcript

PAGE = """
## The *mean*

[Alice](#tint-0) holds $N_A = 104$
of the marks.

$$
\\mu = (1
+ 2)
$$ (tint-0)

1. Share
2. Refit

| | mean | $\\sigma$ |
|:--|--:|--:|
| Bob | 70 | 10 |
"""


def test_a_page_becomes_lines_of_plain_words():
    assert transcript(PAGE).splitlines() == [
        "The mean",
        "Alice holds capital N sub A equals 104 of the marks.",
        "mu equals open paren 1 plus 2 close paren",
        "1. Share",
        "2. Refit",
        "Bob; mean: 70; sigma: 10",
    ]


def test_a_user_s_text_stays_as_it_was_typed():
    assert transcript(plain("*$x^2$* <b>&amp;")) == "*$x^2$* <b>&amp;"


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("r · (x − mean)²", "r times open paren x minus mean close paren squared"),
        ("ln f(y | x)", "natural log of f of (y given x)"),
        ("ω · Δx", "omega times delta x"),
        ("Kiln half(s)", "Kiln half(s)"),
    ],
)
def test_a_heading_is_put_into_words(heading, words):
    assert spoken_heading(heading) == words
