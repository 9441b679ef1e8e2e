"""The table of iterations on screen."""

from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QMenu

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.iterations import BOOK, IterationTable
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.widgets import Button, label
from emstudio.ui.panels.panel import Panel
from emstudio.ui.panels.parameter_panel import owner_heading
from emstudio.ui.panels.worksheet_table import TEXT_EMS, Grid

LONGEST_NAME = 16
WIDEST_EMS = 9
"""A column takes no more of the spare room than this, so that the eye can follow a row."""


class IterationsPanel(Panel):
    """Lists ℓ and the free parameters for each iteration so far, with the latest in sight."""

    room_ems = (50, 24)

    def __init__(self, digits: QMenu) -> None:
        super().__init__()
        self.grid, self.note = Grid("Iterations", False), Legend()
        self.grid.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.controls.append(Button(digits))
        self.fill_header(label("Iterations", "heading"), self.note, *self.controls)
        self.column.addSpacing(4)
        self.column.addWidget(self.grid, 1)
        bar = self.grid.verticalScrollBar()
        self.grid.stepped.connect(lambda rows: bar.setValue(bar.value() + rows))
        self._shown: Snapshot | None = None

    def least_ems(self, scene: Scene) -> float:
        """Where nobody can scroll, it shrinks to show more columns, as far as can be read."""
        look = scene.look
        if look.controls:
            return 1
        needed = sum(_needs(IterationTable(scene.snapshot), look)) / look.em + 7
        return min(needed, self.width() / look.em * (1.3 if look.in_hall else 2))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._shown = None
        self.redraw()

    def draw(self, scene: Scene) -> None:
        snapshot, look, grid = scene.snapshot, scene.look, self.grid
        table, across = IterationTable(snapshot), grid.horizontalScrollBar().value()
        grid.cells.look, grid.cells.names = look, _owners(table)
        grid.cells.show_sheet(table)
        self.note.show_notes(look, [table.note()])
        width_of = QFontMetrics(font_of(look)).horizontalAdvance
        titles = (BOOK, f"{snapshot.iteration:,}")
        grid.verticalHeader().setFixedWidth(max(map(width_of, titles)) + look.px(1))
        grid.verticalHeader().setDefaultSectionSize(look.px(1.7))
        grid.horizontalHeader().setFixedHeight(look.px(3))
        self.column.activate()
        grid.updateGeometries()
        needs = _needs(table, look)
        spare = max(grid.viewport().width() - sum(needs), 0) // len(needs)
        for at, need in enumerate(needs):
            grid.setColumnWidth(at, max(need, min(need + spare, look.px(WIDEST_EMS))))
        grid.updateGeometries()
        grid.horizontalScrollBar().setValue(across)
        if snapshot is not self._shown:
            self._shown = snapshot
            grid.verticalScrollBar().setValue(grid.verticalScrollBar().maximum())
        for part in (grid, grid.horizontalHeader(), grid.verticalHeader()):
            part.viewport().update()


def _owners(table: IterationTable) -> list[str]:
    return [
        owner_heading(table.scenario, at, owner, LONGEST_NAME)
        for at, owner in enumerate(table.layout.owners)
    ]


def _needs(table: IterationTable, look: Look) -> list[int]:
    """The width of each column, from its headings and its first value, so that it holds still."""
    width_of = QFontMetrics(font_of(look, TEXT_EMS)).horizontalAdvance
    sharing, owners = Counter(column.group for column in table.columns), _owners(table)
    needs = []
    for at, column in enumerate(table.columns):
        owner = "" if column.component is None else owners[column.component]
        title = min(width_of(column.group), look.px(20)) // sharing[column.group]
        texts = (owner, "0.0000", f"{table.cell(0, at)}0")
        needs.append(max(title, *map(width_of, texts)) + look.px(0.7))
    return needs
