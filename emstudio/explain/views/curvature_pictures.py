"""What sets the speed: the curvatures of ℓ and Q at the peak, and the step that they give."""

from collections.abc import Iterator

import numpy as np

from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.colours import Colour, mix
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.marks import (
    ABOVE,
    BELOW,
    DOTTED,
    ENDS,
    FOCUS,
    STARTS,
    Area,
    Caption,
    Dots,
    Label,
    Line,
    Mark,
    Part,
    Plate,
    Stroke,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.curvature import Curvature, share_text

POINTS = 401
MISSING, STEP, INFORMATION = map(Part, ("missing", "step", "information"))


def at_the_peak(canvas: Canvas, curvature: Curvature, title: str) -> Picture:
    """`title` names the parameter."""
    canvas, theme = (
        _with_axes(canvas, curvature, title, "Parabola, below the peak"),
        canvas.look.theme,
    )
    x = np.linspace(curvature.across.low, curvature.across.high, POINTS)
    heights = np.append(curvature.likelihood(x), curvature.bound(x, curvature.peak)[::-1])
    ring, fill = np.array([np.append(x, x[::-1]), heights]), mix(theme.card, theme.warning, 0.25)
    between = [] if canvas.hides("bound") else [Area([ring], fill, part=MISSING)]
    return Picture(canvas, [*between, *_curves(canvas, curvature, curvature.peak, "At the peak")])


def one_iteration(canvas: Canvas, curvature: Curvature, title: str) -> Picture:
    canvas, theme = _with_axes(canvas, curvature, title, ""), canvas.look.theme
    (old, new), peak, floor = curvature.step, curvature.peak, canvas.y.value(0.05)
    x, marks = np.linspace(old, new, 60), [*_curves(canvas, curvature, old, "One iteration")]
    climbed, guide = curvature.bound(x, old), Stroke(theme.faint, 1.2, DOTTED)
    for at, height in ((old, climbed[0]), (new, climbed[-1]), (peak, 0)):
        marks.append(Line([at, at], [floor, height], guide, is_backdrop=True))
    left = f"{share_text(curvature.missing_share)} of the way is left"
    sides = [(1 if peak > old else -1, -1), ABOVE, BELOW]
    marks += [
        Line(x, climbed, Stroke(theme.path, 3), part=STEP, meaning="the step"),
        Dots(old, climbed[0], 0.8, theme.card, Stroke(theme.path, 2), part=STEP),
        Dots(new, climbed[-1], 0.8, theme.path, part=STEP),
        Line([old, new], [floor, floor], Stroke(theme.path, 6), part=STEP),
        Line([new, peak], [floor, floor], Stroke(_missing(canvas), 6), part=STEP),
        Label(left, [(peak, floor)], theme.warning, sides, bold=True, is_whole=True, part=STEP),
    ]
    return Picture(canvas, marks)


def information_bar(canvas: Canvas, curvature: Curvature) -> Picture:
    """Return one bar for Q's curvature, split into what was observed and what is missing."""
    theme, em, (observed, missing, complete) = canvas.look.theme, canvas.look.em, curvature.written
    left, right, top = 0.3 * em, canvas.width - 0.3 * em, 2.2 * em
    split, below = left + (1 - curvature.missing_share) * (right - left), top + 1.85 * em
    title, middle = (
        f"Q’s curvature, the complete information: {complete}",
        Point(canvas.width / 2, top - 1.25 * em),
    )
    down, seen = top - em * np.array([0.1, 0.45, 0.45, 0.1]), f"ℓ’s curvature, observed: {observed}"
    marks = [
        Caption(title, middle, theme.bound, bold=True, part=INFORMATION),
        Line([left, left, right, right], down, Stroke(theme.bound, 2), part=INFORMATION),
        Plate(Box(left, top, split - left, em), theme.text, part=INFORMATION),
        Caption(seen, Point(left, below), theme.text, bold=True, align=STARTS, part=INFORMATION),
        Plate(Box(split, top, right - split, em), _missing(canvas), part=MISSING),
        Caption(
            f"missing: {missing}",
            Point(right, below),
            theme.warning,
            bold=True,
            align=ENDS,
            part=MISSING,
        ),
    ]
    return Picture(canvas, marks)


def _with_axes(canvas: Canvas, curvature: Curvature, across: str, up: str) -> Canvas:
    depth = -float(curvature.likelihood(np.array(curvature.across.low)))
    heights = Scale(-1.1 * depth, 0.22 * depth)
    return canvas.with_axes(Axis(curvature.across, across), Axis(heights, up), gutter=2.5)


def _curves(canvas: Canvas, curvature: Curvature, touching: float, title: str) -> Iterator[Mark]:
    theme, x = canvas.look.theme, np.linspace(curvature.across.low, curvature.across.high, POINTS)
    for part, name, heights, stroke in (
        ("bound", "lower bound", curvature.bound(x, touching), Stroke(theme.bound, 4)),
        ("likelihood", "log-likelihood ℓ", curvature.likelihood(x), Stroke(theme.text, 2.2)),
    ):
        yield Line(x, heights, stroke, part=Part(part), legend=name, meaning=f"the {name}")
    corner = Point(0.6 * canvas.look.em, 0.8 * canvas.look.em)
    size = canvas.fitting_ems(title, canvas.width - corner.x, bold=True)
    yield Caption(title, corner, theme.text, size, bold=True, align=STARTS, part=FOCUS)


def _missing(canvas: Canvas) -> Colour:
    return mix(canvas.look.theme.card, canvas.look.theme.warning, 0.45)
