"""Opening a scenario or a data file."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from emstudio.data.csv_file import read_csv
from emstudio.data.table import Table
from emstudio.errors import located
from emstudio.scenarios.options import Options, scenario_for
from emstudio.scenarios.sources import load
from emstudio.ui.dialogs.open_dialog import OpenDialog
from emstudio.ui.session import Refused, Session
from emstudio.ui.worker import Job

QUICK_BYTES = 200_000
QUICK_ROWS = 20_000


class Opening:
    def __init__(self, session: Session, window: QWidget) -> None:
        self._session, self._window = session, window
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

    def _open_table(self, table: Table) -> None:
        quick = len(table.columns[0].cells) < QUICK_ROWS

        def ask(reason: str = "") -> None:
            dialog = OpenDialog(self._window, table)
            dialog.ask(self._session, lambda: fit(dialog.fields.options(), dialog.refuse))
            if reason:
                dialog.refuse(reason)

        def fit(options: Options, refused: Refused) -> None:
            self._session.open(lambda _: scenario_for(table, options), quick, refused)

        if len(table.candidates()) == 1:
            fit(Options(), ask)
        else:
            ask()
