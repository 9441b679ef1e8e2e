"""The log-likelihood as a gauge, whose scale holds still through drags and runs."""

from typing import Self

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetricsF

from emstudio.explain.core.objective import objective_of
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views import score as scoring
from emstudio.explain.views.score import Gauge
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents

MARGIN_EMS = 1.5
"""At each end of the track, for the arrow of a score that is off the scale."""


class ScorePanel(Panel):
    """Shows ℓ on a track, against where it started and any goal."""

    animated = True
    margins = (0.9, 0.5, 0.75, 0.2)

    def __init__(self, intents: Intents) -> None:
        super().__init__()
        self.plot = self.new_plot("Score")
        self.heading = label("Score", "heading")
        self.fill_header(self.heading, None)
        self.column.addWidget(self.plot, 1)
        self.gauge: Gauge | None = None
        self.knob = QPointF()
        """Where the present score is drawn."""

    def copy_choices(self, original: Self) -> None:
        self.gauge = original.gauge

    def draw(self, scene: Scene) -> None:
        snapshot, plot, theme = scene.snapshot, self.plot, scene.look.theme
        is_named = not scene.emphasis.hides("name")
        name = objective_of(snapshot.scenario).name
        self.heading.setText(f"Score: the {name}" if is_named else "Score")
        is_lit = is_named and scene.emphasis.lights("name")
        if (style := f"background: {theme.glow}" if is_lit else "") != self.heading.styleSheet():
            self.heading.setStyleSheet(style)
        gauge = self.gauge = scoring.gauge_for(snapshot, scene.challenge, self.gauge)
        score = scoring.score_at(snapshot, scene.pose.position)
        plot.set_canvas(scene.look)
        self.knob = _place(plot, gauge, score)
        goal = None if scene.emphasis.hides("goal") else gauge.goal
        colour = theme.right if goal is not None and score >= goal > gauge.start else theme.accent
        marks = {"start": gauge.start}
        own = snapshot.history.states[0].log_posterior
        if snapshot.position and not gauge.is_start(own):
            marks["you"] = own
        if goal is not None:
            marks["goal"] = goal
        with plot.drawing():
            _draw_track(plot, _place(plot, gauge, gauge.scale.high), theme.border)
            with plot.part("score"):
                _draw_track(plot, self.knob, colour)
            _draw_marks(plot, gauge, marks)
            with plot.part("score"):
                _draw_score(plot, gauge, score, scoring.holder(snapshot, gauge), colour)


def _place(plot: Plot, gauge: Gauge, score: float) -> QPointF:
    margin, share = plot.look.px(MARGIN_EMS), min(max(gauge.scale.share(score), 0), 1)
    return QPointF(margin + share * (plot.width() - 2 * margin), plot.height() / 2 + 1)


def _draw_track(plot: Plot, end: QPointF, colour: str) -> None:
    half = 0.38 * plot.look.em
    corner = QPointF(plot.look.px(MARGIN_EMS) - half, end.y() - half)
    plot.panel(QRectF(corner, end + QPointF(half, half)), colour, radius=half)


def _draw_marks(plot: Plot, gauge: Gauge, marks: dict[str, float]) -> None:
    look, em = plot.look, plot.look.em
    places = [_place(plot, gauge, score) for score in marks.values()]
    texts = [f"{name}  {gauge.written(score)}" for name, score in marks.items()]
    metrics = QFontMetricsF(font_of(look, 0.93, bold=True))
    widths = [metrics.horizontalAdvance(words) + em for words in texts]
    centres = scoring.spread_out([at.x() for at in places], widths, plot.width())
    for name, at, words, centre in zip(marks, places, texts, centres, strict=True):
        is_goal = name == "goal"
        colour = look.theme.text if is_goal else look.theme.muted
        with plot.part(name):
            down = at.y() + em * np.array([-0.7 if is_goal else 0.38, 0.8])
            plot.line_in_pixels(np.full(2, at.x()), down, plot.pen(colour, 2.4 if is_goal else 1.6))
            plot.caption(words, QPointF(centre, at.y() + 1.45 * em), colour, bold=is_goal)


def _draw_score(plot: Plot, gauge: Gauge, score: float, whose: str, colour: str) -> None:
    look, em = plot.look, plot.look.em
    at, share = _place(plot, gauge, score), gauge.scale.share(score)
    if way := (share > 1) - (share < 0):
        across = at.x() + way * em * np.array([0.7, 1.25, 0.7])
        plot.line_in_pixels(across, at.y() + em * np.array([-0.55, 0, 0.55]), plot.pen(colour, 3))
    plot.dots(*plot.value_at(at), 1.15, colour, plot.pen(look.theme.card, 1.5))
    words = f"{whose}  {gauge.written(score)}"
    wide = QFontMetricsF(font_of(look, 1.15, bold=True)).horizontalAdvance(words) + 4
    (centre,) = scoring.spread_out([at.x()], [wide], plot.width())
    plot.caption(words, QPointF(centre, at.y() - 1.45 * em), colour, 1.15, bold=True)
