"""ℓ, its lower bounds, and the stairs that EM climbs between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from emstudio.explain.core.notes import bound_name
from emstudio.explain.core.objective import objective_of
from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.colours import Colour, mix
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import (
    ABOVE,
    BELOW,
    DOTTED,
    FOCUS,
    Caption,
    Dots,
    Handle,
    Label,
    Line,
    Mark,
    Part,
    Side,
    Stroke,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.targets import Cursor, DragEdit, Grab, Target, carried
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import around
from emstudio.explain.views import staircase
from emstudio.explain.views.climb import Climb, axis_title
from emstudio.explain.views.score import within_reason
from emstudio.explain.views.staircase import LikelihoodCurve
from emstudio.models.parameters import Array, value_at
from emstudio.scenarios.edits import with_values

LIKELIHOOD, BOUND, GAP, STAIRS = map(Part, ("likelihood", "bound", "gap", "stairs"))


def climb_picture(
    canvas: Canvas, scene: Scene, climb: Climb, whole: LikelihoodCurve | None
) -> Picture:
    """`whole` is there if the picture holds the whole run."""
    snapshot = scene.snapshot
    across = around(climb.x[0], climb.x[-1], 0).padded(0.02, 0.02)
    up = whole.heights if whole else within_reason(climb.heights(), snapshot.scenario)
    titles = axis_title(snapshot, climb), objective_of(snapshot.scenario).title
    canvas = canvas.with_axes(Axis(across, titles[0]), Axis(up, titles[1]), gutter=4.6)
    return Picture(canvas, _Climbing(canvas, scene, climb, whole).marks())


@dataclass(frozen=True)
class _Climbing:
    canvas: Canvas
    scene: Scene
    climb: Climb
    whole: LikelihoodCurve | None

    def marks(self) -> Iterator[Mark]:
        canvas, climb, snapshot, theme = (
            self.canvas,
            self.climb,
            self.scene.snapshot,
            self.scene.look.theme,
        )
        name, (x, y) = (
            objective_of(snapshot.scenario).name_and_symbol,
            (climb.x[climb.start], climb.likelihood[climb.start]),
        )
        if snapshot.position:
            yield from self._bounds()
        elif self.whole:
            yield from self._ghost_s_bound(self.whole, x)
        stroke = Stroke(theme.text, 2.2)
        yield Line(
            climb.x, climb.likelihood, stroke, part=LIKELIHOOD, legend=name, meaning=f"the {name}"
        )
        yield Line([x, x], [canvas.y.low, y], Stroke(theme.faint, 1, DOTTED), part=LIKELIHOOD)
        stairs = self._stairs() if snapshot.position else None
        if stairs is not None:
            legend, stroke = "path" * (snapshot.position > 1), Stroke(theme.path, 3)
            yield Line(
                stairs[0],
                stairs[1],
                stroke,
                part=STAIRS,
                legend=legend,
                legend_rank=-3,
                meaning="EM’s path",
            )
            yield Dots(stairs[0, 0], stairs[1, 0], 0.55, theme.path, part=STAIRS)
        yield Dots(x, y, 0.8, theme.text, part=LIKELIHOOD)
        has_arrived = self.scene.progress == 1 and not climb.too_small
        if snapshot.after_m_step and has_arrived:
            yield from self._gains()
        elif snapshot.after_e_step and has_arrived and climb.closed_gap:
            what = "gain from reassigning" if snapshot.scenario.hard else f"{self._gap} closed"
            words, top = (
                f"{what} {numbers.significant(climb.closed_gap, 4)}",
                climb.bound[climb.start],
            )
            yield from self._measure((x, top - climb.closed_gap, top), words, theme.warning, GAP)
        # The first bound has no tip while it is on its way up.
        if stairs is not None and (snapshot.position > 1 or self.scene.progress == 1):
            yield Dots(
                stairs[0, -1], stairs[1, -1], 0.85, theme.bound, Stroke(theme.card, 1), part=BOUND
            )
        # In the run's frame the two ends of a late step are too close for a label each.
        step = abs(canvas.x.share(climb.x[climb.end]) - canvas.x.share(x))
        if not (snapshot.after_m_step and has_arrived and step < 0.15):
            yield self._height_label(x, y)
        if self.whole and not (snapshot.position or self.scene.look.on_paper):
            yield from self._handle(self.whole, x, y)

    @property
    def _gap(self) -> str:
        """On a lesson's stage its name is for the page to give."""
        return "gap" if self.scene.is_staged else "KL gap"

    def _bounds(self) -> Iterator[Line]:
        climb, snapshot, theme, done = (
            self.climb,
            self.scene.snapshot,
            self.scene.look.theme,
            self.scene.progress,
        )
        x, earlier = climb.x, [] if climb.old_bound is None else [climb.old_bound]
        if self.whole:
            x, earlier = self.whole.x, staircase.earlier_bounds(self.whole, snapshot)
        for age, heights in zip(range(len(earlier), 0, -1), earlier, strict=True):
            stroke = Stroke(mix(theme.card, theme.bound, 0.25 + 0.5 * 0.7**age), 1.8)
            yield Line(
                x,
                heights,
                stroke,
                part=Part("earlier"),
                legend="earlier" * (age == 1),
                legend_rank=-2,
            )
        bound, name = climb.bound, bound_name(snapshot.scenario)
        if snapshot.after_e_step and done < 1:
            floor = self.canvas.y.value(-3)
            lower = bound - self.canvas.y.span if climb.old_bound is None else climb.old_bound
            bound = (1 - done) * np.maximum(lower, floor) + done * np.maximum(bound, floor)
        yield Line(
            climb.x, bound, Stroke(theme.bound, 4), part=BOUND, legend=name, meaning=f"the {name}"
        )

    def _ghost_s_bound(self, whole: LikelihoodCurve, x: float) -> Iterator[Mark]:
        """Keep a ghost's first bound in sight, so that a drag is an M-step by hand."""
        theme = self.scene.look.theme
        for ghost in self.scene.snapshot.earlier[:1]:
            if ghost.position == 1 and whole.suits(ghost, whole.slot):
                bound, name = whole.bound(ghost, ghost.before), bound_name(ghost.scenario)
                level, stroke = [ghost.before.objective] * 2, Stroke(theme.bound, 4)
                yield Line(whole.x[[0, -1]], level, Stroke(theme.muted, 1, DOTTED), part=BOUND)
                yield Line(whole.x, bound, stroke, part=BOUND, legend=name, meaning=f"the {name}")
                yield Dots(x, np.interp(x, whole.x, bound), 0.85, theme.bound, part=BOUND)

    def _stairs(self) -> Array:
        """Return the path as far as it has got, with shape (2, points)."""
        climb, snapshot, done = self.climb, self.scene.snapshot, self.scene.progress
        x, top = climb.x[climb.start], climb.bound[climb.start]
        foot = top - (climb.closed_gap or 0)
        lifted = foot + (top - foot) * (done if snapshot.after_e_step else 1)
        pieces = [staircase.stairs(self.whole, snapshot)] if self.whole else []
        pieces.append(np.array([[x, x], [foot, lifted]]))
        if snapshot.after_m_step and not climb.too_small:
            to = x + done * (climb.x[climb.end] - x)
            pieces.append(staircase.between(climb.x, climb.bound, x, to))
        return np.concatenate(pieces, axis=1)

    def _gains(self) -> Iterator[Mark]:
        canvas, climb, theme, x = (
            self.canvas,
            self.climb,
            self.scene.look.theme,
            self.climb.x[self.climb.end],
        )
        old, top, new = (
            climb.bound[climb.start],
            climb.bound[climb.end],
            climb.likelihood[climb.end],
        )
        yield Line([x, x], [canvas.y.low, new], Stroke(theme.faint, 1, DOTTED), part=LIKELIHOOD)
        yield Dots(x, new, 0.8, theme.text, part=LIKELIHOOD)
        yield self._height_label(x, new)
        if canvas.hides("gap"):
            return
        yield from self._measure(
            (x, top, new), f"{self._gap} {climb.written(climb.gap)}", theme.warning, GAP
        )
        yield Line(
            [climb.x[climb.start], x], [old, old], Stroke(theme.muted, 1, DOTTED), part=BOUND
        )
        what = "bound rises" if self.scene.is_staged else "gain in Q"
        gain = f"{what} {climb.written(climb.q_gain)}"
        arch = abs(canvas.pixel(x, old).x - canvas.pixel(climb.x[climb.start], old).x)
        yield from self._measure((x, old, top), gain, theme.bound, BOUND, arch)

    def _onward(self, x: float) -> int:
        """Return 1 or −1: the side of `x` that is away from the stairs, or that has room."""
        if (whole := self.whole) is None:
            return 1 if self.canvas.x.share(x) < 0.75 else -1
        start = value_at(self.scene.snapshot.history.states[0].parameters, whole.slot)
        return 1 if start <= whole.x[whole.likelihood.argmax()] else -1

    def _height_label(self, x: float, height: float) -> Label:
        canvas, snapshot = self.canvas, self.scene.snapshot
        decimals = max(numbers.likelihood_decimals(height), 2 - numbers.magnitude(canvas.y.span))
        words = f"{objective_of(snapshot.scenario).symbol} = {numbers.fixed(height, decimals)}"
        at, way = canvas.pixel(x, height), -1 if canvas.x.share(x) < 0.5 else 1
        sides: list[Side] = [(way, -1), ABOVE, BELOW]
        if self.whole and not snapshot.position:  # it has a handle
            at, sides = at.moved(-1.3 * way * canvas.look.em, 0), [(-way, 0), ABOVE]
        elif abs(canvas.x.share(x) - 0.5) > 0.35:  # outside the curve there is no room
            sides = [(-way, 1), ABOVE, BELOW]
        return Label(words, [at], canvas.look.theme.text, sides, part=LIKELIHOOD, in_pixels=True)

    def _measure(
        self,
        ends: tuple[float, float, float],
        words: str,
        colour: Colour,
        part: Part,
        arch: float | None = None,
    ) -> Iterator[Mark]:
        """Yield a brace at x from one height to another, with its words.

        Those of a small step would cover the peak of the staircase, so they go to the empty corner.
        Those of the bound's gain go under its arch, whose width in pixels is `arch`.
        """
        canvas, (x, low, high), em = self.canvas, ends, self.canvas.look.em
        top, bottom, way = canvas.pixel(x, high), canvas.pixel(x, low), self._onward(x)
        is_small = abs(bottom.y - top.y) < (1.2 if part is GAP and self.scene.is_staged else 3) * em
        is_under = bool(self.whole and arch and not is_small)
        side = -way if is_under else way
        across, down = _brace(canvas, top, bottom, side)
        if abs(bottom.y - top.y) > canvas.look.px(0.4):  # a smaller one would be a blot
            yield Line(across, down, Stroke(colour, 1.7), part=part, in_pixels=True)
        tip = Point(across[len(across) // 2], down[len(down) // 2])
        if self.whole and is_small:
            at = Point(
                0.8 * em if way > 0 else canvas.width - 0.8 * em,
                (0.8 if arch is None else 2.2) * em,
            )
            yield Caption(words, at, colour, bold=True, align=-way, part=part)
        elif arch and is_under:
            ways, width_of = ([words], words.rsplit(" ", 1)), partial(canvas.text_width, bold=True)
            lines = next(
                (it for it in ways if max(map(width_of, it)) < arch - 3 * em), words.split()
            )
            for rank, line in enumerate(lines, 1 - len(lines)):
                at = Point(tip.x, bottom.y - (0.85 - 1.25 * rank) * em)
                yield Caption(line, at, colour, bold=True, align=way, part=part)
        else:
            sides = [(side, 0), (side, 1)]
            yield Label(
                words, [tip], colour, sides, bold=True, is_whole=True, part=part, in_pixels=True
            )

    def _handle(self, whole: LikelihoodCurve, x: float, y: float) -> Iterator[Mark]:
        """Yield a ring with an arrow to each side."""
        canvas, accent, part = (
            self.canvas,
            self.canvas.look.theme.accent,
            Part("handle", within=FOCUS),
        )
        at, em = canvas.pixel(x, y), canvas.look.em

        def drag(path: Sequence[Point]) -> DragEdit | None:
            value = whole.within_reach(canvas.value_at(carried(at, path))[0])
            return DragEdit(partial(with_values, changes={whole.slot: value})) if path[1:] else None

        target = Target(cursor=Cursor.SIDEWAYS, press=[Grab()], drag=drag)
        yield Handle(x, y, lambda: target, Stroke(accent, 2.6), 1.25, reach=1.5, part=part)
        for way in (-1, 1):
            across, down = way * np.array([1.05, 1.45, 1.05]), np.array([-0.4, 0, 0.4])
            yield Line(
                at.x + em * across, at.y + em * down, Stroke(accent, 2), part=part, in_pixels=True
            )


def _brace(canvas: Canvas, top: Point, bottom: Point, side: int) -> tuple[Array, Array]:
    """Return its pixels: four quarter circles, joined by straight lines."""
    along, length, curl = np.linspace(0, 1, 161), abs(bottom.y - top.y), canvas.look.px(0.4)
    radius = max(min(curl, length / 4), 1e-6)
    to_end, to_tip = (
        np.minimum(distance * length / radius, 1)
        for distance in (0.5 - abs(along - 0.5), abs(along - 0.5))
    )
    depth = curl * (1 + np.sqrt(1 - (1 - to_end) ** 2) - np.sqrt(1 - (1 - to_tip) ** 2))
    return top.x + side * (canvas.look.px(0.55) + depth), top.y + along * (bottom.y - top.y)
