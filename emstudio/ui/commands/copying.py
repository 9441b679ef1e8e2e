"""Putting the worksheet on the clipboard."""

from collections.abc import Callable

from PySide6.QtGui import QGuiApplication

from emstudio.explain.core.notes import ROW
from emstudio.explain.views.worksheet import SPREADSHEET_ROWS, Worksheet
from emstudio.ui.kit.entries import has_decimal_comma
from emstudio.ui.kit.worker import Job
from emstudio.ui.state.session import Session

QUICK_CELLS = 50_000


def copy_worksheet(session: Session, tell: Callable[[str], None]) -> None:
    sheet, commas = Worksheet(session.snapshot), has_decimal_comma()

    def copied(text: str) -> None:
        QGuiApplication.clipboard().setText(text)
        if sheet.rows > SPREADSHEET_ROWS:
            tell(
                f"Copied the first {SPREADSHEET_ROWS:,} rows, all that a spreadsheet can hold. "
                "The totals are of all rows."
            )
        else:
            tell(f"Copied the worksheet: {ROW.counted(sheet.rows)}, ready for a spreadsheet.")

    job = Job("Copying", lambda job: sheet.as_text(job.report, commas), copied, tell)
    session.worker.start(job, quick=sheet.rows * len(sheet.columns) <= QUICK_CELLS)
