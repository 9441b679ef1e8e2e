"""Opening a scenario, a saved file, a data file or pasted text."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QMimeData, QObject
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from emstudio.data.files import read_table
from emstudio.data.reading import OptionNeeded, Question, Reading
from emstudio.data.table import Layout, Table
from emstudio.data.text import table_from_text
from emstudio.errors import InputError, located
from emstudio.explain.pictures.look import Look
from emstudio.models.parameters import Progress
from emstudio.scenarios.configuring import scenario_for
from emstudio.scenarios.mixture.invention import is_on_a_line
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.sources import load, locate
from emstudio.scenarios.storage import SUFFIX, is_scenario, read_scenario
from emstudio.ui.documents.scenario_document import ScenarioDocument
from emstudio.ui.kit.widgets import menu_text
from emstudio.ui.kit.worker import Job
from emstudio.ui.state import user_files
from emstudio.ui.state.bookmark import Origin
from emstudio.ui.state.lock import EditLock
from emstudio.ui.state.session import Refused, Session

if TYPE_CHECKING:
    from emstudio.ui.dialogs.open_dialog import Reader

QUICK_BYTES = 200_000
QUICK_ROWS = 20_000
DATA_FILES = (
    "*.csv *.tsv *.txt *.dat *.xlsx *.xls *.ods *.npy *.npz *.mat *.arff *.gz *.bz2 *.xz *.zip"
)
PASTED = "Pasted data"


class Opening(QObject):
    """Brings a scenario, a saved file, a data file or pasted text into the session."""

    def __init__(
        self,
        session: Session,
        document: ScenarioDocument,
        window: QWidget,
        look: Callable[[], Look],
        lock: EditLock,
    ) -> None:
        super().__init__(window)
        self.look, self._lock = look, lock
        self._session, self._document, self._window = session, document, window

    def open_scenario(
        self, name: str, then: Callable[[], None] = lambda: None, ask: bool = True
    ) -> None:
        self.open_small(lambda: load(name, Options()), then, ask, name)

    def open_small(
        self,
        make: Callable[[], Scenario],
        then: Callable[[], None],
        ask: bool = True,
        name: str = "",
    ) -> None:
        """Open what can be made again at any time, and so needs no saving.

        Without `ask`, unsaved work is put aside.
        """
        go = partial(self._open, lambda _: make(), quick=True, then=then, origin=Origin(name))
        if ask:
            self._document.settle(go)
        else:
            self._document.put_work_aside()
            go()

    def choose_file(self) -> None:
        recent = user_files.recent_files()
        kinds = f"Data and EM Studio files (*{SUFFIX} {DATA_FILES});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(
            self._window, "Open", str(recent[0].parent) if recent else "", kinds
        )
        if name:
            self.open_path(Path(name))

    def fill_with_recent_files(self, menu: QMenu) -> None:
        menu.clear()
        for path in user_files.recent_files():
            menu.addAction(
                menu_text(f"{path.name} – {path.parent.name}"), partial(self.open_path, path)
            )
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def open_path(self, path: Path) -> None:
        if not self._lock.allows():
            return
        try:
            path = locate(path)
            small = path.stat().st_size < QUICK_BYTES
        except (InputError, OSError):
            self._session.refused.emit(f"{path} is not there, or cannot be read.")
            return
        if is_scenario(path):
            read = partial(read_scenario, path)
            self._document.settle(
                lambda: self._open(read, False, path, origin=Origin.of_file(path))
            )
        else:
            self._document.settle(lambda: self._read(partial(read_table, path), small, path))

    def paste(self) -> None:
        content = QGuiApplication.clipboard().mimeData()
        if content and can_take(content):
            self.take(content)
        else:
            self._session.refused.emit(
                "There is nothing to paste. Copy some cells or numbers first."
            )

    def take(self, content: QMimeData) -> None:
        """Open what was dropped or pasted: a file, or the cells themselves."""
        if not self._lock.allows():
            return
        files = [url.toLocalFile() for url in content.urls() if url.isLocalFile()]
        text = content.text()

        def read(reading: Reading, progress: Progress) -> Table:
            with located(PASTED):
                return table_from_text(PASTED, text, reading, progress)

        if len(files) > 1:
            self._session.refused.emit(f"That is {len(files)} files. Open one at a time.")
        elif files:
            self.open_path(Path(files[0]))
        else:
            self._document.settle(lambda: self._read(read, len(text) < QUICK_BYTES, None))

    def simulate(self, from_a_text: Callable[[], None]) -> None:
        """`from_a_text` is the way on for a model of the user's own."""
        from emstudio.ui.dialogs.resample_dialog import ResampleDialog
        from emstudio.ui.kinds.mixture.simulate_dialog import SimulateDialog

        def ask(dialog: SimulateDialog | ResampleDialog) -> None:
            def apply() -> None:
                make = dialog.recipe(dialog.rows.value())
                quick = dialog.rows.value() < QUICK_ROWS
                self._open(lambda _: make(), quick, refused=dialog.refuse, exists_elsewhere=False)

            dialog.add_way_out("Your own mo&del…").clicked.connect(lambda: from_a_text())
            dialog.ask(self._session, apply)

        def from_a_family() -> None:
            ask(SimulateDialog(self._window, self.look(), self._session.snapshot))

        def from_this_model() -> None:
            dialog = ResampleDialog(self._window, self._session.snapshot)
            dialog.add_way_out("A one-column &mixture…").clicked.connect(from_a_family)
            ask(dialog)

        has_a_form = is_on_a_line(self._session.scenario)
        self._document.settle(from_a_family if has_a_form else from_this_model)

    def open_simulated(
        self, scenario: Scenario, refused: Refused, ask: bool, then: Callable[[], None]
    ) -> None:
        """Open it as work that has no file yet. Without `ask`, unsaved work is given up."""
        go = partial(
            self._open,
            lambda _: scenario,
            False,
            refused=refused,
            exists_elsewhere=False,
            then=then,
        )
        if ask:
            self._document.settle(go)
        else:
            go()

    def _open(
        self,
        make: Callable[[Progress], Scenario],
        quick: bool,
        path: Path | None = None,
        refused: Refused | None = None,
        exists_elsewhere: bool = True,
        then: Callable[[], None] = lambda: None,
        origin: Origin | None = None,
    ) -> None:
        def opened() -> None:
            self._document.adopt(origin or Origin(), is_saved=exists_elsewhere)
            if path:
                user_files.remember(path)
            then()

        self._session.open(make, quick, opened, refused)

    def _read(self, reader: "Reader", quick: bool, path: Path | None) -> None:
        from emstudio.ui.dialogs.open_dialog import OpenDialog

        readings: dict[int, Reading] = {}  # by table, to open the file the same way next time

        def read_as(reading: Reading, progress: Progress) -> Table:
            table = reader(reading, progress)
            readings[id(table)] = reading
            return table

        def read(job: Job) -> Table | OptionNeeded:
            try:
                return read_as(Reading(), job.report)
            except OptionNeeded as error:  # the dialog has every option
                return error

        def fit(table: Table, options: Options, refused: Callable[[InputError], None]) -> None:
            errors: list[InputError] = []  # the session passes on only a refusal's words

            def make(_: Progress) -> Scenario:
                try:
                    return scenario_for(table, options)
                except Question as question:
                    errors.append(question)
                    raise

            def refuse(reason: str) -> None:
                refused(errors[0] if errors else InputError(reason))

            origin = Origin.of_file(path, options, readings.get(id(table))) if path else None
            self._open(make, table.rows < QUICK_ROWS, path, refuse, path is not None, origin=origin)

        def ask(first: Table | InputError, refusal: InputError | None = None) -> None:
            if not self._lock.allows():  # the lecture began while the file was being read
                return
            dialog = OpenDialog(self._window, self.look(), read_as, first, quick)
            dialog.ask(self._session, lambda: fit(*dialog.choice(), dialog.show_refusal))
            if refusal and not dialog.problem.isVisible():
                dialog.show_refusal(refusal)

        def arrived(first: Table | OptionNeeded) -> None:
            if isinstance(first, Table) and _is_plain(first):
                fit(first, Options(), partial(ask, first))
            else:
                ask(first)

        job = Job("Reading", read, arrived, self._session.refused.emit)
        self._session.worker.start(job, quick)


def can_take(content: QMimeData) -> bool:
    return any(url.isLocalFile() for url in content.urls()) or bool(content.text().strip())


def _is_plain(table: Table) -> bool:
    """Tell whether the table leaves nothing to choose, and nothing was guessed."""
    columns = [column for column in table.columns if not column.is_index]
    if table.notes or table.questions:
        return False
    is_one_number = len(columns) == 1 and columns[0].is_numeric and len({*columns[0].sample}) > 2
    return table.layout is Layout.FLIPS or (is_one_number and "," not in "".join(columns[0].sample))
