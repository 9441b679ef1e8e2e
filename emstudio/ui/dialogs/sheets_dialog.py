"""A class list in, and a folder of sheets out."""

import os
from itertools import count
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QRegularExpression, QTimer, Signal
from PySide6.QtGui import QRegularExpressionValidator, QShowEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QLineEdit,
    QListWidget,
    QProgressBar,
    QPushButton,
    QWidget,
)

from emstudio.data.roster import Student, read_roster
from emstudio.errors import InputError
from emstudio.explain.teaching import class_set
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.form import Form
from emstudio.ui.dialogs.reading_entries import ENCODINGS, GUESS
from emstudio.ui.figures.sheets import SHEET, STUDENT, Batch, what_was_saved, write_sheets
from emstudio.ui.kit.entries import choices
from emstudio.ui.kit.widgets import column, label, named, row

LISTS = "Class lists (*.csv *.tsv *.txt *.xlsx *.xls *.ods);;All files (*)"
WIDTH_EMS, LIST_LINES = 38, 9


class SheetsDialog(Form):
    """Shows a class list as it was read, and makes the sheets. Closing it cancels them."""

    saved = Signal(str)

    def __init__(self, parent: QWidget, source: Scenario) -> None:
        super().__init__(parent, "Sheets for a class", "Make the sheets")
        self._source = source
        self._path: Path | None = None
        self._folder = Path()
        self._students: tuple[Student, ...] = ()
        self._batch: Batch | None = None
        self._timer = QTimer(self, interval=1)
        self.choose_list = QPushButton("Choose the class &list…")
        self.choose_folder = QPushButton("C&hoose…", autoDefault=False)
        self.names = named(QListWidget(), "The students")
        self.names.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.account = label("One name a line, or a CSV file or a spreadsheet.", "muted", wrap=True)
        self.encoding = choices(GUESS | ENCODINGS)
        self.folder = named(QLineEdit(placeholderText="A new or an empty one"), "Folder")
        self.seed = QLineEdit(placeholderText="A new, secret one")
        self.seed.setValidator(QRegularExpressionValidator(QRegularExpression(" *[0-9]{0,40}\\s*")))
        self.seed.setToolTip("The seed of an earlier batch makes the same sheets again")
        self.caution = label(class_set.GUESSABLE, "muted", wrap=True)
        self.progress = named(QProgressBar(textVisible=False), "Progress")
        self.status = label(role="muted")
        self._arrange()
        self.choose_list.clicked.connect(self._ask_for_list)
        self.choose_folder.clicked.connect(self._ask_for_folder)
        self.encoding.activated.connect(self._read)
        self.seed.textChanged.connect(self._judge_seed)
        self.submitted.connect(self._begin)
        self._timer.timeout.connect(self._work)
        self.finished.connect(self._stop)
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(self._stop)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.choose_list.setFocus()

    def _arrange(self) -> None:
        line = self.fontMetrics().height()
        self.names.setFixedSize(WIDTH_EMS * line * 6 // 7, LIST_LINES * line * 4 // 3)
        self.form.addRow(label(class_set.describe(self._source), wrap=True))
        self.form.addRow(row(self.choose_list, None))
        self.form.addRow(self.names)
        self.form.addRow(self.account)
        self.form.addRow("&Encoding", self.encoding)
        self.form.addRow("Folder", row(self.folder, self.choose_folder))
        self.form.addRow("&Seed", self.seed)
        self.form.addRow("", self.caution)
        self.foot.insertLayout(0, column(self.status, self.progress), 1)
        for later in (self.encoding, self.caution):
            self.form.setRowVisible(later, False)
        self.progress.hide()
        self.ok.setEnabled(False)

    def _ask_for_list(self) -> None:
        near = str(self._path.parent) if self._path else ""
        if name := QFileDialog.getOpenFileName(self, "The class list", near, LISTS)[0]:
            self._path = Path(name)
            self.encoding.setCurrentIndex(0)
            self._read()
            if self._students:
                self.ok.setFocus()
            if not self.folder.isModified():
                self.folder.setText(str(_new_folder_in(self._path.parent)))

    def _ask_for_folder(self) -> None:
        near = str(Path(self.folder.text()).parent)
        if name := QFileDialog.getExistingDirectory(self, "Where the sheets go", near):
            place = Path(name)
            self.folder.setText(str(_new_folder_in(place) if any(place.glob("*")) else place))
            self.folder.setModified(True)

    def _read(self) -> None:
        assert self._path
        encoding = self.encoding.currentData() or None
        notes: tuple[str, ...] = ()
        is_guessed = False
        self.problem.hide()
        try:
            roster = read_roster(self._path, encoding)
        except InputError as error:
            self._students = ()
            self.refuse(str(error))
        else:
            self._students, is_guessed = roster.students, roster.is_encoding_guessed
            notes = (f"{STUDENT.counted(len(self._students))} in {self._path.name}.", *roster.notes)
        self.names.clear()
        self.names.addItems([student.label for student in self._students])
        self.account.setText(" ".join(notes))
        self.form.setRowVisible(self.encoding, bool(encoding) or is_guessed)
        self.ok.setEnabled(bool(self._students))

    def _judge_seed(self, typed: str) -> None:
        is_weak = bool(typed.strip()) and class_set.is_guessable(int(typed))
        self.form.setRowVisible(self.caution, is_weak)

    def _begin(self) -> None:
        typed, seed = self.folder.text().strip(), self.seed.text().strip()
        if not typed or not self._path:
            self.refuse("Choose a folder for the sheets.")
            return
        self._folder = self._path.parent / (Path.home() / typed[2:] if typed[:2] == "~/" else typed)
        chosen = int(seed) if seed else class_set.secret_seed()
        self._batch = write_sheets(self._source, self._students, chosen, self._folder)
        self.problem.hide()
        self.progress.setRange(0, len(self._students))
        self._show_working(True)
        self.names.setFocus()  # and not on Cancel, where a second Enter would land
        self._timer.start()

    def _work(self) -> None:
        assert self._batch
        try:
            done = next(self._batch)
        except StopIteration:
            self.saved.emit(what_was_saved(len(self._students), self._folder))
            self.accept()
        except InputError as error:
            self._stop()
            self.refuse(str(error))
        except BaseException:
            self.reject()
            raise
        else:
            self.progress.setValue(done)
            self.status.setText(f"{done:,} of {SHEET.counted(len(self._students))}")

    def _stop(self) -> None:
        self._timer.stop()
        if self._batch:
            self._batch.close()
        self._batch = None
        self._show_working(False)

    def _show_working(self, is_working: bool) -> None:
        for entry in (self.choose_list, self.encoding, self.folder, self.choose_folder, self.seed):
            entry.setEnabled(not is_working)
        self.progress.setVisible(is_working)
        self.status.clear()


def _new_folder_in(place: Path) -> Path:
    tries = (place / (f"Sheets {at}" if at > 1 else "Sheets") for at in count(1))
    return next(folder for folder in tries if not os.path.lexists(folder))
