"""ℓ, its lower bounds, and the stairs that EM climbs between them."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QFontMetricsF

from emstudio.explain.core.notes import bound_name
from emstudio.explain.core.objective import objective_of
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.explain.views import staircase
from emstudio.explain.views.climb import Climb
from emstudio.explain.views.staircase import Ground
from emstudio.models.parameters import value_at
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import ABOVE, BELOW, DOTTED, Colour, Plot


def draw_climb(plot: Plot, scene: Scene, climb: Climb, ground: Ground | None) -> list[Entry]:
    """`ground` is there if the picture holds the whole run. Returns the legend."""
    snapshot, theme = scene.snapshot, scene.look.theme
    done = float(np.clip(scene.pose.position - snapshot.position + 1, 0, 1))
    legend: dict[str, Entry] = {}
    if snapshot.position > 1:
        legend["stairs"] = "path", plot.pen(theme.path, 3)
    if snapshot.position:
        legend |= _draw_bounds(plot, scene, climb, ground, done)
    with plot.part("likelihood"):
        name = objective_of(snapshot.scenario).name_and_symbol
        legend["likelihood"] = name, (pen := plot.pen(theme.text, 2.2))
        plot.line(climb.x, climb.likelihood, pen)
    here = climb.x[climb.start], climb.likelihood[climb.start]
    with plot.part("likelihood"):
        plot.line([here[0]] * 2, [plot.y_scale.low, here[1]], plot.pen(theme.faint, 1, DOTTED))
    tip = _draw_stairs(plot, scene, climb, ground, done) if snapshot.position else None
    with plot.part("likelihood"):
        plot.dots(*here, 0.8, theme.text)
    has_arrived = done == 1 and not climb.too_small
    if snapshot.after_m_step and has_arrived:
        _draw_gains(plot, scene, climb, ground)
    elif snapshot.after_e_step and has_arrived and climb.closed_gap:
        what = "gain from reassigning" if snapshot.scenario.hard else f"{_gap(scene)} closed"
        closed, top = f"{what} {numbers.significant(climb.closed_gap, 4)}", climb.bound[climb.start]
        with plot.part("gap"):
            ends = here[0], top - climb.closed_gap, top
            _measure(
                plot, ground, ends, closed, theme.warning, _onward(plot, scene, ground, here[0])
            )
    if tip is not None:
        with plot.part("bound"):
            plot.dots(*tip, 0.85, theme.bound, plot.pen(theme.card, 1))
    # In the run's frame the two ends of a late step are too close for a label each.
    step = abs(plot.x_scale.share(climb.x[climb.end]) - plot.x_scale.share(here[0]))
    if not (snapshot.after_m_step and has_arrived and step < 0.15):
        with plot.part("likelihood"):
            _name_point(plot, scene, *here, has_handle=bool(ground) and not snapshot.position)
    return [entry for part, entry in legend.items() if not scene.emphasis.hides(part)]


def draw_handle(plot: Plot, at: QPointF) -> None:
    """A ring with an arrow to each side."""
    theme, em = plot.look.theme, plot.look.em
    with plot.part("handle"):
        plot.dots(*plot.value_at(at), 1.25, theme.card, plot.pen(theme.accent, 2.6))
        for way in (-1, 1):
            across, down = way * np.array([1.05, 1.45, 1.05]), np.array([-0.4, 0, 0.4])
            plot.line_in_pixels(at.x() + em * across, at.y() + em * down, plot.pen(theme.accent, 2))
        plot.grip(at)


def _draw_bounds(
    plot: Plot, scene: Scene, climb: Climb, ground: Ground | None, done: float
) -> dict[str, Entry]:
    snapshot, theme, legend = scene.snapshot, scene.look.theme, dict[str, Entry]()
    x, earlier = climb.x, [] if climb.old_bound is None else [climb.old_bound]
    if ground:
        x, earlier = ground.x, staircase.earlier_bounds(ground, snapshot)
    with plot.part("earlier"):
        for age, heights in zip(range(len(earlier), 0, -1), earlier, strict=True):
            pen = plot.pen(mix(theme.card, theme.bound, 0.25 + 0.5 * 0.7**age), 1.8)
            plot.line(x, heights, pen)
            legend["earlier"] = "earlier", pen
    bound = climb.bound
    if snapshot.after_e_step and done < 1:
        floor = plot.y_scale.value(-3)
        lower = bound - plot.y_scale.span if climb.old_bound is None else climb.old_bound
        bound = (1 - done) * np.maximum(lower, floor) + done * np.maximum(bound, floor)
    with plot.part("bound"):
        legend["bound"] = bound_name(snapshot.scenario), (pen := plot.pen(theme.bound, 4))
        plot.line(climb.x, bound, pen)
    return legend


def _draw_stairs(
    plot: Plot, scene: Scene, climb: Climb, ground: Ground | None, done: float
) -> tuple[float, float] | None:
    """Returns where the path has got to, unless the first bound is still on its way up."""
    snapshot, x = scene.snapshot, climb.x[climb.start]
    top = climb.bound[climb.start]
    foot = top - (climb.closed_gap or 0)
    lifted = foot + (top - foot) * (done if snapshot.after_e_step else 1)
    pieces = [staircase.stairs(ground, snapshot)] if ground else []
    pieces.append(np.array([[x, x], [foot, lifted]]))
    if snapshot.after_m_step and not climb.too_small:
        to = x + done * (climb.x[climb.end] - x)
        pieces.append(staircase.between(climb.x, climb.bound, x, to))
    path = np.concatenate(pieces, axis=1)
    with plot.part("stairs"):
        plot.curve(path, plot.pen(scene.look.theme.path, 3))
        plot.dots(path[0, 0], path[1, 0], 0.55, scene.look.theme.path)
    return None if snapshot.position == 1 and done < 1 else (path[0, -1], path[1, -1])


def _draw_gains(plot: Plot, scene: Scene, climb: Climb, ground: Ground | None) -> None:
    theme, x = scene.look.theme, climb.x[climb.end]
    old, top, new = climb.bound[climb.start], climb.bound[climb.end], climb.likelihood[climb.end]
    gain = f"{'bound rises' if scene.is_staged else 'gain in Q'} {climb.written(climb.q_gain)}"
    gap, way = f"{_gap(scene)} {climb.written(climb.gap)}", _onward(plot, scene, ground, x)
    with plot.part("likelihood"):
        plot.line([x, x], [plot.y_scale.low, new], plot.pen(theme.faint, 1, DOTTED))
        plot.dots(x, new, 0.8, theme.text)
        _name_point(plot, scene, x, new)
    if scene.emphasis.hides("gap"):
        return
    with plot.part("gap"):
        _measure(plot, ground, (x, top, new), gap, theme.warning, way)
    with plot.part("bound"):
        plot.line([climb.x[climb.start], x], [old, old], plot.pen(theme.muted, 1, DOTTED))
        arch = abs(plot.pixel(x, old).x() - plot.pixel(climb.x[climb.start], old).x())
        _measure(plot, ground, (x, old, top), gain, theme.bound, way, arch)


def _gap(scene: Scene) -> str:
    """On a lesson's stage its name is for the page to give."""
    return "gap" if scene.is_staged else "KL gap"


