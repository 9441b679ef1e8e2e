"""The calculation by hand: a row for each observation, then the totals and the new parameters."""

from collections import Counter
from itertools import accumulate
from typing import Self

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QAction, QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QMenu

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import markup
from emstudio.explain.views.card import Focus
from emstudio.explain.views.worksheet import Worksheet
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.widgets import Button, label
from emstudio.ui.panels.panel import Panel
from emstudio.ui.panels.worksheet_table import TEXT_EMS, Grid
from emstudio.ui.state.intents import Intents

ROWS_TO_MEASURE = 12
COLUMN_EMS = 4.2
TIGHTEST = 0.92
"""Columns shrink to this share of their width before the sheet scrolls sideways."""


class WorksheetPanel(Panel):
    """Shows a step as if worked by hand: a row for each observation, then the totals."""

    follows_focus = True
    room_ems = (76, 30)

    def __init__(self, intents: Intents, inspect: QMenu, copy: QAction, practice: QAction) -> None:
        super().__init__()
        self._intents = intents
        self.body, self.footer = Grid("Worksheet", False), Grid("Totals", True)
        self.note = Legend()
        body, footer = self.body, self.footer
        body.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        footer.horizontalHeader().hide()
        footer.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        for grid, other in ((body, footer), (footer, body)):
            grid.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
            grid.horizontalScrollBar().valueChanged.connect(other.horizontalScrollBar().setValue)
        self.controls += [Button(inspect), Button(copy), Button(practice)]
        self.fill_header(label("Worksheet", "heading"), self.note, *self.controls)
        self.column.addSpacing(4)
        self.column.addWidget(body, 1000)
        self.column.addWidget(footer)
        self.column.addStretch(1)
        body.entered.connect(self._hover)
        body.left.connect(self._hover)
        body.viewportEntered.connect(self._hover)
        body.pressed.connect(self._select)
        body.stepped.connect(self._step)
        footer.pressed.connect(self._select_parameter)
        self._shown: tuple[Snapshot, Look] | None = None
        self._needs: list[int] = []
        self._selected = Focus()
        self._first_row = 0

    def least_ems(self, scene: Scene) -> float:
        """In a figure, it shrinks to show more columns, as far as can be read."""
        if scene.look.controls or scene.look.in_hall:
            return 1
        most = self.width() / scene.look.em * 2
        return min(5 + COLUMN_EMS * len(Worksheet(scene.snapshot).columns), most)

    def copy_choices(self, original: Self) -> None:
        self._first_row = original.body.verticalScrollBar().value()

    def draw(self, scene: Scene) -> None:
        snapshot, look, body = scene.snapshot, scene.look, self.body
        for grid in (body, self.footer):
            grid.cells.look, grid.cells.focus = look, scene.focus
        last, self._shown = self._shown, (snapshot, look)
        if last != self._shown:
            sheet = Worksheet(snapshot)
            for grid in (body, self.footer):
                grid.cells.show_sheet(sheet)
            if not (
                last
                and (last[0].history, last[0].chart, last[1])
                == (snapshot.history, snapshot.chart, look)
            ):
                self._needs = [0] * len(sheet.columns)
            self._measure(sheet, look)
        self._share_width(look)
        if last is None or last[0].position != snapshot.position:
            self._show_what_was_filled_in(snapshot)
        if self._first_row:
            body.verticalScrollBar().setValue(self._first_row)
        if scene.selected != self._selected and scene.selected.row is not None:
            place = body.horizontalScrollBar().value()
            body.scrollTo(body.cells.index(scene.selected.row, 0))
            body.horizontalScrollBar().setValue(place)
        self._selected = scene.selected
        for widget in (body.viewport(), body.horizontalHeader().viewport(), self.footer.viewport()):
            widget.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.redraw()

    def _measure(self, sheet: Worksheet, look: Look) -> None:
        """Columns only ever widen within a run, so that they do not shift about."""
        width_of = QFontMetrics(font_of(look, TEXT_EMS)).horizontalAdvance
        names = sheet.scenario.names
        is_long = max(map(width_of, names)) > look.px(3.7)
        self.body.cells.names = markup.subscripts(sheet.scenario) if is_long else names
        sharing = Counter(column.group for column in sheet.columns)
        for at, column in enumerate(sheet.columns):
            texts = [sheet.total(at)]
            if column.component is not None:
                texts.append(self.body.cells.names[column.component])
            if column.is_log:
                texts.append("8.88e−8")
            elif column.gives:
                texts.append("88.888")
            texts += sheet.new_parameter(at).split()
            texts += [sheet.from_prior(at)] if sheet.scenario.prior else []
            texts += (sheet.cell(line, at) for line in range(min(sheet.rows, ROWS_TO_MEASURE)))
            title = min(width_of(column.group), look.px(9)) // sharing[column.group]
            self._needs[at] = max(self._needs[at], max(title, *map(width_of, texts)) + look.px(0.6))
        height, heading = look.px(1.7), look.px(3)
        self.body.verticalHeader().setDefaultSectionSize(height)
        self.body.horizontalHeader().setFixedHeight(heading)
        self.body.setMaximumHeight(min(heading + sheet.rows * height + 1, 2**20))
        sums = len(sheet.feet) - 1
        for line in range(sums + 1):
            self.footer.setRowHeight(line, height if line < sums else look.px(2.7))
        self.footer.setFixedHeight(sums * height + look.px(2.7) + look.px(0.7) + 1)
        for grid in (self.body, self.footer):
            grid.verticalHeader().setFixedWidth(
                max(map(width_of, ("Total", f"{sheet.rows:,}"))) + look.px(1)
            )

    def _share_width(self, look: Look) -> None:
        body, sheet = self.body, self.body.cells.sheet
        if not isinstance(sheet, Worksheet) or self._shown is None:
            return
        self.column.activate()
        body.updateGeometries()
        room, needs = body.viewport().width(), dict(enumerate(self._needs))
        # In a hall nobody scrolls, and smaller figures could not be read.
        for group in _spare_groups(sheet, self._shown[0]) if look.in_hall else ():
            if sum(needs.values()) > room:
                needs = {at: need for at, need in needs.items() if sheet.columns[at].group != group}
        is_whole = len(needs) == len(self._needs)
        self.note.show_notes(look, [sheet.note() if is_whole else "Some columns left out"])
        needed = sum(needs.values())
        if needed * TIGHTEST <= room:
            widths = [need * room // needed for need in needs.values()]
        else:  # scrolled to the end, it must still begin with a whole column
            widths = [*needs.values()]
            widths[-1] += room - max(
                span for span in (0, *accumulate(reversed(widths))) if span <= max(room, 0)
            )
        for grid in (body, self.footer):
            for at in range(len(self._needs)):
                grid.setColumnHidden(at, at not in needs)
            for at, width in zip(needs, widths, strict=True):
                grid.setColumnWidth(at, max(width, 1))

    def _show_what_was_filled_in(self, snapshot: Snapshot) -> None:
        for grid in (self.body, self.footer):
            grid.updateGeometries()
        bar = self.footer.horizontalScrollBar()
        bar.setValue(bar.maximum() if snapshot.after_m_step else 0)

    def _hover(self, index: QModelIndex | None = None) -> None:
        self._intents.hover.emit(index.row() if index else None)

    def _select(self, index: QModelIndex) -> None:
        self._intents.select.emit(Focus(row=index.row()))

    def _step(self, rows: int) -> None:
        now = self._selected.row
        goal = self.body.rowAt(0) if now is None else now + rows
        self._intents.select.emit(Focus(row=min(max(goal, 0), self.body.cells.rowCount() - 1)))

    def _select_parameter(self, index: QModelIndex) -> None:
        if sheet := self.footer.cells.sheet:
            self._intents.select.emit(Focus(slot=sheet.columns[index.column()].gives))


def _spare_groups(sheet: Worksheet, snapshot: Snapshot) -> list[str]:
    """The groups of columns that this half-step can best do without, the most spare first."""
    columns = sheet.columns
    groups = [*dict.fromkeys(column.group for column in columns)]
    summed = [*dict.fromkeys(column.group for column in columns if column.gives)] or groups[-1:]
    first = groups.index(summed[0])
    working = groups[1:first]
    if snapshot.after_m_step:
        return working
    shared = {column.group for column in columns if column.component is None}
    return [*groups[:first:-1], *(it for it in reversed(working) if it in shared), *working]
