"""Lines with their bands, and the dots that are shared out among them."""

import numpy as np
from PySide6.QtGui import QPen

from emstudio.explain.core.chart import Chart
from emstudio.explain.core.snapshot import Pose
from emstudio.explain.core.truth import Match
from emstudio.explain.kinds.regression.chart import SDS, RegressionChart
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.models.parameters import Array, Parameters
from emstudio.ui.kinds.mixture.histogram import name_for_plot
from emstudio.ui.kinds.mixture.plane_drawing import draw_blended
from emstudio.ui.kit.plot import ABOVE, BELOW, Plot
from emstudio.ui.kit.plot_items import NO_PEN

BAND_ALPHA = 0.13
STRENGTHS = 12
"""How many steps there are from a copy that cannot be seen to one in full colour."""
TINGE = 0.3
"""Before the first E-step a copy is nearly grey, but still shows whose it is."""
NAME_PLACES = (0.85, 0.15, 0.75, 0.25, 0.65, 0.35, 0.5)
"""Along a line, in order of preference."""


def draw_line(plot: Plot, chart: RegressionChart, theta: Parameters, j: int, pen: QPen) -> None:
    plot.curve(chart.path(theta["coefficient"], j), pen)


def draw_band(plot: Plot, chart: RegressionChart, theta: Parameters, j: int) -> None:
    beta, reach = theta["coefficient"], SDS * float(theta["sd"][j])
    x, y = np.hstack([chart.path(beta, j, reach), chart.path(beta, j, -reach)[:, ::-1]])
    outline = np.column_stack([plot.x_scale.share(x), plot.y_scale.share(y)])
    plot.area([outline], faded(plot.look.colour(j), BAND_ALPHA), NO_PEN)


def draw_shared(plot: Plot, chart: RegressionChart, pose: Pose, ems: float) -> None:
    """One dot in blended colours for each row, or else each line's copy, as strong as its share."""
    x, y = chart.points
    if not chart.hides_predictors:
        draw_blended(plot, x, y, pose.dots, pose.colour, ems)
        return
    heights = chart.heights_of(chart.dots, pose.theta["coefficient"])
    strengths = np.rint(pose.dots * STRENGTHS).astype(np.intp)
    for j, (y, strength) in enumerate(zip(heights, strengths, strict=True)):
        ink = mix(plot.look.theme.faint, plot.look.colour(j), max(round(pose.colour, 1), TINGE))
        fills = [faded(ink, at / STRENGTHS) for at in range(STRENGTHS + 1)]
        seen = strength > 0
        plot.shaded_dots(x[seen], y[seen], ems, fills, strength[seen])


def main_copies(chart: RegressionChart, pose: Pose, match: Match | None) -> Array:
    """Each row's strongest copy, or that of its true line if there is a `match`. (2, dots)."""
    owners = pose.dots.argmax(axis=0)
    if match:
        codes = match.labels.codes[chart.dot_rows]
        for j, code in match.label_of.items():
            owners[codes == code] = j
    heights = chart.heights_of(chart.dots, pose.theta["coefficient"])
    return np.array([chart.points[0], heights[owners, range(len(chart.dots))]])


def draw_residuals(plot: Plot, chart: RegressionChart, theta: Parameters, row: int) -> None:
    """A ring on the row, and a stem to each line. The longest is drawn first, so that all show."""
    beta, x = theta["coefficient"], float(chart.sample.values[row, chart.predictor])
    heights = chart.heights_of(chart.sample[row : row + 1], beta)[:, 0].tolist()
    feet = [chart.height(beta, j, x) for j in range(len(beta))]
    for j in np.argsort(-abs(np.subtract(heights, feet))).tolist():
        with plot.part("responsibilities", j):
            if not plot.emphasis.hides("curves", j):
                plot.line([x, x], [heights[j], feet[j]], plot.pen(plot.look.colour(j), 2.6))
    if not chart.hides_predictors:
        plot.dots(x, heights[0], 1.2, None, plot.pen(plot.look.theme.path, 2.2))
        return
    for j, y in enumerate(heights):
        plot.dots(x, y, 1.2, None, plot.pen(plot.look.ink(j), 2.2))


def name_lines(plot: Plot, scene: Scene, chart: RegressionChart) -> None:
    beta = scene.pose.theta["coefficient"]
    for j in range(len(beta)):
        places = map(chart.in_sight(beta, j).value, NAME_PLACES)
        first, *others = (plot.pixel(x, chart.height(beta, j, x)) for x in places)
        # A label clears a sloping line only on the sides that the line leaves open.
        way = -1 if beta[j, chart.predictor] > 0 else 1
        sides = [ABOVE, BELOW, (way, -1), (-way, 1)]
        name = name_for_plot(scene.snapshot.scenario, j)
        with plot.part("curves", j):
            plot.text(name, first, scene.look.ink(j), sides, bold=True, or_at=others)


def draw_regression_miniature(
    plot: Plot, look: Look, any_chart: Chart, theta: Parameters | None, scene: Scene | None = None
) -> None:
    chart = RegressionChart.of(any_chart)
    across, up = (scale.padded(-0.06, -0.06) for scale in chart.scales)
    plot.set_axes(look, across, up, "")
    with plot.drawing():
        if scene:
            draw_shared(plot, chart, scene.pose, 0.25)
        else:
            plot.dots(chart.points[0], chart.nearest_heights(theta), 0.25, look.theme.faint)
        if theta:
            for j in range(len(theta["sd"])):
                draw_line(plot, chart, theta, j, plot.pen(look.colour(j), 1.8))
