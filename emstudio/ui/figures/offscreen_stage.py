"""The stage of a lesson, off screen, for one moment of its storyboard after another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QBoxLayout, QWidget

from emstudio.errors import InputError
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.look import LIGHT, Look
from emstudio.explain.teaching.storyboard import Moment
from emstudio.explain.views.pictures import STEPS
from emstudio.ui.figures.offscreen_page import OffscreenPage
from emstudio.ui.state.panel_names import CODE, PANELS, TRACES

LOOK = Look(LIGHT, 12, controls=False, on_paper=True)
"""Handouts are drawings, so whoever shows one can scale it."""
SIZE = QSize(760, 560)
LOW_TABLE = 220
"""Parameters that need no more height than this stand under the picture."""


def _table_height(snapshot: Snapshot) -> int:
    """Of the parameters' panel. A component's row also has the latest changes."""
    layout = snapshot.layout
    rows = 1.9 * len(layout.groups) if layout.is_tall else 3.6 * snapshot.scenario.k
    return min(LOOK.px(6 + rows), SIZE.height())


class OffscreenStage(OffscreenPage):
    """Sets up moments, and knows how far along its handout each of them is."""

    def __init__(self, moments: Sequence[Moment], look: Look = LOOK) -> None:
        super().__init__(look, SIZE, with_words=False)
        # Labels would take their colour from the app's palette, which may be the dark one.
        self.setStyleSheet(f"QLabel {{ color: {LOOK.theme.text}; }} {self.styleSheet()}")
        self._shares = {moment: at / len(moments) for at, moment in enumerate(moments)}
        self.share = 0.0
        self._side = cast(QWidget, self.workspace.named["parameters"].parentWidget())
        layouts = self.workspace.findChildren(QBoxLayout)
        self._body = next(layout for layout in layouts if layout.indexOf(self._side) >= 0)

    @property
    def panels_in_sight(self) -> list[str]:
        """Those that can stand alone, which a slider cannot."""
        named = self.workspace.named
        keys = [key for key, panel in named.items() if key in PANELS and panel.isVisible()]
        has_blanks = self._actions.practice.isChecked() and self.workspace.practice.isVisible()
        return ["worksheet", *keys] if has_blanks else keys

    def show_moment(self, moment: Moment, with_exhibits: bool) -> Iterator[float]:
        """It yields until it is ready to be painted."""
        panels, exhibits = moment.place.stop.page.panels, moment.place.stop.exhibits
        is_table_alone = {*panels} - {STEPS} == {"parameters"} and not (with_exhibits and exhibits)
        self.workspace.filled = "parameters" if is_table_alone else None
        self._use(SIZE)
        self._place_table(moment)
        yield from self._show(moment, with_exhibits)

    def show_alone(self, moment: Moment, key: str, size: QSize) -> Iterator[float]:
        """Show one of the moment's panels, and nothing else."""
        self.workspace.filled = key
        self._use(size)
        yield from self._show(moment, with_exhibits=False)

    def _show(self, moment: Moment, with_exhibits: bool) -> Iterator[float]:
        self.share, place = max(self.share, self._shares[moment]), moment.place
        if not with_exhibits:
            place = replace(place, stop=replace(place.stop, exhibits=()))
        self.show_place(place, moment.snapshot, moment.student_input)
        yield self.share
        while not self.settle():
            yield self.share
        yield self.share
        if self.workspace.experiments.isVisible() and (reason := self.refusal()):
            raise InputError(f"Lesson page {place.stop.number}: {reason}")

    def _place_table(self, moment: Moment) -> None:
        """With no words above them, a few parameters would leave their column empty."""
        height, panels = _table_height(moment.snapshot), moment.place.stop.page.panels
        is_below = height <= LOW_TABLE and not {*TRACES, "truth", CODE} & {*panels}
        is_below = is_below and self.workspace.filled is None
        ways = QBoxLayout.Direction
        self._body.setDirection(ways.TopToBottom if is_below else ways.LeftToRight)
        self._side.setMinimumHeight(height if is_below else 0)
        self._side.setMaximumHeight(height if is_below else SIZE.height())

    def _use(self, size: QSize) -> None:
        """The window keeps its size, as Qt's offscreen platform complains of each change."""
        spare, layout = SIZE - size, self.layout()
        assert layout
        layout.setContentsMargins(0, 0, spare.width(), spare.height())
        layout.activate()
