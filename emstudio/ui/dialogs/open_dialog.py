"""A preview of a table, with every guess about it open to change."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import QPushButton, QWidget

from emstudio.data.column import Column
from emstudio.data.letters import LETTER, SEQUENCE
from emstudio.data.reading import Question, Reading
from emstudio.data.suggestion import Suggestion, columns_of_zeros_and_ones, some_numbers, suggest
from emstudio.data.symbols import read_symbols
from emstudio.data.table import Layout, Table
from emstudio.errors import InputError
from emstudio.explain.core.notes import ROW
from emstudio.explain.pictures.look import Look
from emstudio.explain.text.numbers import capitalised
from emstudio.models.catalogue import DECLARATIONS, DEFAULT_FAMILY, TITLES, choose
from emstudio.models.declaration import Declaration, Holds, K
from emstudio.models.markov.blueprint import MARKOV
from emstudio.models.parameters import Array, Progress
from emstudio.models.sample import Sample
from emstudio.models.typed.declaration import LEVELS, MODEL, TYPED
from emstudio.scenarios.counts.draft import CountsDraft
from emstudio.scenarios.counts.edits import draft_for_table
from emstudio.scenarios.datasets import take
from emstudio.scenarios.layouts import for_its_layout
from emstudio.scenarios.options import Options
from emstudio.scenarios.typed.subject import Subject, of_table
from emstudio.ui.dialogs.data_fields import DataFields
from emstudio.ui.dialogs.form import Form
from emstudio.ui.dialogs.model_editor import ModelEditor
from emstudio.ui.dialogs.own_counts_dialog import OwnCountsDialog
from emstudio.ui.dialogs.preview import Preview
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.dialogs.reading_entries import ReadingEntries
from emstudio.ui.dialogs.rows_view import RowsView
from emstudio.ui.kit.widgets import column, label, menu_text, row
from emstudio.ui.kit.worker import Job, Worker

Reader = Callable[[Reading, Progress], Table]

MOST_ANSWERS, WIDTH_EMS = 3, 44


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
        self._model: dict[str, Any] = {}
        """The same for a typed model, as the options that it sets."""
        self.heading, self.notes = label(role="heading"), label(role="muted", wrap=True)
        self.cells = RowsView(look)
        self.cells.setFixedSize(look.px(WIDTH_EMS), look.px(15))
        self.cells.horizontalHeader().sectionClicked.connect(self._pick_column)
        self.preview = Preview(look, WIDTH_EMS, 7)
        self.notes.setFixedSize(look.px(WIDTH_EMS), look.px(3.9))
        self.suggestion = label(role="muted", wrap=True)
        self.suggestion.setFixedHeight(look.px(2.7))
        self.how = ReadingEntries()
        self.how.setFixedWidth(look.px(WIDTH_EMS))
        self._read_as = self.how.reading
        """How the table on screen was read."""
        self.how.changed.connect(self._read_again)
        self.cells.ticked.connect(lambda line, is_wanted: self.how.tick((line,), is_wanted))
        self.answers = [QPushButton(autoDefault=False) for _ in range(MOST_ANSWERS)]
        self._answers: list[tuple[str, Any]] = []
        for at, button in enumerate(self.answers):
            button.clicked.connect(partial(self._answer, at))
        self.side.addLayout(
            column(self.heading, self.cells, self.preview, self.notes, self.how, None)
        )
        self.side.setContentsMargins(0, 0, 12, 0)
        self.entries.addWidget(self.suggestion)
        self.entries.addStretch(1)
        self.foot.insertLayout(0, row(*self.answers))
        for button in self.findChildren(QPushButton):  # while Open waits, Enter must not cancel
            button.setAutoDefault(button is self.ok)
        self.finished.connect(self._worker.cancel)
        self._worker.changed.connect(self._show_progress)
        self._arrived(first)

    def choice(self) -> tuple[Table, Options]:
        if self._table is None or self.fields is None:
            raise InputError("There is nothing to open yet.")
        options = self.fields.options()
        if self.fields.declared is TYPED:
            options = options.but(**self._model)
        elif self._typed and self.fields.declared.tailor:
            options = options.but(probabilities=self._typed.probabilities, cells=self._typed.parts)
        return self._table, options

    def first_entry(self) -> QWidget | None:
        return self.fields.column if self.fields else self.cells

    def reject(self) -> None:
        if self._model:
            discard = {"&Discard": super().reject}
            prompt(
                self, "Discard the model that you have typed?", discard, "Keep it", is_risky=True
            )
        else:
            super().reject()

    def _submit(self) -> None:
        if not (self._table and self.fields and self.fields.declared.tailor):
            super()._submit()
        elif self.fields.declared is TYPED:
            self._type_model(of_table(self._table, self.fields.options()))
        else:
            self._type_counts(self._table, self.fields.column.currentData())

    def _type_model(self, subject: Subject) -> None:
        text = self._model.get(MODEL.key, "")
        dialog = ModelEditor(self, self._look, subject, text, may_simulate=False)

        def go_on() -> None:
            made = dialog.checked and dialog.checked.options
            self._model = {key: made and made[key] for key in (K.key, LEVELS.key)}
            self._model[MODEL.key] = dialog.text.toPlainText()
            dialog.accept()
            Form._submit(self)

        dialog.submitted.connect(go_on)
        dialog.open()

    def _type_counts(self, table: Table, counts: str) -> None:
        try:
            draft = draft_for_table(table, counts, self._typed)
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
        reading = self.how.reading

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
        was, reading = self._read_as, self.how.reading
        is_alike = replace(reading, keep=was.keep, skip=was.skip) == was
        if isinstance(table, InputError) and is_alike and self._table:  # a tick that cannot be
            self.how.show_reading(was)
            self._show_table(self._table)
            self._show_choice()
            self.refuse(table.question if isinstance(table, Question) else str(table))
            return
        self._read_as = reading
        if isinstance(table, Table) and self._table and _offers(table) == _offers(self._table):
            self._show_table(table)  # and what the user has chosen stays
            self._show_choice()
        else:
            self._begin_with(table)

    def _begin_with(self, table: Table | InputError) -> None:
        kept = self.fields.column.currentText() if self.fields else ""
        self._table = self.fields = None
        while self.form.rowCount():
            self.form.removeRow(0)
        for text in (self.heading, self.notes, self.suggestion):
            text.clear()
        self.cells.show_table(None)
        self.preview.show_nothing()
        try:
            if isinstance(table, InputError):
                raise table
            self._show_table(table)
            self.how.suit(table)
            table.require_something_to_fit()
        except InputError as error:
            self._table = None
            self._complain(error)
            return
        self.fields = DataFields(self.form, table, None)
        self.fields.column.setCurrentText(kept)
        self.fields.family.activated.connect(self._keep_family)
        self.fields.changed.connect(self._show_choice)
        numeric = [column.name for column in table.measured()]
        if together := columns_of_zeros_and_ones(table) or numeric * (
            table.layout is Layout.SIDEWAYS
        ):
            self.fields.choose_columns(together)
        self._show_choice()
        if table.layout is Layout.LETTERS:
            self.fields.choose_columns([LETTER])
            self.fields.switches[MARKOV.key].turn_on()
        elif not numeric:  # latent classes need several columns
            self.fields.tick_all(True)

    def _show_table(self, table: Table) -> None:
        self._table = table
        self.heading.setText(
            f"{menu_text(table.name).replace('&&', '&')}: {ROW.counted(table.rows)}"
        )
        self.notes.setText(" ".join(table.notes))
        self.cells.show_table(table)

    def _show_choice(self) -> None:
        table, fields = self._table, self.fields
        if table is None or fields is None:
            return
        try:
            chosen = table.column(fields.column.currentData())
        except InputError as error:
            self._complain(error)
            return
        x, suggestion = some_numbers(chosen), suggest(table, chosen)
        if not chosen.is_numeric and (for_words := _family_for_words()):
            roles = {SEQUENCE: SEQUENCE} if table.layout is Layout.LETTERS else {}
            suggestion = Suggestion(for_words, "words or other symbols", roles)
        elif fields.width > 1 and set(fields.columns()) <= set(columns_of_zeros_and_ones(table)):
            suggestion = Suggestion(_family_for_words() or DEFAULT_FAMILY, "columns of 0 and 1")
        elif fields.width > 1:
            suggestion = Suggestion(DEFAULT_FAMILY, "several columns")
        elif fields.log.value:
            suggestion = Suggestion(DEFAULT_FAMILY, "logarithms")
        if not self._family_is_chosen and self._followed != (fields, suggestion):
            self._followed = fields, suggestion  # once, so that a role can be turned down
            fields.preselect(suggestion.family, suggestion.roles)
        question = self._open_question(table, fields)
        typed = "Type the model…" if fields.declared is TYPED else "Type the parts…"
        self.ok.setText(typed if fields.declared.tailor else "Open")
        self.suggestion.setText(f"Suggested: {TITLES[suggestion.family]}, for {suggestion.reason}.")
        shown = self._show_against_predictors(table, fields) or self._show_preview(
            fields.declared, chosen, np.log(x[x > 0]) if fields.log.value else x
        )
        guesses = []
        if 0 < shown < table.rows:
            guesses.append(f"The picture is of {shown:,} values.")
        if not question and chosen.has_decimal_commas:
            guesses.append("Commas are read as decimal marks.")
        self.notes.setText(" ".join([*table.notes, *guesses]))
        self.cells.show_roles(fields.role_names())
        self._complain(question)

    def _open_question(self, table: Table, fields: DataFields) -> Question | None:
        """A large file is asked about its cells only on opening. Other refusals wait for that."""
        try:
            table.require_answers()
            if self._quick and fields.declared is not TYPED:  # its text will choose the columns
                laid_out, options = for_its_layout(table, fields.options())
                take(laid_out, fields.declared, options)
        except InputError as error:
            return error if isinstance(error, Question) else None
        return None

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

    def show_refusal(self, refusal: InputError) -> None:
        """A question must be answered. After any other refusal, Open can be tried again."""
        if isinstance(refusal, Question):
            self._complain(refusal)
        else:
            self.refuse(str(refusal))

    def _complain(self, error: InputError | None) -> None:
        answers = error.answers if isinstance(error, Question) else {}
        self._answers = list(answers.values())
        self.how.offer_sheets(tuple(value for key, value in self._answers if key == "sheet"))
        lines = [np.atleast_1d(value) for key, value in self._answers if key in ("skip", "header")]
        self.cells.point_out(lines[0].tolist() if lines else [])
        for at, button in enumerate(self.answers):
            button.setVisible(at < len(answers))
            button.setText(menu_text(capitalised(list(answers)[at]) if at < len(answers) else ""))
        self.refuse(error.question if isinstance(error, Question) else str(error))
        self.problem.setVisible(error is not None)
        self.ok.setEnabled(error is None)

    def _answer(self, at: int) -> None:
        key, value = self._answers[at]
        if key == K.key and self.fields:
            self.fields.k.setValue(value)
        else:
            self.how.answer(key, value)

    def _pick_column(self, at: int) -> None:
        if self._table and self.fields:
            self.fields.column.setCurrentText(self._table.columns[at].name)

    def _keep_family(self) -> None:
        self._family_is_chosen = True


def _offers(table: Table) -> object:
    """The entries are built from this, so they suit any table that has the same."""
    columns = (table.columns, table.numeric(), table.worded())
    return table.layout, [[column.name for column in own] for own in columns]


def _family_for_words() -> str | None:
    return next((each.name for each in DECLARATIONS if each.values.holds is Holds.SYMBOLS), None)
