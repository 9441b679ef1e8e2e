"""Observed counts split into their hidden parts, above the tally of those parts."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QMenu, QSizePolicy

from emstudio.explain.core.chart import Chart
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.card import Focus
from emstudio.models.counts.blueprint import cells_of
from emstudio.models.counts.model import Cells
from emstudio.models.parameters import Array, Parameters
from emstudio.scenarios.naming import Name, Named
from emstudio.ui.kinds.mixture.histogram import bar_colour
from emstudio.ui.kinds.parts import THE_COLUMN, ghost_entries, offer_renaming, offers_links
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.plot import ABOVE, CENTRED, DOTTED, Plot
from emstudio.ui.kit.theme import Look, mix
from emstudio.ui.kit.widgets import Button, label, row
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

HALF_BAR = 0.36
TALLY_TOP = 0.36
"""The names stand above the tally's bar, where a thin share has room for its name too."""
HINT = "Click a bar for its split; double-click to edit the counts"


class CountsPanel(Panel):
    """Shows each observed count split into its hidden parts, above the tally of the parts."""

    animated = follows_focus = True
    room_ems = (56, 31)

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__()
        self.bars, self.tally = self.new_plot("Counts and their parts"), self.new_plot("Tally")
        self.tally.bare, self.legend = True, Legend()
        self._heading = label("Tally", "heading")
        self._links = [Button(actions.edit_counts, "link"), Button(inspect, "link")]
        self.fill_header(label("Counts", "heading"), self.legend)
        self.column.addWidget(self.bars, 1)
        self.column.addLayout(row(self._heading, None, *self._links))
        self.column.addWidget(self.tally)
        self.tally.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.bars.pointed.connect(lambda at: intents.hover.emit(self._cell_at(at)))
        self.bars.pressed.connect(lambda at: intents.select.emit(Focus(row=self._cell_at(at))))
        self.bars.left.connect(partial(intents.hover.emit, None))
        offer_renaming(self.bars, intents, bottom=THE_COLUMN, left=Name(Named.OBSERVATION_NOUN, 1))

        def edit_counts() -> None:
            if intents.may_edit():
                actions.edit_counts.trigger()

        self.bars.double_clicked.connect(edit_counts)

    def draw(self, scene: Scene) -> None:
        snapshot, look, plot = scene.snapshot, scene.look, self.bars
        chart, words = snapshot.chart, snapshot.scenario.words
        across, up = (numbers.capitalised(noun) for noun in (words.value, words.observation.many))
        self.tally.setFixedHeight(look.px(5.8))
        has_parts = not scene.emphasis.hides("responsibilities")
        has_tally = has_parts and not scene.emphasis.hides("tally")
        for widget in (self._heading, self.tally):
            widget.setVisible(has_tally)
        for link in self._links:
            link.setVisible(offers_links(scene))
        plot.setToolTip("" if scene.is_staged else HINT)
        self.column.activate()
        plot.set_axes(look, *_scales(chart), across, up)
        legend: list[Entry] = []
        with plot.drawing():
            _draw_parts(plot, chart, scene.picture.bars, scene.picture.colour)
            if snapshot.after_m_step:
                legend += ghost_entries(plot)
                pen = plot.pen(look.theme.muted, 1.5, DOTTED)
                with plot.part("before"):
                    plot.line(*_expected(chart, snapshot.before.parameters), pen, "pairs")
            if not scene.emphasis.hides("mixture"):
                legend.append(("expected", pen := plot.pen(look.theme.text, 2)))
                with plot.part("mixture"):
                    plot.line(*_expected(chart, scene.picture.theta), pen, "pairs")
            if (at := scene.focus.row) is not None:
                x, top = at + HALF_BAR * np.array([-1, -1, 1, 1]), chart.sample.row_counts()[at]
                with plot.backdrop():
                    plot.line(x, [0, top, top, 0], plot.pen(look.theme.path, 2.2))
            is_split = has_parts and scene.picture.colour == 1
            with plot.part("responsibilities" if is_split else "bars"):
                (_name_parts if is_split else _name_counts)(plot, scene)
        self.legend.show_entries(look, legend)
        if has_tally:
            self.tally.set_axes(look, Scale(0, 1).padded(0.03, 0.03), Scale(0, 1), "")
            with self.tally.drawing(), self.tally.part("tally"):
                _draw_tally(self.tally, scene)

    def _cell_at(self, at: QPointF) -> int | None:
        x, _ = self.bars.value_at(at)
        cells = len(self._scene.snapshot.chart.sample) if self._scene else 0
        on_one = self.bars.holds(at) and abs(x - round(x)) < HALF_BAR and 0 <= round(x) < cells
        return round(x) if on_one else None


