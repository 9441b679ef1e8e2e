"""The data panel of a network."""

from functools import partial
from typing import Self

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QBoxLayout, QMenu, QScrollBar, QVBoxLayout

from emstudio.explain.kinds.typed.chart import NetworkChart, model_of
from emstudio.explain.kinds.typed.diagram import Written, diagram
from emstudio.explain.kinds.typed.network_rows import column_names, rows_picture, rows_that_fit
from emstudio.explain.kinds.typed.network_tables import NetworkPictures, lines_that_fit, table_lines
from emstudio.explain.pictures.scene import Scene
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.widgets import Button, label, named, row
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

WIDE = 1.5
"""In a panel that is this much wider than tall, the rows stand beside the tables."""


class NetworkPanel(Panel):
    """Shows the diagram, the tables that an M-step moves, and the rows that an E-step fills in."""

    animated = follows_focus = True
    room_ems = (64, 28)

    def __init__(
        self, pictures: NetworkPictures, actions: Actions, intents: Intents, inspect: QMenu
    ) -> None:
        super().__init__()
        self._pictures, self._selected = pictures, -1
        self.diagram, self.tables = self.new_plot("Network"), self.new_plot("Tables", intents)
        self.rows, self.legend, self.note = self.new_plot("Rows", intents), Legend(), Legend()
        self.scrollers = [
            named(QScrollBar(Qt.Orientation.Vertical), f"The first {it} in sight")
            for it in ("line of the tables", "row")
        ]
        for scroller in self.scrollers:
            scroller.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            scroller.valueChanged.connect(self.redraw)
        self._remark, self._inspect = label(role="muted", wrap=True), Button(inspect, "link")
        self._key, self._model, rows = Legend(), row(), QVBoxLayout()
        self._model.addWidget(self.diagram, 2)
        self._model.addWidget(self.tables, 3)
        self._model.addWidget(self.scrollers[0])
        rows.addLayout(row(label("Rows", "heading"), self._key))
        rows.addLayout(scrolled := row(), 1)
        scrolled.addWidget(self.rows, 1)
        scrolled.addWidget(self.scrollers[1])
        self._both = QBoxLayout(QBoxLayout.Direction.TopToBottom)
        self._both.addLayout(self._model, 3)
        self._both.addLayout(rows, 2)
        self.fill_header(label("Network", "heading"), self.legend)
        self.column.addLayout(self._both, 1)
        self.column.addWidget(self._remark)
        self.column.addLayout(row(self.note, self._inspect))
        self.controls.append(self._inspect)

    def copy_choices(self, original: Self) -> None:
        for own, other in zip(self.scrollers, original.scrollers, strict=True):
            with QSignalBlocker(own):
                own.setMaximum(other.maximum())
                own.setValue(other.value())

    def draw(self, scene: Scene) -> None:
        look, chart = scene.look, NetworkChart.of(scene.snapshot.chart)
        graph, ways = model_of(scene.snapshot.scenario).graph, QBoxLayout.Direction
        is_wide = self.width() > WIDE * self.height()
        self._both.setDirection(ways.LeftToRight if is_wide else ways.TopToBottom)
        self._both.setSpacing(look.px(1.2 if is_wide else 0.4))
        self._both.setStretch(0, 60 if is_wide else 54)
        self._both.setStretch(1, 40 if is_wide else 46)
        self._remark.setText(remark := self._pictures.remark(scene))
        self._remark.setVisible(bool(remark))
        self.note.setMinimumHeight(look.px(1.2))
        self.column.activate()
        line, first = self._scroll(scene, chart, len(table_lines(graph)))
        self.column.activate()
        names = {it: Written(it) for it in column_names(graph)}  # the tables have the parameters
        self.diagram.draw(look, lambda it: diagram(it, graph, chart.sample.n, names), scene.run)
        self.tables.draw(look, partial(self._pictures.tables, scene=scene, first=line))
        self.rows.draw(look, partial(rows_picture, scene=scene, first=first))
        self.legend.show_entries(look, self.tables.picture.legend)
        self._key.show_entries(look, self.rows.picture.legend)
        last = min(first + self.scrollers[1].pageStep(), len(chart.dots))
        some = f"{first + 1:,} to {last:,} of {chart.n_patterns:,} different rows"
        self.note.show_notes(look, [some] * (last - first < chart.n_patterns))

    def _scroll(self, scene: Scene, chart: NetworkChart, lines: int) -> list[int]:
        """Return the first line and the first row in sight. A new selection is scrolled to."""
        em, rows = scene.look.em, self.scrollers[1]
        fitting = lines_that_fit(self.tables.height(), em), rows_that_fit(self.rows.height(), em)
        for bar, page, count in zip(self.scrollers, fitting, (lines, len(chart.dots)), strict=True):
            with QSignalBlocker(bar):
                bar.setMaximum(max(count - page, 0))
                bar.setPageStep(page)
            bar.setVisible(count > page and not scene.look.on_paper)
        at = -1 if scene.selected.row is None else int(chart.pattern_of[scene.selected.row])
        if at not in (-1, self._selected) and not 0 <= at - rows.value() < rows.pageStep():
            with QSignalBlocker(rows):
                rows.setValue(at - rows.pageStep() // 2)
        self._selected = at
        return [bar.value() for bar in self.scrollers]
