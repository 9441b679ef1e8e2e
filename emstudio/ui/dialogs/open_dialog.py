"""Choosing what to fit in a table."""

from PySide6.QtWidgets import QWidget

from emstudio.data.table import Table
from emstudio.explain.notes import ROW
from emstudio.ui.dialogs.data_fields import DataFields
from emstudio.ui.dialogs.form import Form
from emstudio.ui.widgets import label


class OpenDialog(Form):
    def __init__(self, parent: QWidget, table: Table) -> None:
        super().__init__(parent, "Open data", "Open")
        self._table = table
        rows = ROW.counted(len(table.columns[0].cells))
        self.form.addRow(label(f"{table.name}: {rows}", "heading", wrap=True))
        self.fields = DataFields(self.form, table, None)
        self.preview = label(role="muted", wrap=True)
        self.form.insertRow(2, "", self.preview)
        self.fields.changed.connect(self._show_first_values)
        self._show_first_values()

    def _show_first_values(self) -> None:
        cells = self._table.candidates()[self.fields.column.currentIndex()].cells
        self.preview.setText(", ".join(cell[:12] for cell in cells[:4]) + ", …" * (len(cells) > 4))
