"""Observed counts split into their hidden parts, above the tally of those parts."""

from functools import partial
from typing import Self

import numpy as np
from PySide6.QtCore import QPointF, QSignalBlocker, Qt
from PySide6.QtWidgets import QMenu, QScrollBar, QSizePolicy

from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.card import Focus
from emstudio.models.counts.blueprint import cells_of
from emstudio.scenarios.naming import Name, Named
from emstudio.ui.kinds.counts import bars
from emstudio.ui.kinds.counts.bars import HALF_BAR
from emstudio.ui.kinds.counts.tally import draw_tally, groups_in_sight, tally_heading
from emstudio.ui.kinds.parts import THE_COLUMN, ghost_entries, offer_renaming, offers_links
from emstudio.ui.kit.legend import Entry, Legend
from emstudio.ui.kit.plot import DOTTED
from emstudio.ui.kit.widgets import Button, label, named, row, shrinkable
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

HINT = "Click a bar for its split; double-click to edit the counts"


class CountsPanel(Panel):
    """Shows each observed count split into its hidden parts, above the tally of the parts.

    Of many cells it shows as many as can be read, and scrolls to the others.
    """

    animated = follows_focus = True
    room_ems = (56, 31)

    def __init__(self, actions: Actions, intents: Intents, inspect: QMenu) -> None:
        super().__init__()
        self.bars, self.tally = self.new_plot("Counts and their parts"), self.new_plot("Tally")
        self.tally.bare, self.legend = True, Legend()
        self.scroller = named(QScrollBar(Qt.Orientation.Horizontal), "The first cell in sight")
        self.scroller.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.scroller.valueChanged.connect(self.redraw)
        self.shown = range(0)
        self._selected: int | None = None
        self._title, self._heading = label("Counts", "heading"), label("Tally", "heading")
        self._links = [Button(does, "link") for does in (actions.own_counts, inspect)]
        self._links.insert(0, Button(actions.edit_counts, "link"))
        self.fill_header(self._title, self.legend)
        self.column.addWidget(self.bars, 1)
        self.column.addWidget(self.scroller)
        self.column.addLayout(row(shrinkable(self._heading), None, *self._links))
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

    def copy_choices(self, original: Self) -> None:
        with QSignalBlocker(self.scroller):
            self.scroller.setMaximum(original.scroller.maximum())
            self.scroller.setValue(original.scroller.value())

    def draw(self, scene: Scene) -> None:
        look, cells = scene.look, cells_of(scene.snapshot.chart.blueprint)
        has_parts = not scene.emphasis.hides("responsibilities")
        has_tally = has_parts and not scene.emphasis.hides("tally")
        groups = groups_in_sight(cells, scene)
        self.tally.setFixedHeight(look.px(5.8))
        self._heading.setText(tally_heading(cells, groups))
        for widget in (self._heading, self.tally):
            widget.setVisible(has_tally)
        for link in self._links:
            link.setVisible(offers_links(scene))
        self.bars.setToolTip("" if scene.is_staged else HINT)
        self._scroll(scene, cells.cells)
        self.column.activate()
        self.legend.show_entries(look, self._draw_bars(scene, has_parts))
        if has_tally:
            self.tally.without_x_labels = len(groups) > 1
            self.tally.set_axes(look, Scale(0, 1).padded(0.03, 0.03), Scale(0, 1), "")
            with self.tally.drawing(), self.tally.part("tally"):
                draw_tally(self.tally, scene, groups)

    def _scroll(self, scene: Scene, names: tuple[str, ...]) -> None:
        """A cell that has just been selected comes into sight."""
        room, scroller = self.width() - scene.look.px(bars.AXIS_EMS), self.scroller
        fitting = bars.bars_that_fit(scene.look, names, room, bars.NARROWEST_EMS)
        was_selected, self._selected = self._selected, scene.selected.row
        with QSignalBlocker(scroller):
            scroller.setMaximum(len(names) - fitting)
            scroller.setPageStep(fitting)
            at = self._selected
            if at is not None and at != was_selected and not 0 <= at - scroller.value() < fitting:
                scroller.setValue(at - fitting // 2)
        self.shown = shown = range(scroller.value(), scroller.value() + fitting)
        scroller.setVisible(fitting < len(names) and not scene.look.on_paper)
        some = f"Counts {shown.start + 1:,} to {shown.stop:,}, of {len(names):,}"
        self._title.setText(some if fitting < len(names) else "Counts")

    def _draw_bars(self, scene: Scene, has_parts: bool) -> list[Entry]:
        snapshot, look, plot, shown = scene.snapshot, scene.look, self.bars, self.shown
        chart, words = snapshot.chart, snapshot.scenario.words
        across, up = (numbers.capitalised(noun) for noun in (words.value, words.observation.many))
        room = self.width() - look.px(bars.AXIS_EMS)
        plot.set_axes(look, *bars.scales(look, chart, shown, room), across, up)
        legend: list[Entry] = []
        can_expect = cells_of(chart.blueprint).adds_up
        with plot.drawing():
            bars.draw_bars(plot, chart, shown, scene)
            if can_expect and snapshot.after_m_step:
                legend += ghost_entries(plot)
                pen = plot.pen(look.theme.muted, 1.5, DOTTED)
                with plot.part("before"):
                    plot.line(
                        *bars.expected(chart, shown, snapshot.before.parameters), pen, "pairs"
                    )
            if can_expect and not scene.emphasis.hides("mixture"):
                legend.append(("expected", pen := plot.pen(look.theme.text, 2)))
                with plot.part("mixture"):
                    plot.line(*bars.expected(chart, shown, scene.pose.theta), pen, "pairs")
            if (at := scene.focus.row) is not None and at in shown:
                x, top = at + HALF_BAR * np.array([-1, -1, 1, 1]), chart.sample.row_counts()[at]
                with plot.backdrop():
                    plot.line(x, [0, top, top, 0], plot.pen(look.theme.path, 2.2))
            is_split = has_parts and scene.pose.colour == 1
            with plot.part("responsibilities" if is_split else "bars"):
                (bars.name_parts if is_split else bars.name_counts)(plot, scene, shown)
        return legend

    def _cell_at(self, at: QPointF) -> int | None:
        x, _ = self.bars.value_at(at)
        on_one = self.bars.holds(at) and abs(x - round(x)) < HALF_BAR and round(x) in self.shown
        return round(x) if on_one and self._scene else None
