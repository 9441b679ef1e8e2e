"""What the panels of one column share: curves over a histogram, above a plot of the rows."""

from typing import Generic, TypeVar

from PySide6.QtWidgets import QMenu

from emstudio.explain.kinds.mixture.column_chart import ColumnChart, Curves
from emstudio.explain.kinds.mixture.curve_handles import Handle, handles_for
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.scale import Scale
from emstudio.ui.kinds.mixture.column_pointer import ColumnPointer
from emstudio.ui.kinds.parts import THE_COLUMN, offer_renaming, offers_links
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.widgets import Button, label, row
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents

Pointer = TypeVar("Pointer", bound=ColumnPointer)


class CurvesPanel(Panel, Generic[Pointer]):
    """Has two plots on one x axis, and the pointer that serves both. A subclass lays them out."""

    animated = follows_focus = True
    room_ems = (56, 31)

    def __init__(self, above: str, below: str, pointer: type[Pointer], intents: Intents) -> None:
        super().__init__()
        self.histogram, self.scatter = self.new_plot(above), self.new_plot(below)
        self.legend, self.sample_note = Legend(), Legend()
        self._title = label("Data", "heading")
        self.fill_header(self._title, self.legend)
        self.pointer = pointer(self.histogram, self.scatter, intents)
        for plot in (self.histogram, self.scatter):
            offer_renaming(plot, intents, bottom=THE_COLUMN)
        self._heights: tuple[Scale, Scale] | None = None
        """An x axis, and the histogram's y axis that was chosen for it."""

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene = None

    def _offer_handles(self, scene: Scene, chart: ColumnChart, curves: Curves) -> list[Handle]:
        """Gives the pointer the scene and its handles, and returns those for drawing."""
        scenario, theta = scene.snapshot.scenario, scene.pose.theta
        handles = handles_for(scenario, chart, theta, curves) if scene.look.has_handles else []
        handles = [it for it in handles if not scene.emphasis.hides("handles", it.component)]
        self.pointer.scene, self.pointer.handles = scene, handles
        return handles

    def _show_notes(self, look: Look, notes: list[str]) -> None:
        self.sample_note.show_entries(look, [(note, None) for note in notes])
        self.sample_note.setMinimumHeight(look.px(1.2) if notes else 0)


class CurvesOverDotsPanel(CurvesPanel[Pointer]):
    """Its lower plot has a dot for each row, and a heading of its own."""

    histogram_percent = 60
    """Of the height of the two plots."""

    def __init__(
        self, above: str, below: str, pointer: type[Pointer], intents: Intents, inspect: QMenu
    ) -> None:
        super().__init__(above, below, pointer, intents)
        self._subtitle, self._inspector = label(below, "heading"), Button(inspect, "link")
        self.column.addWidget(self.histogram, self.histogram_percent)
        self.column.addLayout(row(self._subtitle, self.sample_note, self._inspector))
        self.column.addWidget(self.scatter, 100 - self.histogram_percent)

    def _show_dots(self, scene: Scene, has_dots: bool) -> None:
        is_cramped = self.height() < scene.look.px(27)
        self._subtitle.setVisible(has_dots and (not is_cramped or scene.look.controls))
        self._inspector.setVisible(has_dots and offers_links(scene))
        self.sample_note.setVisible(has_dots)
        self.scatter.setVisible(has_dots)
        self.histogram.without_x_labels = is_cramped and has_dots
        self.column.activate()
