"""The parameters on screen: each can be typed over, or pinned."""

from PySide6.QtCore import QModelIndex, QRectF, Qt, Signal
from PySide6.QtGui import QAction, QFontMetrics, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QMenu,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
)

from emstudio.explain import numbers
from emstudio.explain.card import Focus
from emstudio.explain.snapshot import Snapshot
from emstudio.models.parameters import ParameterSpec, Slot
from emstudio.scenarios import edits
from emstudio.ui.dialogs.form import typed_number
from emstudio.ui.intents import Intents
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.panels.parameter_cell import CHANGE_ROLE, PINNED_ROLE, ParameterCell
from emstudio.ui.widgets import Button, label, plain_tip

MOST_TWO_LINE_ROWS = 3
MOST_ROWS_IN_SIGHT = 5.5


class ParameterTable(QTableWidget):
    pin_clicked = Signal(int, int)

    def __init__(self) -> None:
        super().__init__()
        self.cell = ParameterCell(self)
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
            needs.append(max(map(width_of, ["0.0000", *texts])) + look.px(1.55))
        if needs:
            room = self.viewport().width() - sum(needs[1:])
            needs[0] = max(min(needs[0], room), look.px(4))
            spare = max(room - needs[0], 0) // (len(needs) - 1)
            for at, need in enumerate(needs):
                self.setColumnWidth(at, need + spare * (at > 0))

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
    follows_focus = True
    room_ems = (30, 15)

    def __init__(self, intents: Intents, new_start: QMenu, model: QAction) -> None:
        super().__init__()
        self._intents = intents
        self.table = ParameterTable()
        self._specs: tuple[ParameterSpec, ...] = ()
        self.controls += [Button(new_start), Button(model)]
        self._title = label("Parameters", "heading")
        self.fill_header(self._title, None, *self.controls)
        self.column.addWidget(self.table)
        self.column.addStretch()
        self.table.pin_clicked.connect(self._toggle_pin)
        self.table.cell.typed.connect(self._type)
        self.table.itemSelectionChanged.connect(self._select)

    def least_ems(self, scene: Scene) -> float:
        scenario = scene.snapshot.scenario
        names = 0 if scene.look.controls else min(0.62 * max(map(len, scenario.names)), 6)
        theta, needed = scene.snapshot.state.parameters, max(names + 1.6, 4.3) + 2
        for spec in scenario.model.specs:
            texts = (numbers.parameter(scenario, spec, it) for it in theta[spec.name])
            needed += 1.6 + 0.65 * max(6, *(len(it) for it in texts if not scene.look.controls), 0)
        return needed

    def draw(self, scene: Scene) -> None:
        scenario, table = scene.snapshot.scenario, self.table
        if (scenario.model.specs, scenario.k) != (self._specs, table.rowCount()):
            self._rebuild(scenario.model.specs, scenario.k)
        for j, name in enumerate(scenario.names):
            self._item(j, 0).setText(name)
            self._item(j, 0).setToolTip(plain_tip(name))
            for at, spec in enumerate(self._specs, 1):
                _fill(self._item(j, at), scene.snapshot, spec, j)
        look = table.cell.look = scene.look
        self._title.setVisible(not look.controls or self.width() > look.px(25))
        height = look.px(2.6 if scenario.k <= MOST_TWO_LINE_ROWS else 1.6)
        table.verticalHeader().setDefaultSectionSize(height)
        table.horizontalHeader().setFixedHeight(look.px(1.6))
        can_scroll = look.controls and not self.is_alone
        in_sight = min(scenario.k, MOST_ROWS_IN_SIGHT) if can_scroll else scenario.k
        table.setFixedHeight(look.px(1.6) + int(height * in_sight) + 2)
        table.share_width()
        if scene.selected.slot is None:
            table.clearSelection()
        else:
            name, j = scene.selected.slot
            table.setCurrentCell(j, 1 + [spec.name for spec in self._specs].index(name))
        table.viewport().update()

    def _rebuild(self, specs: tuple[ParameterSpec, ...], k: int) -> None:
        table, self._specs = self.table, specs
        table.clear()
        table.setRowCount(k)
        table.setColumnCount(len(specs) + 1)
        table.setHorizontalHeaderLabels(["", *(spec.name for spec in specs)])
        for j in range(k):
            self._item(j, 0).setFlags(Qt.ItemFlag.NoItemFlags)

    def _item(self, line: int, column: int) -> QTableWidgetItem:
        item = self.table.item(line, column)
        if item is None:
            self.table.setItem(line, column, item := QTableWidgetItem())
        return item

    def _slot(self, line: int, column: int) -> Slot:
        return self._specs[column - 1].name, line

    def _toggle_pin(self, line: int, column: int) -> None:
        slot = self._slot(line, column)
        self._intents.edit.emit("the pin", lambda now: edits.with_pin_toggled(now, slot))

    def _select(self) -> None:
        chosen = self.table.selectedIndexes()
        if chosen and not self._drawing:
            self._intents.select.emit(Focus(slot=self._slot(chosen[0].row(), chosen[0].column())))

    def _type(self, line: int, column: int, text: str) -> None:
        slot = self._slot(line, column)
        self._intents.edit.emit(
            "the typed value",
            lambda now: edits.with_values(now, {slot: typed_number(text, f"The {slot[0]}")}),
        )


def _fill(item: QTableWidgetItem, snapshot: Snapshot, spec: ParameterSpec, j: int) -> None:
    scenario = snapshot.scenario
    value = snapshot.state.parameters[spec.name][j]
    pinned = (spec.name, j) in scenario.pins
    change = ""
    if snapshot.after_m_step:
        moved = value - snapshot.before.parameters[spec.name][j]
        change = numbers.change(moved, numbers.parameter_decimals(scenario, spec, value))
    item.setText(numbers.parameter(scenario, spec, value))
    item.setData(CHANGE_ROLE, "fixed" if pinned else change)
    item.setData(PINNED_ROLE, pinned)
    spoken = f"{spec.name} of {scenario.names[j]}: {item.text()}{', fixed' * pinned}"
    item.setData(Qt.ItemDataRole.AccessibleTextRole, spoken)
    action = "free it" if pinned else "hold it fixed"
    item.setToolTip(
        f"{value:.12g}\nClick for its update, or double-click to type a value.\n"
        f"Click the pin to {action}."
    )
