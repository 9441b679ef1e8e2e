"""Why it climbs: the lower bound is lifted to ℓ, and then walked up."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF

from emstudio.explain.core.notes import bound_name
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import around
from emstudio.explain.views import climb as climbing
from emstudio.explain.views.climb import Climb
from emstudio.models.parameters import Slot
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import ABOVE, BELOW, DASHED, DOTTED, LEFT, RIGHT, Colour, Plot
from emstudio.ui.kit.theme import mix
from emstudio.ui.panels.panel import Scene
from emstudio.ui.panels.study_panel import Request, SlotChooser, StudyPanel
from emstudio.ui.state.intents import Intents


class ClimbPanel(StudyPanel):
    """Shows how the E-step lifts the lower bound to ℓ, and the M-step climbs that bound."""

    caption_ems = 5.9

    def __init__(self, intents: Intents) -> None:
        self.along = SlotChooser("Along", "the whole step", self._choose)
        super().__init__("Why it climbs", intents, self.along)

    @property
    def _slot(self) -> Slot | None:
        return self._slots[0] if self._is_only_one else next(iter(self._wanted), None)

    def draw_study(self, scene: Scene) -> None:
        snapshot, plot = scene.snapshot, self.plot
        slots = self._slots
        self.along.offer(
            snapshot.scenario,
            slots if self._slot and len(slots) == 1 else [None, *slots],
            self._slot,
        )
        climb: Climb | None = self._deferred.get(*self._request(snapshot), self.redraw)
        if climb is None:
            self.show_nothing(scene)
            return
        across = around(climb.x[0], climb.x[-1], 0).padded(0.02, 0.02)
        title = climbing.axis_title(snapshot, climb)
        plot.set_axes(scene.look, across, climb.heights(), title, "Log-likelihood", gutter=4.6)
        with plot.drawing():
            self.legend.show_entries(scene.look, _draw(plot, scene, climb))
        self.caption.show_markdown(scene.look, climbing.caption(snapshot, climb))

    def look_ahead(self, scene: Scene) -> None:
        if self._slots and (climb := self._deferred.prepare(*self._request(scene.snapshot))):
            self.caption.prepare(climbing.caption(scene.snapshot, climb))

    def _request(self, snapshot: Snapshot) -> Request:
        model = snapshot.scenario.model
        return (
            (snapshot.before, self._slot),
            partial(climbing.climb_for, snapshot, self._slot),
            climbing.POINTS * model.cost,
        )

    def _choose(self, slot: Slot | None) -> None:
        self.plot_along([slot] if slot else [])


def _draw(plot: Plot, scene: Scene, climb: Climb) -> list[Entry]:
    snapshot, theme = scene.snapshot, scene.look.theme
    done = float(np.clip(scene.picture.position - snapshot.position + 1, 0, 1))
    x, start, end = climb.x, climb.start, climb.end
    legend: list[Entry] = [("log-likelihood ℓ", likelihood := plot.pen(theme.text, 2.2))]
    if snapshot.position:
        lower = np.full_like(x, plot.y_scale.low) if climb.old_bound is None else climb.old_bound
        if climb.old_bound is not None:
            legend.insert(
                0, ("old bound", pen := plot.pen(mix(theme.bound, theme.card, 0.4), 1.6, DASHED))
            )
            plot.line(x, lower, pen)
        bound = climb.bound
        if snapshot.after_e_step and done < 1:
            floor = plot.y_scale.value(-3)
            bound = (1 - done) * np.clip(lower, floor, bound) + done * np.maximum(bound, floor)
        legend.insert(0, (bound_name(snapshot.scenario), pen := plot.pen(theme.bound, 4)))
        plot.line(x, bound, pen)
    plot.line(x, climb.likelihood, likelihood)
    here = x[start], climb.likelihood[start]
    plot.line([here[0]] * 2, [plot.y_scale.low, here[1]], plot.pen(theme.faint, 1, DOTTED))
    plot.dots(*here, 0.8, theme.text)
    if snapshot.after_m_step and not climb.too_small:
        now = x[start] + done * (x[end] - x[start])
        if done == 1:
            _draw_gains(plot, scene, climb)
        plot.dots(now, np.interp(now, x, climb.bound), 0.8, theme.bound)
    elif snapshot.after_e_step and climb.closed_gap and not climb.too_small:
        what = "gain from reassigning" if snapshot.scenario.hard else "KL gap closed"
        closed, top = f"{what} {numbers.significant(climb.closed_gap, 4)}", climb.bound[start]
        _brace(plot, here[0], top - climb.closed_gap, top, closed, theme.warning, RIGHT)
    _name_point(plot, *here)
    return legend


def _draw_gains(plot: Plot, scene: Scene, climb: Climb) -> None:
    theme, x = scene.look.theme, climb.x[climb.end]
    old, top, new = (
        climb.bound[climb.start],
        climb.bound[climb.end],
        climb.likelihood[climb.end],
    )
    guide = plot.pen(theme.faint, 1, DOTTED)
    plot.line([climb.x[climb.start], x], [old, old], plot.pen(theme.muted, 1, DOTTED))
    plot.line([x, x], [plot.y_scale.low, new], guide)
    side = RIGHT if plot.x_scale.share(x) < 0.75 else LEFT
    _brace(plot, x, old, top, f"gain in Q {climb.written(climb.q_gain)}", theme.bound, side)
    _brace(plot, x, top, new, f"KL gap {climb.written(climb.gap)}", theme.warning, side)
    plot.dots(x, new, 0.8, theme.text)
    _name_point(plot, x, new)


def _name_point(plot: Plot, x: float, height: float) -> None:
    decimals = max(numbers.likelihood_decimals(height), 2 - numbers.magnitude(plot.y_scale.span))
    words = f"ℓ = {numbers.fixed(height, decimals)}"
    corner = (-1, -1) if plot.x_scale.share(x) < 0.5 else (1, -1)
    plot.text(words, plot.pixel(x, height), plot.look.theme.text, [corner, ABOVE, BELOW])


def _brace(
    plot: Plot, x: float, low: float, high: float, words: str, colour: Colour, side: tuple[int, int]
) -> None:
    top, bottom = plot.pixel(x, high), plot.pixel(x, low)
    along = np.linspace(0, 1, 161)
    length, curl = abs(bottom.y() - top.y()), plot.look.px(0.4)
    # Four quarter circles, joined by straight lines.
    radius = max(min(curl, length / 4), 1e-6)
    to_end, to_tip = (
        np.minimum(distance * length / radius, 1)
        for distance in (0.5 - abs(along - 0.5), abs(along - 0.5))
    )
    depth = curl * (1 + np.sqrt(1 - (1 - to_end) ** 2) - np.sqrt(1 - (1 - to_tip) ** 2))
    across = top.x() + side[0] * (plot.look.px(0.55) + depth)
    down = top.y() + along * (bottom.y() - top.y())
    plot.line_in_pixels(across, down, plot.pen(colour, 1.7))
    plot.text(
        words, QPointF(across[80], down[80]), colour, [side, (side[0], 1)], bold=True, whole=True
    )
