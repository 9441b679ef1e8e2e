"""Each observation's responsibilities against its value."""

from functools import lru_cache

import numpy as np

from emstudio.explain.core.truth import Match
from emstudio.explain.kinds.bayes import shares_of
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Array, Rows
from emstudio.scenarios.scenario import UNLABELLED
from emstudio.ui.kinds.mixture.label_marks import draw_labels
from emstudio.ui.kit.plot import ABOVE, DASHED, Plot

SHARE_SCALE = Scale(0, 1).padded(0.09, 0.09)
UNKNOWN = "Unknown until the first E-step"
SHADES = 24
SHAPES = ("o", "t1", "d", "t", "p", "h", "star", "+", "x", "s")
"""The square comes last, since it also marks a known label."""


def share_title(scene: Scene) -> str:
    scenario = scene.snapshot.scenario
    if scenario.k == 2:
        return f"Given to {scenario.names[0]}" if scenario.hard else f"P({scenario.names[0]})"
    return "Largest share" if scene.truth else "Assigned" if scenario.hard else "Probability"


def subject_of_shares(scene: Scene) -> object:
    """All that `draw_responsibilities` depends on, unless it marks a row or the truth."""
    if scene.truth or scene.focus.row is not None:
        return None
    return scene.snapshot.chart, scene.pose.colour, scene.pose.dots.tobytes()


def draw_responsibilities(plot: Plot, scene: Scene) -> None:
    look, pose, chart = scene.look, scene.pose, ColumnChart.of(scene.snapshot.chart)
    x, theme = chart.dot_x, look.theme
    size = 0.8 if len(x) <= 30 else 0.5 if len(x) <= 500 else 0.36
    ends = [chart.scale.low, chart.scale.high]
    with plot.backdrop():
        plot.line(ends, [0.5, 0.5], plot.pen(theme.faint, 1, DASHED))
    # With two components, the second is 1 minus the first, so one dot says both.
    shown = pose.dots[:1] if len(pose.dots) == 2 else pose.dots
    if scene.truth and scene.truth.match:  # with many components, each is at its largest share
        draw_by_label(plot, scene.truth.match, chart.dot_rows, x, shown.max(axis=0), 1.2 * size)
    elif pose.colour == 0:
        plot.dots(x, shown.max(axis=0), size, theme.faint)
    elif len(pose.dots) == 2:
        shades, shade = _shades(look, round(pose.colour, 1)), np.rint(pose.dots[0] * SHADES)
        plot.shaded_dots(x, pose.dots[0], size, shades, shade.astype(int))
    else:
        for j, shares in enumerate(pose.dots):
            plot.dots(x, shares, size, mix(theme.faint, look.colour(j), round(pose.colour, 1)))
    draw_labels(plot, chart.dots, x, shown.max(axis=0), 1.1 * size)
    if scene.focus.row is not None:
        at, shares = chart.dot_x_of(scene.focus.row), shares_of(scene.snapshot, scene.focus.row)
        pen = plot.pen(theme.path, 1.4)
        plot.line([at, at], [SHARE_SCALE.low, SHARE_SCALE.high], pen)
        plot.dots(
            [at] * len(shown), shares[: len(shown)], size + 0.6, None, plot.pen(theme.path, 2.2)
        )
    if pose.colour == 0:
        middle = plot.pixel(chart.scale.value(0.5), 0.56)
        plot.text(UNKNOWN, middle, theme.muted, [ABOVE], whole=True, leader=False)


def draw_shares_miniature(plot: Plot, scene: Scene) -> None:
    look, across = scene.look, scene.snapshot.chart.scale_of(0)
    plot.set_axes(look, across, SHARE_SCALE.padded(0, 0.18), "")
    with plot.drawing():
        draw_responsibilities(plot, scene)
        words = f"{share_title(scene)}, 0 to 1"
        plot.text(words, plot.pixel(across.low, 2), look.theme.muted, leader=False)


def draw_by_label(plot: Plot, match: Match, rows: Rows, x: Array, y: Array, size: float) -> None:
    """A shape as well as a colour."""
    codes, look = match.labels.codes[rows], plot.look
    for code in np.unique(codes).tolist():
        colour = look.theme.faint if code == UNLABELLED else look.colour(match.colour_of(code))
        own = codes == code
        plot.dots(x[own], y[own], size, faded(colour, 0.8), symbol=SHAPES[code % len(SHAPES)])


@lru_cache(maxsize=32)
def _shades(look: Look, colour: float) -> list[str]:
    blends = (mix(look.colour(1), look.colour(0), at / SHADES) for at in range(SHADES + 1))
    return [mix(look.theme.faint, blend, colour) for blend in blends]
