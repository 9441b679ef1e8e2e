"""The data panels for symbols: latent classes, and a chain."""

from functools import partial

from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QMenu, QScrollBar

from emstudio.explain.kinds.categorical.chart import ClassesChart, SymbolChart
from emstudio.explain.views.card import Focus
from emstudio.ui.kinds.categorical.chances import Chances
from emstudio.ui.kinds.categorical.patterns import Patterns
from emstudio.ui.kinds.markov.panel import MarkovPanel
from emstudio.ui.kinds.parts import offers_links
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.widgets import GAP, Button, label, named, row, stretched
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents


class ClassesPanel(Panel):
    """The commonest rows, split by the E-step, above the chances that the M-step moves."""

    animated = follows_focus = True
    room_ems = (56, 34)

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__()
        self._intents = intents
        self.patterns = Patterns(self.new_plot("The commonest rows"))
        self.plot = self.new_plot("Chances of the symbols")
        self.pointer = Chances(self.plot, intents)
        self.legend, self.lower_legend, self.note = Legend(), Legend(), Legend()
        self.slider = named(QScrollBar(Qt.Orientation.Horizontal), "Columns in sight")
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.slider.valueChanged.connect(self._show_columns_from)
        self._inspector = Button(inspect, "link")
        self.fill_header(label("Data", "heading"), self.legend)
        self.column.addWidget(self.patterns.plot, 54)
        self.column.addSpacing(GAP)
        self.column.addLayout(row(label("Symbols", "heading"), self.lower_legend))
        self.column.addWidget(self.plot, 46)
        self.column.addWidget(self.slider)
        self.column.addLayout(row(self.note, self._inspector))
        table = self.patterns.plot
        table.pointed.connect(lambda at: intents.hover.emit(self._row_at(at)))
        table.pressed.connect(lambda at: intents.select.emit(Focus(row=self._row_at(at))))
        table.left.connect(partial(intents.hover.emit, None))

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene = None

    def draw(self, scene: Scene) -> None:
        chart, look, bar = ClassesChart.of(scene.snapshot.chart), scene.look, self.slider
        bar.setMaximum(chart.last_first_column)
        bar.setPageStep(len(chart.columns))
        bar.setValue(chart.columns[0])
        bar.setVisible(chart.last_first_column > 0 and not look.on_paper)
        self._inspector.setVisible(offers_links(scene))
        left_out = _left_out(chart)
        self.note.setMinimumHeight(look.px(1.2) if left_out else 0)
        self.note.show_entries(look, left_out)
        self.column.activate()
        self.patterns.draw(scene)
        legend: list[Entry] = []
        if not scene.emphasis.hides("mixture"):
            legend.append(("expected", self.plot.pen(look.theme.text, 2)))
        if self.patterns.shown < chart.pattern_total:
            different = f"{self.patterns.shown} commonest of {chart.pattern_total:,} different rows"
            legend.insert(0, (different, None))
        self.legend.show_entries(look, legend)
        self.lower_legend.show_entries(look, self.pointer.draw(scene, "Chance"))

    def _row_at(self, at: QPointF) -> int | None:
        line = self.patterns.pattern_at(at)
        if self._scene is None or line is None:
            return None
        return int(ClassesChart.of(self._scene.snapshot.chart).pattern_rows[line])

    def _show_columns_from(self, first: int) -> None:
        if self._scene and not self._drawing:
            chart = SymbolChart.of(self._scene.snapshot.chart)
            self._intents.show_columns.emit(chart.columns_from(first))


class SymbolChainPanel(MarkovPanel):
    """A chain's panel, with each state's chances of the symbols beside the arrows."""

    foot_share = 45

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__(actions, intents, inspect)
        self.plot = self.new_plot("Chances of the symbols")
        self.pointer = Chances(self.plot, intents)
        self.foot.addWidget(self.plot)
        stretched(self.foot, 1, 1)
        self.column.setStretchFactor(self.series, 33)
        self.column.setStretchFactor(self.ribbon, 22)

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene = None

    def draw_states(self, scene: Scene) -> list[Entry]:
        legend = self.pointer.draw(scene, "P(symbol)")
        return [*_left_out(SymbolChart.of(scene.snapshot.chart)), *legend]

    def names_in_margin(self, scene: Scene) -> list[str]:
        return []

    def name_states(self, scene: Scene) -> None:
        """The diagram beside their chances has their names."""


def _left_out(chart: SymbolChart) -> list[Entry]:
    """For a legend: what there is no room for."""
    columns, width, notes = chart.columns, chart.sample.width, []
    if len(columns) < width:
        span = f"Columns {columns[0] + 1:,} to" if len(columns) > 1 else "Column"
        notes.append(f"{span} {columns[-1] + 1:,} of {width:,}")
    symbols = sum(len(chart.sample.symbols[column]) for column in columns)
    if len(chart.places) < symbols:
        notes.append(f"{len(chart.places)} commonest of {symbols} symbols")
    return [(note, None) for note in notes]
