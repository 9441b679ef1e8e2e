"""The rows of a table in the preview, each with a tick that takes it in or leaves it out."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from emstudio.data.table import Table
from emstudio.explain.pictures.look import Look

COLUMNS_SHOWN, LONGEST_CELL, ROWS_AT_ONCE = 60, 30, 200
Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole


class Rows(QAbstractTableModel):
    """A table's rows and the lines that it leaves out, in the order of the file.

    Cells are split out only when they come into sight, so any row of a large file can be reached.
    """

    ticked = Signal(int, bool)
    """With the number of a line, and whether it is now wanted."""

    def __init__(self, table: Table, look: Look) -> None:
        super().__init__()
        self._table, self._grid, self._look = table, table.grid, look
        self._left_out = np.array(sorted(table.grid.left_out), np.intp)
        self._places = np.searchsorted(self._grid.lines, self._left_out)
        self._places += np.arange(len(self._places))
        self._split: dict[int, list[str]] = {}
        self.roles: Mapping[str, str] | None = None
        """What each column is for, by its name."""
        self.in_doubt: Collection[int] = ()

    def rowCount(self, parent: Index | None = None) -> int:
        return self._grid.rows + len(self._left_out)

    def columnCount(self, parent: Index | None = None) -> int:
        return min(self._grid.width, COLUMNS_SHOWN)

    def place_of(self, line: int) -> int:
        return int(np.searchsorted(self._grid.lines, line) + np.searchsorted(self._left_out, line))

    def flags(self, index: Index) -> Qt.ItemFlag:
        ticks = Qt.ItemFlag.NoItemFlags if index.column() else Qt.ItemFlag.ItemIsUserCheckable
        return Qt.ItemFlag.ItemIsEnabled | ticks

    def headerData(self, at: int, along: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if along is Qt.Orientation.Vertical:
            return str(self._line_and_row(at)[0])
        name = self._table.columns[at].name
        return name[:LONGEST_CELL] + (
            "" if self.roles is None else f"\n{self.roles.get(name, '–')}"
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        (line, row), at = self._line_and_row(index.row()), index.column()
        if role == Role.DisplayRole:
            cells = self._grid.left_out[line] if row is None else self._cells(row)
            return " ".join("".join(cells[at : at + 1]).split())[:LONGEST_CELL]
        if role == Role.CheckStateRole and at == 0:
            return Qt.CheckState.Unchecked if row is None else Qt.CheckState.Checked
        if role == Role.ForegroundRole and row is None:
            return QColor(self._look.theme.muted)
        if role == Role.BackgroundRole and line in self.in_doubt:
            return QColor(self._look.theme.warning_fill)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        """The tick itself changes when the file has been read again."""
        line, row = self._line_and_row(index.row())
        self.ticked.emit(line, row is None)
        return False

    def _line_and_row(self, place: int) -> tuple[int, int | None]:
        """The row is None for a line that is left out."""
        above = int(np.searchsorted(self._places, place))
        if above < len(self._places) and self._places[above] == place:
            return int(self._left_out[above]), None
        return int(self._grid.lines[place - above]), place - above

    def _cells(self, row: int) -> Sequence[str]:
        if row not in self._split:
            self._split = self._grid.some_rows(range(row - ROWS_AT_ONCE, row + ROWS_AT_ONCE))
        return self._split[row]


class RowsView(QTableView):
    """Shows the rows. A click on a tick, or the space bar, asks for its line to go in or out."""

    ticked = Signal(int, bool)

    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self.rows: Rows | None = None
        self.setAccessibleName("The rows. The space bar takes one in or leaves it out")
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(look.px(1.6))
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setResizeContentsPrecision(100)

    def show_table(self, table: Table | None) -> None:
        """It stays scrolled as it was, so that a ticked row stays under the pointer."""
        scrolled, current = self.verticalScrollBar().value(), self.currentIndex().row()
        rows = Rows(table, self._look) if table else None
        self.setModel(rows)
        self.rows = rows
        if rows:
            # Queued, since the answer replaces the model that is still handling the click.
            rows.ticked.connect(self._tick, Qt.ConnectionType.QueuedConnection)
            self.setCurrentIndex(rows.index(current, 0))
            self.updateGeometries()
            self.verticalScrollBar().setValue(scrolled)
            self.resizeColumnsToContents()

    def show_roles(self, roles: Mapping[str, str]) -> None:
        if self.rows:
            self.rows.roles = roles
            self.rows.headerDataChanged.emit(
                Qt.Orientation.Horizontal, 0, self.rows.columnCount() - 1
            )
            self.updateGeometries()
            self.resizeColumnsToContents()

    def point_out(self, lines: Sequence[int]) -> None:
        if self.rows:
            self.rows.in_doubt = set(lines)
            if lines:
                self.scrollTo(self.rows.index(self.rows.place_of(lines[0]), 0))
            self.viewport().update()

    def _tick(self, line: int, is_wanted: bool) -> None:
        if self.rows:
            self.setCurrentIndex(self.rows.index(self.rows.place_of(line), 0))
        self.ticked.emit(line, is_wanted)

    def sizeHintForColumn(self, column: int) -> int:
        """The style's own hint leaves too little room beside a tick."""
        return super().sizeHintForColumn(column) + self._look.px(0.6 if column else 1.6)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.rows and self.currentIndex().isValid():
            self.rows.setData(self.currentIndex(), None)
        else:
            super().keyPressEvent(event)
