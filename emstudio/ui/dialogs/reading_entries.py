"""The entries that say how a file is to be read."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QSizePolicy, QSpinBox, QWidget

from emstudio.data import files
from emstudio.data.reading import FIRST_LINES, Reading
from emstudio.data.table import Table
from emstudio.ui.kit.entries import choices
from emstudio.ui.kit.widgets import row

GUESS = {"": "Work it out"}
SEPARATORS = {
    "comma": "Commas",
    "semicolon": "Semicolons",
    "tab": "Tabs",
    "space": "Spaces",
    "none": "One column",
    "list": "One list",
    "letters": "Lines of letters",
}
DECIMALS = {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
ENCODINGS = files.ENCODINGS | {"mac_roman": "Old Mac"}
_RENUMBERING = ("sheet", "transpose")
"""After a change of these, a line's number means another line."""


class ReadingEntries(QWidget):
    """Holds a `Reading`. It is changed here, by the ticks on the rows, and by answers."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.reading = Reading()
        self.boxes = {
            "separator": choices(GUESS | SEPARATORS),
            "decimal": choices(GUESS | DECIMALS),
            "encoding": choices(GUESS | ENCODINGS),
            "sheet": choices(GUESS),
        }
        self.header = QSpinBox(minimum=-1, maximum=FIRST_LINES, value=-1)
        self.header.setKeyboardTracking(False)
        self.header.setSpecialValueText(GUESS[""])
        self.header.setToolTip("0 means that there are no column names")
        self.missing = QLineEdit(placeholderText="Such as ND, -999")
        self.missing.setToolTip("Further marks of a missing value, with commas between them")
        self.transpose = QCheckBox("Each column is an obser&vation")
        self._form, self._beside = QFormLayout(verticalSpacing=6), QFormLayout(verticalSpacing=6)
        both = row()
        for form in (self._form, self._beside):
            form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
            both.addLayout(form, 1)
        both.setSpacing(14)
        self.setLayout(both)
        titles = ("&Separator", "&Decimal mark", "&Encoding", "S&heet")
        for title, (key, box) in zip(titles, self.boxes.items(), strict=True):
            self._form.addRow(title, box)
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.view().setMinimumWidth(box.sizeHint().width())
            box.activated.connect(partial(self._take_choice, key))
        self._beside.addRow("Names on l&ine", self.header)
        self._beside.addRow("Also missing", self.missing)
        self._beside.addRow(self.transpose)
        self.header.valueChanged.connect(
            lambda line: self.set("header", None if line < 0 else line)
        )
        self.missing.textEdited.connect(self._take_marks)
        self.transpose.clicked.connect(lambda on: self.set("transpose", on))
        self.offer_sheets(())

    def set(self, key: str, value: Any) -> None:
        changes: dict[str, Any] = {key: value}
        changes |= {"keep": (), "skip": ()} if key in _RENUMBERING else {}
        if value != getattr(self.reading, key):
            self.show_reading(replace(self.reading, **changes))
            self.changed.emit()

    def answer(self, key: str, value: Any) -> None:
        """Marks and lines are added to those that are there."""
        if key in ("keep", "skip"):
            self.tick(value, key == "keep")
        else:
            self.set(key, (*self.reading.missing, value) if key == "missing" else value)

    def tick(self, lines: tuple[int, ...], is_wanted: bool) -> None:
        keep, skip = ({*own} - {*lines} for own in (self.reading.keep, self.reading.skip))
        (keep if is_wanted else skip).update(lines)
        self.reading = replace(self.reading, keep=(*sorted(keep),), skip=(*sorted(skip),))
        self.changed.emit()

    def show_reading(self, reading: Reading) -> None:
        self.reading = reading
        for key, box in self.boxes.items():
            box.setCurrentIndex(box.findData(getattr(reading, key) or ""))
        with QSignalBlocker(self.header):
            self.header.setValue(-1 if reading.header is None else reading.header)
        if _marks_in(self.missing.text()) != reading.missing:
            self.missing.setText(", ".join(reading.missing))
        self.transpose.setChecked(reading.transpose)

    def offer_sheets(self, sheets: tuple[str, ...]) -> None:
        box = self.boxes["sheet"]
        for title in sheets:
            if box.findData(title) < 0:
                box.addItem(title, title)
        self._form.setRowVisible(box, box.count() > 1)
        for key in ("separator", "encoding") if sheets else ():
            self._form.setRowVisible(self.boxes[key], False)

    def suit(self, table: Table) -> None:
        """Offer only what can change this table."""
        self.offer_sheets(table.sheets)
        self._beside.setRowVisible(self.header, not table.is_an_array)
        if table.is_an_array:
            self._form.setRowVisible(self.boxes["separator"], False)

    def _take_choice(self, key: str, at: int) -> None:
        self.set(key, self.boxes[key].itemData(at) or None)

    def _take_marks(self, typed: str) -> None:
        """They count as they are typed. On leaving the box, reading again would swallow a click."""
        self.set("missing", _marks_in(typed))


def _marks_in(typed: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, re.split(r";|,(?!\d)", typed))))