def draw_counts_miniature(
    plot: Plot, look: Look, chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    plot.set_axes(look, *_scales(chart), "")
    with plot.drawing():
        _draw_parts(
            plot, chart, scene.picture.bars if scene else None, scene.picture.colour if scene else 0
        )
        if theta:
            plot.line(*_expected(chart, theta), plot.pen(look.theme.text, 1.6), "pairs")


def _scales(chart: Chart) -> tuple[Scale, Scale]:
    marks = tuple((float(at), name) for at, name in enumerate(chart.sample.symbols[0]))
    heights = Scale(0, 1.2 * chart.sample.row_counts().max(), whole=True)
    return Scale(-0.6, len(marks) - 0.4, marks=marks), heights


def _expected(chart: Chart, theta: Parameters) -> tuple[Array, Array]:
    heights = chart.sample.n * cells_of(chart.blueprint).cell_chances(theta)
    ends = np.arange(len(heights))[:, None] + 1.2 * HALF_BAR * np.array([-1, 1])
    return ends.ravel(), np.repeat(heights, 2)


def _bottoms(cells: Cells, parts: Array) -> Array:
    below = np.tril(cells.cell_of[:, None] == cells.cell_of, -1)
    return below @ parts


def _draw_parts(plot: Plot, chart: Chart, parts: Array | None, colour: float) -> None:
    look, cells = plot.look, cells_of(chart.blueprint)
    with plot.part("bars"):
        for at, count in enumerate(chart.sample.row_counts()):
            plot.box_at(at - HALF_BAR, 0, at + HALF_BAR, count, bar_colour(look, 0, 0))
    if parts is not None and colour:
        with plot.part("responsibilities"):
            _draw_stripes(plot, cells, parts, colour)


def _draw_stripes(plot: Plot, cells: Cells, parts: Array, colour: float) -> None:
    """A part has a stripe in the colour of each thing that it adds to the tally."""
    look = plot.look
    for part, size, bottom in zip(cells.parts, parts, _bottoms(cells, parts), strict=True):
        stripes = np.repeat(np.arange(len(part.powers)), part.powers).tolist()
        edges = part.cell + np.linspace(-HALF_BAR, HALF_BAR, len(stripes) + 1)
        for left, right, j in zip(edges, edges[1:], stripes, strict=False):
            plot.box_at(left, bottom, right, bottom + size, bar_colour(look, j, 1.4 * colour))
        if bottom:
            ends = [part.cell - HALF_BAR, part.cell + HALF_BAR]
            plot.line(
                ends,
                [bottom] * 2,
                plot.pen(mix(bar_colour(look, 0, 0), look.theme.card, colour), 2.5),
            )


def _name_counts(plot: Plot, scene: Scene) -> None:
    for at, count in enumerate(scene.snapshot.chart.sample.row_counts()):
        plot.text(numbers.whole(count), plot.pixel(at, count), scene.look.theme.text, [ABOVE])


def _name_parts(plot: Plot, scene: Scene) -> None:
    chart, theme, parts = scene.snapshot.chart, scene.look.theme, scene.picture.bars
    cells, counts = cells_of(chart.blueprint), chart.sample.row_counts()
    pitch = plot.box.width() / plot.x_scale.span
    width_of = QFontMetricsF(scene.look.font(0.93)).horizontalAdvance
    for part, size, bottom in zip(cells.parts, parts, _bottoms(cells, parts), strict=True):
        amount = numbers.fixed(size, 0 if size == counts[part.cell] or size >= 1e4 else 1)
        words = f"{part.name}: {amount}"
        if len(part.name) > 3 and width_of(words) > 0.9 * pitch:
            words = amount
        is_tall = size / plot.y_scale.span * plot.box.height() > scene.look.px(1.4)
        spot = plot.pixel(part.cell, bottom + size / 2 if is_tall else bottom + size)
        # A tall part's name can stand higher or lower on it, clear of the expected count's mark.
        shares = (0.35, 0.65, 0.2, 0.8) if is_tall else ()
        others = [plot.pixel(part.cell, bottom + share * size) for share in shares]
        # Failing that, it stays over its own bar, where it is not taken for the next one's.
        top = plot.pixel(part.cell, counts[part.cell])
        others += [top - QPointF(0, scene.look.px(0.4) * step) for step in range(1, 12)]
        sides = [CENTRED] if is_tall else [ABOVE]
        plot.text(words, spot, theme.text, sides, whole=True, or_at=others)


def _draw_tally(plot: Plot, scene: Scene) -> None:
    """It fills as the M-step is taken."""
    snapshot, look, tallies = scene.snapshot, scene.look, scene.picture.dots
    done = 0.0
    if snapshot.after_m_step:
        done = float(np.clip(scene.picture.position - snapshot.position + 1, 0, 1))
    plot.box_at(0, 0.04, 1, TALLY_TOP, look.theme.window)
    if not (done and tallies.any()):
        words = (
            "The M-step will count the parts" if tallies.any() else "No part has anything to count"
        )
        plot.text(words, plot.pixel(0.5, TALLY_TOP), look.theme.muted, [ABOVE], whole=True)
        return
    edges = np.append(0, tallies.cumsum()) / tallies.sum()
    for j, tally in enumerate(tallies):
        right = edges[j] + done * tally / tallies.sum()
        plot.box_at(edges[j], 0.04, right, TALLY_TOP, bar_colour(look, j, 1.4))
    if done != 1:
        return
    for j, name in enumerate(snapshot.scenario.names):
        at = plot.pixel((edges[j] + edges[j + 1]) / 2, TALLY_TOP)
        words = f"{name}: {numbers.fixed(tallies[j], 1)}"
        plot.text(words, at, look.ink(j), [ABOVE], bold=True)
