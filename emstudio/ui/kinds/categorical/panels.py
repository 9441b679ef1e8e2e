"""The data panels for symbols: latent classes, and a chain."""

from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QMenu, QScrollBar

from emstudio.explain.kinds.categorical.chart import AS_TABLE, ClassesChart, SymbolChart
from emstudio.explain.kinds.categorical.images import Images
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised
from emstudio.explain.views.card import Focus
from emstudio.ui.kinds.categorical.album import Album
from emstudio.ui.kinds.categorical.chances import Chances
from emstudio.ui.kinds.categorical.patterns import GAP_MARK, Patterns
from emstudio.ui.kinds.categorical.portraits import Portraits
from emstudio.ui.kinds.markov.panel import MarkovPanel
from emstudio.ui.kinds.mixture.column_pointer import offer_edits
from emstudio.ui.kinds.mixture.label_marks import label_entries
from emstudio.ui.kinds.parts import offers_links
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.widgets import GAP, Button, label, named, row, stretched
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents


class ClassesPanel(Panel):
    """The commonest rows, split by the E-step, above the chances that the M-step moves.

    Where the columns form a square image, both are drawn as images.
    """

    animated = follows_focus = True
    room_ems = (56, 34)

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__()
        self._intents = intents
        self.patterns = Patterns(self.new_plot("The commonest rows"))
        self.plot = self.new_plot("Chances of the symbols")
        self.pointer = Chances(self.plot, intents)
        self.album = Album(self.new_plot("Some of the images"))
        self.portraits = Portraits(self.new_plot("The classes as images"), intents)
        self._as_table = Button(actions.overlays[AS_TABLE.name], "link")
        self._subtitle = label("Symbols", "heading")
        self.legend, self.lower_legend, self.note = Legend(), Legend(), Legend()
        self.slider = named(QScrollBar(Qt.Orientation.Horizontal), "Columns in sight")
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.slider.valueChanged.connect(self._show_columns_from)
        self._inspector = Button(inspect, "link")
        self.fill_header(label("Data", "heading"), self.legend)
        self.column.addWidget(self.patterns.plot, 54)
        self.column.addWidget(self.album.plot, 50)
        self.column.addSpacing(GAP)
        self.column.addLayout(row(self._subtitle, self.lower_legend))
        self.column.addWidget(self.plot, 46)
        self.column.addWidget(self.portraits.plot, 50)
        self.column.addWidget(self.slider)
        self.column.addLayout(row(self.note, self._as_table, self._inspector))
        for table in (self.patterns.plot, self.album.plot):
            table.pointed.connect(lambda at: intents.hover.emit(self._row_at(at)))
            table.pressed.connect(lambda at: intents.select.emit(Focus(row=self._row_at(at))))
            table.left.connect(partial(intents.hover.emit, None))
            table.menu_wanted.connect(partial(self._offer_menu, table))

    @property
    def scene(self) -> Scene | None:
        return self._scene

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene = self.portraits.scene = None

    def draw(self, scene: Scene) -> None:
        chart, look, bar = ClassesChart.of(scene.snapshot.chart), scene.look, self.slider
        bar.setMaximum(chart.last_first_column)
        bar.setPageStep(len(chart.columns))
        bar.setValue(chart.columns[0])
        images = None if AS_TABLE.name in scene.overlays else chart.images
        has_slider = offers_links(scene) if images else not look.on_paper
        bar.setVisible(chart.last_first_column > 0 and has_slider)
        self._inspector.setVisible(offers_links(scene))
        self._as_table.setVisible(offers_links(scene) and chart.images is not None)
        for plot in (self.patterns.plot, self.plot):
            plot.setVisible(images is None)
        for plot in (self.album.plot, self.portraits.plot):
            plot.setVisible(images is not None)
        if images:
            self._draw_images(scene, chart, images)
            return
        self._subtitle.setText("Symbols")
        left_out = _left_out(chart)
        self.note.setMinimumHeight(look.px(1.2) if left_out else 0)
        self.note.show_entries(look, left_out)
        self.column.activate()
        self.patterns.draw(scene)
        legend = label_entries(chart.patterns[: self.patterns.shown])
        if chart.patterns[: self.patterns.shown].has_gaps:
            legend.append((f"{GAP_MARK} gap", None))
        if not scene.emphasis.hides("mixture"):
            legend.append(("expected", self.plot.pen(look.theme.text, 2)))
        if self.patterns.shown < chart.pattern_total:
            different = f"{self.patterns.shown} commonest of {chart.pattern_total:,} different rows"
            legend.insert(0, (different, None))
        self.legend.show_entries(look, legend)
        self.lower_legend.show_entries(look, self.pointer.draw(scene, "Chance"))

    def _draw_images(self, scene: Scene, chart: ClassesChart, images: Images) -> None:
        look, words, columns = scene.look, scene.snapshot.scenario.words, chart.columns
        has_classes = not scene.emphasis.hides("curves")
        self._subtitle.setText(capitalised(words.component.many) if has_classes else "Close up")
        in_table = f"The table has pixels {columns[0] + 1:,} to {columns[-1] + 1:,}"
        self.note.setMinimumHeight(0)
        self.note.show_entries(look, [(in_table, None)] if offers_links(scene) else [])
        self.column.activate()
        self.album.draw(scene, chart, images)
        self.portraits.draw(scene, chart, images)
        notes, shown = [], len(self.album.rows)
        if shown < len(chart.sample):
            notes.append(f"{shown} of {len(chart.sample):,} shown")
        if chart.sample.has_gaps:
            notes.append("chequered = gap")
        if scene.truth and scene.truth.match:
            notes.append("ink by true label")
        legend = [*label_entries(chart.sample), *((note, None) for note in notes)]
        self.legend.show_entries(look, legend)
        meaning = "chance of ink" if images.is_black_and_white else "mean shade"
        key: list[Entry] = [(f"stronger colour = higher {meaning}", None)]
        self.lower_legend.show_entries(look, key if has_classes else [])

    def _offer_menu(self, plot: Plot, at: QPointF, on_screen: QPoint) -> None:
        if self._scene and (row := self._row_at(at)) is not None and self._intents.may_edit():
            centre = ClassesChart.of(self._scene.snapshot.chart).centre_at(row)
            offer_edits(plot, self, self._intents, None, row, centre).popup(on_screen)

    def _row_at(self, at: QPointF) -> int | None:
        if self.album.plot.isVisible():
            return self.album.row_at(at)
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
