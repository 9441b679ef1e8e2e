"""The parameters on screen: each can be typed over, or pinned."""

from collections.abc import Callable, Sequence
from functools import partial
from math import isclose

from PySide6.QtCore import QModelIndex, QRectF, Qt, Signal
from PySide6.QtGui import QAction, QColor, QFontMetrics, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QMenu,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
)

from emstudio.explain.core.parameter_table import is_pinned, slot_title
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.text import numbers
from emstudio.explain.views.card import Focus
from emstudio.models.parameters import Slot, value_at
from emstudio.models.protocol import spec_of
from emstudio.scenarios import edits
from emstudio.ui.kit.entries import typed_number
from emstudio.ui.kit.theme import Look
from emstudio.ui.kit.widgets import Button, label, plain_tip, shortened
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.panels.parameter_cell import CHANGE_ROLE, PINNED_ROLE, ParameterCell
from emstudio.ui.state.intents import Intents

MOST_TWO_LINE_ROWS = 3
MOST_ROWS_IN_SIGHT = 6.5
Cells = Sequence[Sequence[Slot | None]]


class ParameterTable(QTableWidget):
    """The grid of values, which shares out its width and reports clicks on the pins."""

    pin_clicked = Signal(int, int)

    def __init__(self, may_edit: Callable[[], bool]) -> None:
        super().__init__()
        self.cell = ParameterCell(self, may_edit)
        self.setItemDelegate(self.cell)
        self.setObjectName("parameters")
        self.setAccessibleName("Parameters")
        self.setShowGrid(False)
        self.setMouseTracking(True)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        header = self.horizontalHeader()
        header.setSectionsClickable(False)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def share_width(self) -> None:
        """Numbers get the room they need first, and names what is left."""
        look, lines = self.cell.look, range(self.rowCount())
        width_of = QFontMetrics(look.font()).horizontalAdvance
        needs = []
        for at in range(self.columnCount()):
            texts = (item.text() for line in lines if (item := self.item(line, at)))
            header = self.horizontalHeaderItem(at)
            heading = min(width_of(header.text()) if header else 0, look.px(6))
            needs.append(max(heading, *map(width_of, ["0.0000", *texts])) + look.px(1.55))
        if needs:
            room = self.viewport().width() - sum(needs[1:])
            needs[0] = max(min(needs[0], room), look.px(4 if self.cell.has_dots else 6))
            spare = max(room - needs[0], 0) // (len(needs) - 1)
            for at, need in enumerate(needs):
                self.setColumnWidth(at, need + spare if at > 0 else need)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.share_width()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if (index := self._pin_under(event)).isValid():
            self.pin_clicked.emit(index.row(), index.column())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._pin_under(event).isValid():
            self.mousePressEvent(event)
        else:
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        on_pin, shape = self._pin_under(event).isValid(), Qt.CursorShape
        self.viewport().setCursor(shape.PointingHandCursor if on_pin else shape.ArrowCursor)

    def moveCursor(
        self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier
    ) -> QModelIndex:
        """← and → take half-steps, so ↑ and ↓ visit every value, column after column."""
        moves = QAbstractItemView.CursorAction
        rows, now = self.rowCount(), self.currentIndex()
        step = {moves.MoveDown: 1, moves.MoveUp: -1}.get(action, 0)
        at = (now.column() - 1) * rows + now.row() + step if now.column() > 0 else 0
        column, line = divmod(at % (rows * (self.columnCount() - 1)), rows)
        return self.model().index(line, column + 1)

    def _pin_under(self, event: QMouseEvent) -> QModelIndex:
        index = self.indexAt(event.position().toPoint())
        pin = self.cell.pin_box(QRectF(self.visualRect(index))).adjusted(-2, -4, 2, 4)
        on_pin = index.column() > 0 and pin.contains(event.position())
        return (
            index if on_pin and event.button() is not Qt.MouseButton.RightButton else QModelIndex()
        )


