"""ℓ as a curve or a contour map, with EM's paths and a confidence region on it."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from emstudio.explain.core.objective import objective_of
from emstudio.explain.core.parameter_table import colour_of, slot_title
from emstudio.explain.core.slices import stack_at
from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.colours import Colour, mix
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import (
    ABOVE,
    BELOW,
    CENTRED,
    DASHED,
    DOTTED,
    LEFT,
    RIGHT,
    Area,
    Dots,
    Handle,
    Label,
    Line,
    Mark,
    Part,
    Stroke,
    Zone,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.targets import Cursor, DragEdit, MakeEdit, Target, has_moved
from emstudio.explain.text import numbers
from emstudio.explain.views.landscape import Landscape, paths
from emstudio.explain.views.score import within_reason
from emstudio.explain.views.sureness import Region, interval_text
from emstudio.models.parameters import Array, value_at
from emstudio.scenarios.edits import Edit, with_values

MOST_MARKERS = 40
TICK = 0.025
"""Half the height of an interval's ends, as a share of the plot's."""
REGION = Part("region")


def landscape_picture(
    canvas: Canvas, scene: Scene, view: Landscape, region: Region | None
) -> Picture:
    scenario, theme, is_map = scene.snapshot.scenario, scene.look.theme, len(view.slots) == 2
    titles = [*(slot_title(scenario, slot) for slot in view.slots), objective_of(scenario).title]
    up = view.scales[1] if is_map else within_reason(view.height_scale(), scenario)
    canvas = canvas.with_axes(Axis(view.scales[0], titles[0]), Axis(up, titles[1]), gutter=4)
    marks = [
        *ground_marks(canvas, view, theme.accent, Stroke(theme.text, 2.2)),
        *_truth(canvas, scene, view),
    ]
    if region:
        marks += _region(canvas, region, scene.snapshot.state.log_likelihood)
    marks += _paths(canvas, scene, view)
    marks += _depth_labels(canvas, view) if is_map else ()
    return Picture(canvas, marks)


def ground_marks(canvas: Canvas, view: Landscape, tint: Colour, curve: Stroke) -> Iterator[Mark]:
    """Yield contours in this tint, or over one parameter a curve with this stroke."""
    if len(view.slots) == 1:
        yield Line(view.grids[0], view.heights, curve, meaning="the landscape")
        return
    for rank, contour in enumerate(view.contours, 1):
        fill = mix(canvas.look.theme.card, tint, 0.42 * (rank / len(view.contours)) ** 1.5)
        rings = [
            ring.T * [[canvas.width], [-canvas.height]] + [[0], [canvas.height]]
            for ring in contour.rings
        ]
        yield Area(rings, fill, Stroke(mix(fill, tint, 0.35), 1), in_pixels=True)
    if np.isfinite(view.heights).any():
        top = np.unravel_index(np.nanargmax(view.heights), view.heights.shape)
        x, y = (grid[at] for grid, at in zip(view.grids, top, strict=True))
        yield Dots(x, y, 0, None, meaning="a contour map, whose highest point is about here")


def _paths(canvas: Canvas, scene: Scene, view: Landscape) -> Iterator[Mark]:
    snapshot, theme = scene.snapshot, scene.look.theme

    def placed(path: Array) -> Array:
        if len(path) == 2:
            return path
        return np.array([path[0], np.interp(path[0], view.grids[0], view.heights)])

    *earlier, path = paths(snapshot, view.slots)
    path[:, -1] = [value_at(scene.pose.theta, slot) for slot in view.slots]
    for x, y in map(placed, earlier):
        yield Line(x, y, Stroke(theme.muted, 1.6), legend="earlier", meaning="an earlier run")
        yield Dots(x[:MOST_MARKERS], y[:MOST_MARKERS], 0.36, theme.muted)
        yield Dots(x[0], y[0], 0.7, theme.card, Stroke(theme.muted, 1.4))
    x, y = placed(path)
    yield Line(x, y, Stroke(theme.path, 2.4), legend="path", meaning="the run’s path")
    yield Dots(x[:MOST_MARKERS], y[:MOST_MARKERS], 0.5, theme.path)
    yield Dots(x[0], y[0], 0.8, theme.card, Stroke(theme.path, 2))
    yield Dots(x[-1], y[-1], 1, theme.path, Stroke(theme.card, 1.5))
    symbol = objective_of(snapshot.scenario).symbol
    words = f"{symbol} = {numbers.likelihood(snapshot.state.log_posterior)}"
    if not (0 <= canvas.x.share(x[-1]) <= 1 and 0 <= canvas.y.share(y[-1]) <= 1):
        words += ", off the picture"
    yield Label(words, [(x[-1], y[-1])], theme.text, bold=True, is_whole=True)

    def starting(at: Point) -> MakeEdit | None:
        edit = _moving_to(canvas, scene, view, at) if canvas.holds(at) else None
        return MakeEdit("the new start", edit) if edit else None

    def drag(path: Sequence[Point]) -> DragEdit | None:
        edit = _moving_to(canvas, scene, view, path[-1]) if has_moved(path) else None
        return DragEdit(edit) if edit else None

    now = canvas.pixel(x[-1], y[-1])
    yield Handle(x[-1], y[-1], lambda: Target(cursor=Cursor.MOVE, drag=drag, click=starting(now)))
    yield Zone(lambda at: Target(cursor=Cursor.CROSS, press=[*filter(None, [starting(at)])]))


def _moving_to(canvas: Canvas, scene: Scene, view: Landscape, at: Point) -> Edit | None:
    """Return None where the model has no such values."""
    place = {
        slot: np.clip([value], grid[0], grid[-1])
        for slot, value, grid in zip(view.slots, canvas.value_at(at), view.grids, strict=False)
    }
    if not stack_at(scene.snapshot.scenario.model, scene.snapshot.state.parameters, place)[1].all():
        return None
    return partial(with_values, changes={slot: float(value[0]) for slot, value in place.items()})


def _depth_labels(canvas: Canvas, view: Landscape) -> Iterator[Label]:
    for rank, contour in enumerate(view.contours):
        points = np.concatenate([np.empty((0, 2)), *contour.rings])
        points = points[((points > 0.04) & (points < 0.96)).all(axis=1)]
        if len(points) and np.ptp(points, axis=0).max() > 0.06:
            # It goes around the ring from the right, until there is room.
            turns = np.array([0, 0.5, -0.5, 1, -1, 2, 3]) + 0.12 * rank
            shares = points[(points @ [np.cos(turns), -np.sin(turns)]).argmax(axis=0)].tolist()
            places = [(canvas.x.value(x), canvas.y.value(y)) for x, y in shares]
            words = numbers.fixed(-contour.depth, -numbers.magnitude(contour.depth))
            yield Label(
                words, places, canvas.look.theme.muted, [CENTRED], is_optional=True, is_detail=True
            )


def _truth(canvas: Canvas, scene: Scene, view: Landscape) -> Iterator[Mark]:
    for axis, slot in enumerate(view.slots):
        if (true := scene.true_value(slot)) is not None:
            other = canvas.x if axis else canvas.y
            j, ends = colour_of(scene.snapshot.scenario, slot), [other.low, other.high]
            x, y = (ends, [true, true]) if axis else ([true, true], ends)
            yield Line(x, y, Stroke(scene.look.colour(j), 1.6, DASHED), meaning="the truth")
            yield Label("truth", [(x[0], y[0])], scene.look.ink(j), [(1, -1)], is_detail=True)


def _region(canvas: Canvas, region: Region, peak: float) -> Iterator[Mark]:
    """`peak` is ℓ at its centre."""
    colour = canvas.look.theme.right
    bold = Stroke(colour, 3)
    if len(region.slots) == 2:
        x, y = region.outline
        yield Line(x, y, bold, part=REGION, meaning="the 95% region")
        around = region.outline[:, np.argsort(-y)[::12]].T.tolist()
        yield Label("95% region", around, colour, bold=True, part=REGION, is_detail=True)
        return
    x, stroke = np.linspace(canvas.x.low, canvas.x.high, 600), Stroke(colour, 2, DASHED)
    yield Line(
        x,
        region.parabola(x, peak),
        stroke,
        part=Part("parabola"),
        legend="parabola",
        legend_rank=-1,
        meaning="the parabola",
    )
    ends, level = region.outline[0], canvas.y.value(0.1)
    yield Line(ends, [level, level], bold, part=REGION)
    for end, height in zip(ends, region.parabola(ends, peak), strict=True):
        yield Line([end] * 2, level + TICK * canvas.y.span * np.array([-1, 1]), bold, part=REGION)
        yield Line(
            [end] * 2, [level, height], Stroke(colour, 1.2, DOTTED), part=REGION, is_backdrop=True
        )
    words, sides = f"95%: {interval_text(region)}", [BELOW, ABOVE, RIGHT, LEFT]
    yield Label(
        words, [(region.centre[0], level)], colour, sides, bold=True, is_whole=True, part=REGION
    )
