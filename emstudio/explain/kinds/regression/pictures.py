"""A mixture of regression lines: each line in its band, and the rows that they share out."""

from collections.abc import Iterator

import numpy as np

from emstudio.explain.kinds.mixture.plane_pictures import PlanePictures, dot_size, handle_mark
from emstudio.explain.kinds.regression.chart import SDS, RegressionChart
from emstudio.explain.kinds.regression.handles import line_handles
from emstudio.explain.pictures import sharing
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.fit import before_marks, truth_marks
from emstudio.explain.pictures.marks import (
    ABOVE,
    BELOW,
    FOCUS,
    Area,
    Dots,
    Handle,
    Label,
    Line,
    Mark,
    Part,
    Shades,
    Stroke,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.sharing import DATA
from emstudio.models.parameters import Array, Parameters

STRENGTHS = 12
"""How many steps there are from a copy that cannot be seen to one in full colour."""
TINGE = 0.3
"""Before the first E-step a copy is nearly grey, but still shows whose it is."""
NAME_PLACES = (0.85, 0.15, 0.75, 0.25, 0.65, 0.35, 0.5)
"""Along a line, in order of preference."""
COPIES = (
    "Each line has its own copy of every point, as strong as its share, with the other predictors "
    "moved to their means along that line’s slopes."
)


class RegressionPictures(PlanePictures[RegressionChart]):
    """Draws the values against one of the predictors."""

    title, choosers = "Data and lines", ("Across",)

    def marks(self, canvas: Canvas, chart: RegressionChart, scene: Scene) -> Iterator[Mark]:
        if scene.truth and (truth := scene.snapshot.scenario.truth):
            yield from truth_marks(scene, self.model_marks(canvas, chart, truth))
        yield from before_marks(scene, lambda theta: self.model_marks(canvas, chart, theta))
        yield from self.model_marks(canvas, chart, scene.pose.theta)
        yield from self.data_marks(
            canvas, chart, scene
        )  # on top, or lines would hide the best fits
        if scene.focus.row is not None:
            yield from _residuals(scene, chart, scene.focus.row)
        if scene.snapshot.scenario.k > 1:
            yield from _names(scene, chart)

    def model_marks(
        self, canvas: Canvas, chart: RegressionChart, theta: Parameters
    ) -> Iterator[Mark]:
        beta = theta["coefficient"]
        for j, reach in enumerate(SDS * theta["sd"]):
            colour, part = canvas.look.colour(j), Part("curves", j)
            band = np.hstack([chart.path(beta, j, reach), chart.path(beta, j, -reach)[:, ::-1]])
            yield Area([band], faded(colour, 0.13), part=part, legend=f"±{SDS} sd", is_detail=True)
            x, y = chart.path(beta, j)
            yield Line(x, y, Stroke(colour, 2), part=part, meaning="line")

    def data_marks(
        self, canvas: Canvas, chart: RegressionChart, scene: Scene | None
    ) -> Iterator[Mark]:
        """Yield a dot for each row, or else each line's copy of it, as strong as its share."""
        look, (x, y), size = canvas.look, chart.points, dot_size(len(chart.dots))
        if scene is None:
            yield Dots(x, y, size, look.theme.faint)
            return
        pose, main = scene.pose, _main_heights(scene, chart)
        yield sharing.pickable(x, main, chart.dot_rows)
        if scene.match:
            dots = Dots(x, main, 1.2 * size, None, part=DATA)
            yield from sharing.by_true_label(look, scene.match, chart.dot_rows, dots)
        elif not chart.hides_predictors:
            shades = sharing.shared_shades(look, pose.dots, pose.colour)
            yield Dots(x, y, size, shades, part=DATA, meaning="the data")
        else:
            for j, copies in enumerate(chart.heights_of(chart.dots, pose.theta["coefficient"])):
                ink = mix(look.theme.faint, look.colour(j), max(round(pose.colour, 1), TINGE))
                fills = [faded(ink, step / STRENGTHS) for step in range(STRENGTHS + 1)]
                steps = np.rint(pose.dots[j] * STRENGTHS).astype(np.intp)
                seen = steps > 0
                yield Dots(x[seen], copies[seen], size, Shades(fills, steps[seen]), part=DATA)

    def miniature(
        self,
        canvas: Canvas,
        chart: RegressionChart,
        theta: Parameters | None,
        scene: Scene | None = None,
    ) -> Picture:
        """Without shares, each row stands where its nearest line has it."""
        small = super().miniature(canvas, chart, theta, scene)
        if scene is None:
            small.all(Dots)[0].y = chart.nearest_heights(theta)
        return small

    def handles(self, canvas: Canvas, chart: RegressionChart, scene: Scene) -> Iterator[Handle]:
        for handle in line_handles(scene.snapshot.scenario, chart, scene.pose.theta):
            colour = scene.look.colour(handle.component)
            yield handle_mark(canvas, chart, scene, handle, colour, handle.pivot is not None)

    def notes(self, scene: Scene) -> list[str]:
        chart, notes = self.chart_in(scene), super().notes(scene)
        shares = chart.scales[1].share(_main_heights(scene, chart))
        if beyond := np.count_nonzero((shares < 0) | (shares > 1)):
            notes.append(f"{beyond:,} beyond the plot")
        has_copies = chart.hides_predictors and scene.look.in_hall
        return ["each line has its own copy of the points"] * has_copies + notes

    def remark(self, scene: Scene) -> str:
        return COPIES if self.chart_in(scene).hides_predictors and not scene.look.in_hall else ""

    def columns_on_offer(self, chart: RegressionChart, axis: int) -> dict[int, tuple[int, int]]:
        return {at: (at, 0) for at in range(1, chart.sample.width)}

    def axis_titles(self, scene: Scene) -> list[str]:
        across, up = super().axis_titles(scene)
        return [across, f"{up}, adjusted" if self.chart_in(scene).hides_predictors else up]

    def keeps_circles_round(self, scene: Scene) -> bool:
        return False

    def new_component(self, chart: RegressionChart, row: Array) -> Array:
        return chart.line_through(row)

    def small_axes(self, canvas: Canvas, chart: RegressionChart) -> Canvas:
        across, up = (scale.padded(-0.06, -0.06) for scale in chart.scales)
        return canvas.with_small_axes(across, up)


def _main_heights(scene: Scene, chart: RegressionChart) -> Array:
    """Return the height of each row's strongest copy, or of its true line's if that is shown."""
    owners = scene.pose.dots.argmax(axis=0)
    if match := scene.match:
        codes = match.labels.codes[chart.dot_rows]
        for j, code in match.label_of.items():
            owners[codes == code] = j
    heights = chart.heights_of(chart.dots, scene.pose.theta["coefficient"])
    return heights[owners, range(len(chart.dots))]


def _residuals(scene: Scene, chart: RegressionChart, row: int) -> Iterator[Mark]:
    """Yield a ring on the row, and a stem to each line. The longest is first, so that all show."""
    look, hides, beta = scene.look, scene.emphasis.hides, scene.pose.theta["coefficient"]
    x = float(chart.sample.values[row, chart.predictor])
    heights = chart.heights_of(chart.sample[row : row + 1], beta)[:, 0].tolist()
    feet = [chart.height(beta, j, x) for j in range(len(beta))]
    for j in np.argsort(-abs(np.subtract(heights, feet))).tolist():
        if not hides("curves", j):
            part = Part("responsibilities", j, FOCUS)
            yield Line([x, x], [heights[j], feet[j]], Stroke(look.colour(j), 2.6), part=part)
    if not chart.hides_predictors:
        yield sharing.focus_ring(look, x, heights[0])
        return
    for j, y in enumerate(heights):
        yield Dots(x, y, 1.2, None, Stroke(look.ink(j), 2.2), part=FOCUS)


def _names(scene: Scene, chart: RegressionChart) -> Iterator[Label]:
    beta = scene.pose.theta["coefficient"]
    for j in range(len(beta)):
        places = [
            (x, chart.height(beta, j, x)) for x in map(chart.in_sight(beta, j).value, NAME_PLACES)
        ]
        # A label clears a sloping line only on the sides that the line leaves open.
        way = -1 if beta[j, chart.predictor] > 0 else 1
        name, sides = (
            sharing.name_for_plot(scene.snapshot.scenario, j),
            [ABOVE, BELOW, (way, -1), (-way, 1)],
        )
        yield Label(name, places, scene.look.ink(j), sides, bold=True, part=Part("curves", j))
