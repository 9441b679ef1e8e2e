"""The entries for what a typed model's text leaves open. They come and go with the text."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QSpinBox,
    QWidget,
)

from emstudio.explain.pictures.look import Look
from emstudio.explain.text.numbers import shortened
from emstudio.scenarios.typed.entries import Entry
from emstudio.ui.kit.widgets import column, label, menu_text, named

ACROSS, LONGEST_LABEL = 3, 18
Box = QCheckBox | QSpinBox | QLineEdit


class ModelEntries(QScrollArea):
    """Keeps what was typed in an entry, even while the text has no use for it."""

    changed = Signal()

    def __init__(self, look: Look) -> None:
        super().__init__(widgetResizable=True)
        self.answers: dict[str, bool | int | str] = {}
        self.boxes: dict[str, Box] = {}
        """These are in sight, by their labels."""
        self._look, self._captions = look, dict[str, QLabel]()
        self.setProperty("role", "clear")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._grid = QGridLayout()
        self._grid.setSpacing(5)
        for at in range(ACROSS):
            self._grid.setColumnStretch(2 * at, 1)
            self._grid.setColumnMinimumWidth(2 * at + 1, look.px(6))
        self.setWidget(inside := QWidget())
        inside.setLayout(column(self._grid, None))

    def show_entries(self, entries: Sequence[Entry]) -> None:
        """A box that stays is not made again, so it keeps the focus."""
        for gone in self.boxes.keys() - {entry.label for entry in entries}:
            for widget in (self.boxes.pop(gone), self._captions.pop(gone)):
                widget.hide()
                widget.deleteLater()
        while self._grid.takeAt(0):
            pass
        place, was_value = 0, False
        for entry in entries:
            if isinstance(entry.value, str) and not was_value:  # true values begin a row
                place, was_value = place + -place % ACROSS, True
            self._show(entry, *divmod(place, ACROSS))
            place += 1

    def _show(self, entry: Entry, row: int, at: int) -> None:
        if entry.label not in self.boxes:
            self.boxes[entry.label] = self._box_for(entry)
            self._captions[entry.label] = label(shortened(entry.label, LONGEST_LABEL))
        box, caption = self.boxes[entry.label], self._captions[entry.label]
        if isinstance(box, QCheckBox):
            self._grid.addWidget(box, row, 2 * at, 1, 2, Qt.AlignmentFlag.AlignRight)
        else:
            self._grid.addWidget(caption, row, 2 * at, Qt.AlignmentFlag.AlignRight)
            self._grid.addWidget(box, row, 2 * at + 1)
        box.show()  # at once, so that the very next Tab finds it
        with QSignalBlocker(box):
            if isinstance(box, QSpinBox):
                if (box.minimum(), box.maximum()) != (entry.least, entry.most):
                    box.setRange(entry.least, entry.most)
                if box.value() != entry.value:
                    box.setValue(int(entry.value))
            elif isinstance(box, QCheckBox):
                box.setChecked(bool(entry.value))
            elif box.text() != entry.value:
                box.setText(str(entry.value))

    def _box_for(self, entry: Entry) -> Box:
        keep = partial(self._keep, entry.label)
        if isinstance(entry.value, bool):
            tick = QCheckBox(menu_text(entry.label))
            tick.toggled.connect(keep)
            return tick
        box = QSpinBox() if isinstance(entry.value, int) else QLineEdit()
        (box.valueChanged if isinstance(box, QSpinBox) else box.textEdited).connect(keep)
        box.setFixedWidth(self._look.px(6))
        return named(box, entry.label if isinstance(box, QSpinBox) else f"True {entry.label}")

    def _keep(self, key: str, value: bool | int | str) -> None:
        self.answers[key] = value
        self.changed.emit()
