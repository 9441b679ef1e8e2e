"""Typing and copying numbers, where the decimal mark is a comma and where it is a point."""

import io

import pandas as pd
import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QApplication

from emstudio import InputError, fit
from emstudio.ui.experiments.page import whole_numbers
from emstudio.ui.kit.entries import typed_number


@pytest.fixture
def live_in():
    before = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(before)


@pytest.mark.parametrize("place", ["de_DE", "en_US"])
def test_either_mark_can_be_typed(live_in, place):
    live_in(place)
    typed = {"0,25": 0.25, "0,125": 0.125, "-1,5e-3": -0.0015, "1.250": 1.25, "1.200,5": 1200.5}
    assert {text: typed_number(text, "It") for text in typed} == typed
    with pytest.raises(InputError, match="must be a number"):
        typed_number("1,2,3", "It")


def test_a_comma_that_may_group_thousands_is_not_guessed_at(live_in):
    live_in("de_DE")
    assert typed_number("1,250", "It") == 1.25
    live_in("en_US")
    with pytest.raises(InputError, match=r"Type 1250 or 1\.250"):
        typed_number("1,250", "It")


def test_lists_of_whole_numbers():
    assert whole_numbers("1; 5,20", "They", 0, 5000, 8) == [1, 5, 20]
    with pytest.raises(InputError, match="without the comma"):
        whole_numbers("1,000", "They", 0, 5000, 8)


def test_the_worksheet_is_copied_with_the_mark_of_the_locale(live_in, sit_down):
    user, copies = sit_down(fit([1.5, 2.25, 7.5, 9], iterations=1)), {}
    for place in ("en_US", "de_DE"):
        live_in(place)
        user.control("C")
        copies[place] = QApplication.clipboard().text()
    assert copies["de_DE"].splitlines()[2].startswith("2\t2,25\t")
    pd.testing.assert_frame_equal(
        pd.read_csv(io.StringIO(copies["de_DE"]), sep="\t", decimal=","),
        pd.read_csv(io.StringIO(copies["en_US"]), sep="\t"),
    )