def _onward(plot: Plot, scene: Scene, ground: Ground | None, x: float) -> int:
    """1 or −1: the side of `x` that is away from the stairs, or that has room."""
    if ground is None:
        return 1 if plot.x_scale.share(x) < 0.75 else -1
    start = value_at(scene.snapshot.history.states[0].parameters, ground.slot)
    return 1 if start <= ground.x[ground.likelihood.argmax()] else -1


def _name_point(
    plot: Plot, scene: Scene, x: float, height: float, has_handle: bool = False
) -> None:
    decimals = max(numbers.likelihood_decimals(height), 2 - numbers.magnitude(plot.y_scale.span))
    words = f"{objective_of(scene.snapshot.scenario).symbol} = {numbers.fixed(height, decimals)}"
    at = plot.pixel(x, height)
    way, colour = -1 if plot.x_scale.share(x) < 0.5 else 1, plot.look.theme.text
    if has_handle:
        plot.text(words, at - QPointF(1.3 * way * plot.look.em, 0), colour, [(-way, 0), ABOVE])
    elif abs(plot.x_scale.share(x) - 0.5) > 0.35:  # outside the curve there is no room
        plot.text(words, at, colour, [(-way, 1), ABOVE, BELOW])
    else:
        plot.text(words, at, colour, [(way, -1), ABOVE, BELOW])


def _measure(
    plot: Plot,
    ground: Ground | None,
    ends: tuple[float, float, float],
    words: str,
    colour: Colour,
    way: int,
    arch: float | None = None,
) -> None:
    """A brace at x from one height to another, with its words.

    Those of a small step would cover the peak of the staircase, so they go to the empty corner.
    Those of the bound's gain go under its arch, whose width in pixels is `arch`.
    """
    x, low, high = ends
    top, bottom, em = plot.pixel(x, high), plot.pixel(x, low), plot.look.em
    is_small = abs(bottom.y() - top.y()) < 3 * em
    is_under = bool(ground and arch and not is_small)
    side = -way if is_under else way
    tip = _brace(plot, top, bottom, colour, side)
    if ground and is_small:
        across = 0.8 * em if way > 0 else plot.box.width() - 0.8 * em
        at = QPointF(across, (0.8 if arch is None else 2.2) * em)
        plot.caption(words, at, colour, bold=True, align=-way)
    elif arch and is_under:
        width_of = QFontMetricsF(font_of(plot.look, 0.93, bold=True)).horizontalAdvance
        ways = [words], words.rsplit(" ", 1)
        fitting = (lines for lines in ways if max(map(width_of, lines)) < arch - 3 * em)
        lines = next(fitting, words.split())
        for rank, line in enumerate(reversed(lines)):
            at = QPointF(tip.x(), bottom.y() - (0.85 + 1.25 * rank) * em)
            plot.caption(line, at, colour, bold=True, align=way)
    else:
        plot.text(words, tip, colour, [(side, 0), (side, 1)], bold=True, whole=True)


def _brace(plot: Plot, top: QPointF, bottom: QPointF, colour: Colour, side: int) -> QPointF:
    """Returns its tip."""
    along = np.linspace(0, 1, 161)
    length, curl = abs(bottom.y() - top.y()), plot.look.px(0.4)
    # Four quarter circles, joined by straight lines.
    radius = max(min(curl, length / 4), 1e-6)
    to_end, to_tip = (
        np.minimum(distance * length / radius, 1)
        for distance in (0.5 - abs(along - 0.5), abs(along - 0.5))
    )
    depth = curl * (1 + np.sqrt(1 - (1 - to_end) ** 2) - np.sqrt(1 - (1 - to_tip) ** 2))
    across = top.x() + side * (plot.look.px(0.55) + depth)
    down = top.y() + along * (bottom.y() - top.y())
    if length > curl:  # a smaller one would be a blot
        plot.line_in_pixels(across, down, plot.pen(colour, 1.7))
    return QPointF(across[80], down[80])
