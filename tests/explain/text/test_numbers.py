import pytest

from emstudio.explain.text.numbers import (
    capitalised,
    change,
    fixed,
    from_log,
    likelihood,
    share,
    significant,
)
from emstudio.explain.text.scale import Scale


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (fixed(-0.0001, 2), "0.00"),
        (fixed(-1.256, 2), "−1.26"),
        (fixed(1e9 + 0.25, 2), "1000000000.25"),
        (significant(1.23456e-9), "1.235e−9"),
        (significant(9.99996), "10.00"),
        (significant(-3e40, 2), "−3.0e40"),
        (change(0.00003, 2), "+0.00003"),
        (change(0.0, 2), "0"),
    ],
)
def test_formats(found, expected):
    assert found == expected


@pytest.mark.parametrize("write", [share, significant, from_log, likelihood])
def test_nan_does_not_pass_for_a_number(write):
    assert write(float("nan")) == "NaN"


def test_ticks_are_round_and_inside():
    assert [text for _, text in Scale(-0.13, 0.41).ticks(4)] == ["0.0", "0.2", "0.4"]
    assert [text for _, text in Scale(-0.6, 1.6, whole=True).ticks(12)] == ["0", "1"]


def test_a_capital_never_changes_a_name():
    names = ["pH", "mRNA level", "µg per litre", "θ", "x", "ln a", "birth weight", "âge"]
    assert [*map(capitalised, names)] == [*names[:6], "Birth weight", "Âge"]
