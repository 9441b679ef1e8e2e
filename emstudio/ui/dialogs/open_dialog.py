"""A preview of a table, with every guess about it open to change."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFormLayout,
    QPushButton,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from emstudio.data.reading import Question, Reading
from emstudio.data.suggestion import Suggestion, columns_of_pixels, some_numbers, suggest
from emstudio.data.symbols import read_symbols
from emstudio.data.table import Column, Table
from emstudio.errors import InputError
from emstudio.explain.core.notes import ROW
from emstudio.models.catalogue import DECLARATIONS, TITLES, choose
from emstudio.models.declaration import Declaration, Holds
from emstudio.models.parameters import Array, Progress
from emstudio.models.sample import Sample
from emstudio.scenarios.configuring import DEFAULT_FAMILY
from emstudio.scenarios.counts.draft import CountsDraft
from emstudio.scenarios.counts.edits import draft_for_table
from emstudio.scenarios.datasets import take
from emstudio.scenarios.options import Options
from emstudio.ui.dialogs.data_fields import DataFields
from emstudio.ui.dialogs.form import Form
from emstudio.ui.dialogs.own_counts_dialog import OwnCountsDialog
from emstudio.ui.dialogs.preview import Preview
from emstudio.ui.kit.entries import choices
from emstudio.ui.kit.theme import Look
from emstudio.ui.kit.widgets import column, label, menu_text, row
from emstudio.ui.kit.worker import Job, Worker

Reader = Callable[[Reading, Progress], Table]

ROWS_SHOWN, COLUMNS_SHOWN, MOST_ANSWERS = 100, 60, 3
GUESS = {"": "Work it out"}
SEPARATORS = {
    "comma": "Commas",
    "semicolon": "Semicolons",
    "tab": "Tabs",
    "space": "Spaces",
    "none": "One column",
    "list": "One list",
}
DECIMALS = {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac_roman": "Old Mac",
    "cp932": "Japanese",
    "gbk": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}


class OpenDialog(Form):
    """Shows a table before it is opened, so that each guess about it can be changed."""

    def __init__(
        self, parent: QWidget, look: Look, reader: Reader, first: Table | InputError, quick: bool
    ) -> None:
        super().__init__(parent, "Open data", "Open")
        self._reader, self._quick, self._worker = reader, quick, Worker(self)
        self._table: Table | None = None
        self.fields: DataFields | None = None
        self._family_is_chosen = False
        self._followed: tuple[DataFields, Suggestion] | None = None
        self._look = look
        self._typed: CountsDraft | None = None
        """The user's own model of hidden counts, kept in case the opening is refused."""
        self.heading, self.notes = label(role="heading"), label(role="muted", wrap=True)
        self.cells = QTableWidget()
        self.cells.setAccessibleName("The first rows")
        self.cells.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.cells.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.cells.setTabKeyNavigation(False)
        self.cells.setFixedSize(look.px(34), look.px(14))
        self.cells.verticalHeader().setDefaultSectionSize(look.px(1.6))
        self.cells.horizontalHeader().sectionClicked.connect(self._pick_column)
        self.preview = Preview(look, 34, 8)
        self.notes.setFixedSize(look.px(34), look.px(3.9))
        self.suggestion = label(role="muted", wrap=True)
        self.suggestion.setFixedHeight(look.px(2.7))
        self.reading = {
            "separator": choices(GUESS | SEPARATORS),
            "decimal": choices(GUESS | DECIMALS),
            "encoding": choices(GUESS | ENCODINGS),
            "sheet": choices(GUESS),
        }
        self.header = QSpinBox(minimum=-1, maximum=300)
        self.header.setSpecialValueText(GUESS[""])
        self.header.setKeyboardTracking(False)
        self.header.setValue(-1)
        self.header.setToolTip("0 means that there are no column names")
        self._how = QFormLayout()
        for title, box in zip(
            ("&Separator", "&Decimal mark", "&Encoding", "S&heet"),
            self.reading.values(),
            strict=True,
        ):
            self._how.addRow(title, box)
            box.activated.connect(self._read_again)
        self._how.addRow("Names on l&ine", self.header)
        self.header.valueChanged.connect(self._read_again)
        self.answers = [QPushButton(autoDefault=False) for _ in range(MOST_ANSWERS)]
        self._answers: list[tuple[str, str]] = []
        for at, button in enumerate(self.answers):
            button.clicked.connect(partial(self._answer, at))
        self.side.addLayout(column(self.heading, self.cells, self.preview, self.notes, None))
        self.entries.addWidget(self.suggestion)
        self._how_box = QWidget()
        self._how_box.setLayout(self._how)
        self._how.setContentsMargins(0, 0, 0, 0)
        self.entries.addWidget(self._how_box)
        self.entries.addStretch(1)
        self.foot.insertLayout(0, row(*self.answers))
        self.finished.connect(self._worker.cancel)
        self._worker.changed.connect(self._show_progress)
        self._arrived(first)

    def choice(self) -> tuple[Table, Options]:
        if self._table is None or self.fields is None:
            raise InputError("There is nothing to open yet.")
        options = self.fields.options()
        if self._typed and self.fields.declared.tailor:
            options = options.but(probabilities=self._typed.probabilities, cells=self._typed.parts)
        return self._table, options

    def first_entry(self) -> QWidget | None:
        return self.fields.column if self.fields else None

    def _submit(self) -> None:
        if not (self._table and self.fields and self.fields.declared.tailor):
            super()._submit()
            return
        try:
            draft = draft_for_table(self._table, self.fields.column.currentData(), self._typed)
        except InputError as error:
            self.refuse(str(error))
            return
        dialog = OwnCountsDialog(self, self._look, draft, from_file=True)

        def go_on() -> None:
            self._typed = dialog.draft
            dialog.accept()
            Form._submit(self)

        dialog.submitted.connect(go_on)
        dialog.open()

    def _read_again(self) -> None:
        chosen: dict[str, Any] = {
            name: box.currentData() or None for name, box in self.reading.items()
        }
        reading = replace(
            Reading(**chosen), header=None if self.header.value() < 0 else self.header.value()
        )

        def read(job: Job) -> Table | InputError:
            try:
                return self._reader(reading, job.report)
            except InputError as error:
                return error

        self.ok.setEnabled(False)
        self._worker.start(Job("Reading", read, self._arrived, self.refuse), self._quick)

    def _show_progress(self) -> None:
        if job := self._worker.job:
            self.heading.setText(f"Reading… {job.share or 0:.0%}")

    def _arrived(self, table: Table | InputError) -> None:
        kept = self.fields.column.currentText() if self.fields else ""
        self._table = self.fields = None
        while self.form.rowCount():
            self.form.removeRow(0)
        for text in (self.heading, self.notes, self.suggestion):
            text.clear()
        self.cells.setRowCount(0)
        self.cells.setColumnCount(0)
        self.preview.show_nothing()
        try:
            if isinstance(table, InputError):
                raise table
            self._show_table(table)
            self._offer_sheets(table.sheets)
            table.require_something_to_fit()
        except InputError as error:
            self._complain(error)
            return
        self._table, self.fields = table, DataFields(self.form, table, None)
        self.fields.column.setCurrentText(kept)
        self.fields.family.activated.connect(self._keep_family)
        self.fields.changed.connect(self._show_choice)
        self.fields.rare.toggled.connect(self._make_room)
        self._make_room(False)
        self._show_choice()
        if not table.numeric():  # latent classes need several columns
            self.fields.tick_all(True)
        elif pixels := columns_of_pixels(table):
            self.fields.choose_columns(pixels)

    def _show_table(self, table: Table) -> None:
        shown, grid = table.columns[:COLUMNS_SHOWN], table.columns[0].grid
        rows = grid.first_rows(ROWS_SHOWN)
        self.heading.setText(
            f"{menu_text(table.name).replace('&&', '&')}: {ROW.counted(table.rows)}"
        )
        self.notes.setText(" ".join(table.notes))
        self.cells.setRowCount(len(rows))
        self.cells.setColumnCount(len(shown))
        self.cells.setHorizontalHeaderLabels([field.name[:30] for field in shown])
        self.cells.setVerticalHeaderLabels([str(line) for line in grid.lines[: len(rows)]])
        for line, cells in enumerate(rows):
            for at, cell in enumerate(cells[:COLUMNS_SHOWN]):
                self.cells.setItem(line, at, QTableWidgetItem(cell.strip()[:30]))
        self.cells.resizeColumnsToContents()

    def _offer_sheets(self, sheets: tuple[str, ...]) -> None:
        box = self.reading["sheet"]
        for title in sheets:
            if box.findData(title) < 0:
                box.addItem(title, title)
        for name, entry in self.reading.items():
            if name != "decimal":
                self._how.setRowVisible(entry, (name == "sheet") == (box.count() > 1))

    def _show_choice(self) -> None:
        table, fields = self._table, self.fields
        if table is None or fields is None:
            return
        try:
            chosen = table.column(fields.column.currentData())
            x, suggestion = some_numbers(chosen), suggest(table, chosen)
        except InputError as error:
            self._complain(error)
            return
        if not chosen.is_numeric and (for_words := _family_for_words()):
            suggestion = Suggestion(for_words, "words or other symbols")
        elif fields.width > 1 and set(fields.columns()) <= set(columns_of_pixels(table)):
            suggestion = Suggestion(_family_for_words() or DEFAULT_FAMILY, "columns of 0 and 1")
        elif fields.width > 1:
            suggestion = Suggestion(DEFAULT_FAMILY, "several columns")
        elif fields.log.value:
            suggestion = Suggestion(DEFAULT_FAMILY, "logarithms")
        if not self._family_is_chosen and self._followed != (fields, suggestion):
            self._followed = fields, suggestion  # once, so that a role can be turned down
            fields.preselect(suggestion.family, suggestion.roles)
        self._complain(None)
        self.ok.setText("Type the parts…" if fields.declared.tailor else "Open")
        self.suggestion.setText(f"Suggested: {TITLES[suggestion.family]}, for {suggestion.reason}.")
        shown = self._show_against_predictors(table, fields) or self._show_preview(
            fields.declared, chosen, np.log(x[x > 0]) if fields.log.value else x
        )
        guesses = []
        if 0 < shown < table.rows:
            guesses.append(f"The picture is of {shown:,} values.")
        if chosen.decimal == "comma":
            guesses.append("Commas are read as decimal marks.")
        self.notes.setText(" ".join([*table.notes, *guesses]))
        roles = fields.role_names()
        titles = [
            f"{field.name[:30]}\n{roles.get(field.name, '–')}"
            for field in table.columns[:COLUMNS_SHOWN]
        ]
        self.cells.setHorizontalHeaderLabels(titles)
        self.cells.resizeColumnsToContents()

    def _show_against_predictors(self, table: Table, fields: DataFields) -> int:
        """So that it is seen which column depends on which. Returns how many rows it shows."""
        declared = fields.declared
        if not (declared.joining_role and self._quick):
            return 0
        try:
            sample = take(table, declared, fields.options()).sample
            blueprint = declared.make(sample, declared.defaults)
            blueprint.build(sample, 1, frozenset(), True, declared.defaults)
        except InputError:  # Open will give the reason
            return 0
        self.preview.show_sample(blueprint, sample)
        return table.rows

    def _show_preview(self, declared: Declaration, chosen: Column, numbers: Array) -> int:
        """Of the first column, whatever else is ticked. Returns how many values it shows."""
        if declared.values.holds is Holds.SYMBOLS:
            declared, sample = choose(declared.name), read_symbols([chosen.sample], ())
            can_be_drawn = len(sample) > 0
        else:
            declared, sample = choose(DEFAULT_FAMILY), Sample(numbers)
            can_be_drawn = len(sample) > 0 and float(np.ptp(numbers)) > 1e-80
        if not can_be_drawn:
            self.preview.show_nothing()
            return 0
        self.preview.show_sample(declared.make(sample, declared.defaults), sample)
        return len(sample)

    def _complain(self, error: InputError | None) -> None:
        answers = error.answers if isinstance(error, Question) else {}
        self._answers = list(answers.values())
        self._offer_sheets(tuple(value for field, value in self._answers if field == "sheet"))
        for at, button in enumerate(self.answers):
            button.setVisible(at < len(answers))
            button.setText(menu_text(list(answers)[at] if at < len(answers) else ""))
        self.refuse(error.question if isinstance(error, Question) else str(error))
        self.problem.setVisible(error is not None)
        self.ok.setEnabled(error is None)

    def _answer(self, at: int) -> None:
        field, value = self._answers[at]
        self.reading[field].setCurrentIndex(self.reading[field].findData(value))
        self._read_again()

    def _pick_column(self, at: int) -> None:
        if self._table and self.fields:
            self.fields.column.setCurrentText(self._table.columns[at].name)

    def _make_room(self, for_more: bool) -> None:
        """With every entry in sight, one column would be taller than a small screen."""
        if for_more:
            self.side.addWidget(self._how_box)
        else:
            self.entries.insertWidget(self.entries.indexOf(self.suggestion) + 1, self._how_box)

    def _keep_family(self) -> None:
        self._family_is_chosen = True


def _family_for_words() -> str | None:
    return next((each.name for each in DECLARATIONS if each.values.holds is Holds.SYMBOLS), None)
