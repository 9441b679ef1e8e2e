"""Boxes that users choose from or type into."""

from collections.abc import Mapping

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QComboBox

from emstudio.data.cells import parse_number, reads_both_ways
from emstudio.errors import InputError


def choices(labels: Mapping[str, str], chosen: str | None = None) -> QComboBox:
    """A combo box whose `currentData` is the key."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(22)
    for key, text in labels.items():
        box.addItem(text, key)
    box.setCurrentIndex(max(box.findData(chosen), 0))
    return box


def has_decimal_comma() -> bool:
    """In the user's locale."""
    return QLocale().decimalPoint() == ","


def typed_number(text: str, what: str) -> float:
    """With either decimal mark. Only where commas group thousands is 1,250 in doubt."""
    if "," in text and reads_both_ways(text) and not has_decimal_comma():
        typed = text.strip()
        raise InputError(
            f"{what}, {typed}, can be read in two ways. Type {typed.replace(',', '')} or "
            f"{typed.replace(',', '.')}."
        )
    try:
        return parse_number(text)
    except ValueError:
        raise InputError(
            f"{what} must be a number such as 0.25 or 1e-4, not {text[:40]!r}."
        ) from None
