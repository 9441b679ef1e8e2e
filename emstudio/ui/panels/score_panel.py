"""The log-likelihood as a gauge, whose scale holds still through drags and runs."""

from functools import partial
from typing import Self

from emstudio.explain.core.objective import objective_of
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views import score as scoring
from emstudio.explain.views.score import Gauge
from emstudio.explain.views.score_picture import score_picture
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents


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

    def copy_choices(self, original: Self) -> None:
        self.gauge = original.gauge

    def draw(self, scene: Scene) -> None:
        snapshot, theme = scene.snapshot, scene.look.theme
        is_named = not scene.emphasis.hides("name")
        name = objective_of(snapshot.scenario).name
        self.heading.setText(f"Score: the {name}" if is_named else "Score")
        is_lit = is_named and scene.emphasis.lights("name")
        if (style := f"background: {theme.glow}" if is_lit else "") != self.heading.styleSheet():
            self.heading.setStyleSheet(style)
        gauge = self.gauge = scoring.gauge_for(snapshot, scene.challenge, self.gauge)
        self.plot.draw(scene.look, partial(score_picture, scene=scene, gauge=gauge))
