"""Carrying out the requests that begin a new run."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

from emstudio.data.csv_file import read_csv
from emstudio.data.table import Table
from emstudio.errors import InputError, located
from emstudio.models.parameters import Slot
from emstudio.scenarios import edits
from emstudio.scenarios.options import Options, scenario_for, with_options
from emstudio.scenarios.sources import load
from emstudio.ui.dialogs.form import Form, typed_number
from emstudio.ui.dialogs.model_dialog import ModelDialog
from emstudio.ui.dialogs.open_dialog import OpenDialog
from emstudio.ui.session import Session
from emstudio.ui.worker import Job

QUICK_BYTES = 200_000
QUICK_ROWS = 20_000


class Editing(QObject):
    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        self._seeds = count(1)
        self._folder = ""

    def open_scenario(self, name: str) -> None:
        self._session.open(lambda _: load(name, Options()), quick=True)

    def choose_file(self) -> None:
        kinds = "CSV files (*.csv *.txt);;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Open data", self._folder, kinds)
        if name:
            self.open_file(Path(name))

    def open_file(self, path: Path) -> None:
        self._folder = str(path.parent)

        def read(job: Job) -> Table:
            table = read_csv(path, job.report)
            with located(path.name):
                table.candidates()
            return table

        job = Job("Reading", read, self._open_table, self._session.refused.emit)
        self._session.worker.start(job, path.is_file() and path.stat().st_size < QUICK_BYTES)

    def change_model(self) -> None:
        dialog = ModelDialog(self._window, self._session.scenario)

        def apply() -> None:
            try:
                options = dialog.options()
            except InputError as error:
                dialog.refuse(str(error))
            else:
                self._session.edit(lambda now: with_options(now, options), dialog.refuse)

        self._ask(dialog, apply)

    def new_start(self, method: str) -> None:
        seed = next(self._seeds)
        self._session.edit(lambda now: edits.redrawn(now, method, seed))

    def type_value(self, slot: Slot, text: str) -> None:
        self._session.edit(
            lambda now: edits.with_value(now, slot, typed_number(text, f"The {slot[0]}"))
        )

    def toggle_pin(self, slot: Slot) -> None:
        self._session.edit(lambda now: edits.with_pin_toggled(now, slot))

    def _open_table(self, table: Table) -> None:
        quick = len(table.columns[0].cells) < QUICK_ROWS

        def ask(reason: str = "") -> None:
            dialog = OpenDialog(self._window, table)
            self._ask(dialog, lambda: fit(dialog.fields.options(), dialog.refuse))
            if reason:
                dialog.refuse(reason)

        def fit(options: Options, refused: Callable[[str], None]) -> None:
            self._session.open(lambda _: scenario_for(table, options), quick, refused)

        if len(table.candidates()) == 1:
            fit(Options(), ask)
        else:
            ask()

    def _ask(self, dialog: Form, apply: Callable[[], None]) -> None:
        self._session.worker.cancel()
        dialog.submitted.connect(apply)
        dialog.rejected.connect(self._session.worker.cancel)
        self._session.began.connect(dialog.accept)
        dialog.open()