class ParameterPanel(Panel):
    """Shows the present parameters, each of which can be typed over or pinned."""

    follows_focus = True
    room_ems = (30, 15)

    def __init__(self, intents: Intents, new_start: QMenu, model: QAction) -> None:
        super().__init__()
        self._intents = intents
        self.table = ParameterTable(intents.may_edit)
        self._built: object = None
        self._cells: Cells = []
        self.controls += [Button(new_start), Button(model)]
        self._title = label("Parameters", "heading")
        self.fill_header(self._title, None, *self.controls)
        self.column.addWidget(self.table)
        self.column.addStretch()
        self.table.pin_clicked.connect(self._toggle_pin)
        self.table.cell.typed.connect(self._type)
        self.table.itemSelectionChanged.connect(self._select)

    def least_ems(self, scene: Scene) -> float:
        snapshot, can_scroll = scene.snapshot, scene.look.controls
        titles, _, cells = _grid(snapshot)
        longest = 10 if snapshot.layout.is_tall else 0 if can_scroll else 6
        needed = max(min(0.62 * max(map(len, titles)), longest) + 1.6, 4.3) + 2
        text = partial(numbers.at_slot, snapshot.scenario, snapshot.state.parameters)
        for slots in [*zip(*cells, strict=True)][: 3 if can_scroll else 5]:
            needed += 1.6 + 0.65 * max(
                [6, *(len(text(slot)) for slot in slots if slot and not can_scroll)]
            )
        return needed

    def draw(self, scene: Scene) -> None:
        layout, table, look = scene.snapshot.layout, self.table, scene.look
        titles, headings, cells = _grid(scene.snapshot)
        if (headings, cells, look) != self._built:
            self._built, self._cells = (headings, cells, look), cells
            self._rebuild(scene.snapshot, look)
        for line, (title, slots) in enumerate(zip(titles, cells, strict=True)):
            self._item(line, 0).setText(title)
            self._item(line, 0).setToolTip(plain_tip(title))
            for at, slot in enumerate(slots, 1):
                if slot:
                    _fill(self._item(line, at), scene.snapshot, slot)
        table.cell.look, table.cell.has_dots = look, not layout.is_tall
        height = look.px(2.6 if len(titles) <= MOST_TWO_LINE_ROWS else 1.6)
        table.verticalHeader().setDefaultSectionSize(height)
        table.horizontalHeader().setFixedHeight(look.px(1.6))
        can_scroll = look.controls and not self.is_alone
        in_sight = min(len(titles), MOST_ROWS_IN_SIGHT) if can_scroll else len(titles)
        table.share_width()
        is_too_wide = table.horizontalHeader().length() > table.viewport().width()
        bar = look.px(0.7) if is_too_wide else 0
        table.setFixedHeight(look.px(1.6) + int(height * in_sight) + 2 + bar)
        chosen = [
            (line, slots.index(slot))
            for line, slots in enumerate(cells)
            if (slot := scene.selected.slot) and slot in slots
        ]
        if chosen:
            table.setCurrentCell(chosen[0][0], 1 + chosen[0][1])
        else:
            table.clearSelection()
        table.viewport().update()

    def _rebuild(self, snapshot: Snapshot, look: Look) -> None:
        table, layout, (_, headings, cells) = self.table, snapshot.layout, _grid(snapshot)
        table.clear()
        table.setRowCount(len(cells))
        table.setColumnCount(len(headings) + 1)
        for at, heading in enumerate(["", *headings]):
            item = QTableWidgetItem(heading)
            item.setForeground(look.ink(at - 1) if layout.is_tall else QColor(look.theme.muted))
            table.setHorizontalHeaderItem(at, item)
        for line, slots in enumerate(cells):
            for at in (at for at, slot in enumerate((None, *slots)) if slot is None):
                self._item(line, at).setFlags(Qt.ItemFlag.NoItemFlags)

    def _item(self, line: int, column: int) -> QTableWidgetItem:
        item = self.table.item(line, column)
        if item is None:
            self.table.setItem(line, column, item := QTableWidgetItem())
        return item

    def _toggle_pin(self, line: int, column: int) -> None:
        if slot := self._cells[line][column - 1]:
            self._intents.edit.emit("the pin", lambda now: edits.with_pin_toggled(now, slot))

    def _select(self) -> None:
        chosen = self.table.selectedIndexes()
        if chosen and not self._drawing:
            self._intents.select.emit(
                Focus(slot=self._cells[chosen[0].row()][chosen[0].column() - 1])
            )

    def _type(self, line: int, column: int, text: str) -> None:
        if slot := self._cells[line][column - 1]:
            self._intents.edit.emit(
                "the typed value",
                lambda now: edits.with_values(now, {slot: typed_number(text, f"The {slot[0]}")}),
            )


def _grid(snapshot: Snapshot) -> tuple[Sequence[str], Sequence[str], Cells]:
    """The titles of the rows and of the columns, and each row's values."""
    layout, scenario = snapshot.layout, snapshot.scenario
    titles = [group.title for group in layout.groups]
    cells = [group.slots for group in layout.groups]
    if layout.is_tall:
        numbered = layout.owners == scenario.names and not scenario.words.names
        return titles, [_heading(owner, numbered) for owner in layout.owners], cells
    return layout.owners, titles, [*zip(*cells, strict=True)]


def _heading(owner: str, numbered: bool) -> str:
    """A column of numbers is too narrow for “Component 1”."""
    return owner.split()[-1] if numbered else shortened(owner, 11)


def _fill(item: QTableWidgetItem, snapshot: Snapshot, slot: Slot) -> None:
    scenario, theta = snapshot.scenario, snapshot.state.parameters
    value, pinned, change = value_at(theta, slot), is_pinned(scenario, slot), ""
    if snapshot.after_m_step:
        decimals = numbers.parameter_decimals(
            scenario, spec_of(scenario.model, slot[0]), value, slot[1]
        )
        before = value_at(snapshot.before.parameters, slot)
        is_rounding = isclose(value, before, rel_tol=1e-15)
        change = numbers.change(0 if is_rounding else value - before, decimals)
    item.setText(numbers.at_slot(scenario, theta, slot))
    item.setData(CHANGE_ROLE, "fixed" if pinned else change)
    item.setData(PINNED_ROLE, pinned)
    spoken = f"{slot_title(scenario, slot)}: {item.text()}"
    if pinned:
        spoken += ", fixed"
    item.setData(Qt.ItemDataRole.AccessibleTextRole, spoken)
    action = "free it" if pinned else "hold it fixed"
    item.setToolTip(
        f"{value:.12g}\nClick for its update, or double-click to type a value.\n"
        f"Click the pin to {action}."
    )
