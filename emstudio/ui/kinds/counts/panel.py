"""The data panel of hidden counts."""

from functools import partial
from typing import Self

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QMenu, QScrollBar, QSizePolicy

from emstudio.explain.kinds.counts.pictures import CountsPictures, bars_that_fit
from emstudio.explain.kinds.counts.tally import groups_in_sight, tally, tally_heading
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.targets import EditCounts, Request
from emstudio.models.counts.blueprint import cells_of
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.widgets import Button, label, named, row, shrinkable
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

AROUND_BARS_EMS = 7
"""About this much of the panel's width goes to its margins and the axis up."""


class CountsPanel(Panel):
    """Shows each observed count split into its hidden parts, above the tally of the parts.

    Of many cells it shows as many as can be read, and scrolls to the others.
    """

    animated = follows_focus = True
    room_ems = (56, 31)

    def __init__(
        self, pictures: CountsPictures, actions: Actions, intents: Intents, inspect: QMenu
    ) -> None:
        super().__init__()
        self.bars, self.tally = (
            self.new_plot("Counts and their parts", intents),
            self.new_plot("Tally"),
        )
        self._pictures, self.legend = pictures, Legend()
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

        def edit_counts(request: Request) -> None:
            if isinstance(request, EditCounts) and intents.may_edit():
                actions.edit_counts.trigger()

        self.bars.pointer.requested.connect(edit_counts)

    def copy_choices(self, original: Self) -> None:
        with QSignalBlocker(self.scroller):
            self.scroller.setMaximum(original.scroller.maximum())
            self.scroller.setValue(original.scroller.value())

    def draw(self, scene: Scene) -> None:
        look, cells = scene.look, cells_of(scene.snapshot.chart.blueprint)
        has_tally = not any(map(scene.emphasis.hides, ("responsibilities", "tally")))
        groups = groups_in_sight(cells, scene)
        self.tally.setFixedHeight(look.px(5.8))
        self._heading.setText(tally_heading(cells, groups))
        for widget in (self._heading, self.tally):
            widget.setVisible(has_tally)
        for link in self._links:
            link.setVisible(scene.has_controls)
        self._scroll(scene, len(cells.cells))
        self.column.activate()
        self.bars.draw(look, partial(self._pictures.picture, scene=scene, shown=self.shown))
        self.legend.show_entries(look, self.bars.picture.legend)
        if has_tally:
            self.tally.draw(look, partial(tally, scene=scene, shown=groups))

    def _scroll(self, scene: Scene, cells: int) -> None:
        """A cell that has just been selected comes into sight."""
        room, scroller = self.width() - scene.look.px(AROUND_BARS_EMS), self.scroller
        fitting = bars_that_fit(self.bars.blank_canvas(scene.look), scene.snapshot.chart, room)
        was_selected, self._selected = self._selected, scene.selected.row
        with QSignalBlocker(scroller):
            scroller.setMaximum(cells - fitting)
            scroller.setPageStep(fitting)
            at = self._selected
            if at is not None and at != was_selected and not 0 <= at - scroller.value() < fitting:
                scroller.setValue(at - fitting // 2)
        self.shown = shown = range(scroller.value(), scroller.value() + fitting)
        scroller.setVisible(fitting < cells and not scene.look.on_paper)
        some = f"Counts {shown.start + 1:,} to {shown.stop:,}, of {cells:,}"
        self._title.setText(some if fitting < cells else "Counts")
