"""The two pictures of a race."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt

from emstudio.experiments.race import FINISH, Race, Racer
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.look import Look
from emstudio.explain.text import numbers
from emstudio.explain.views import race
from emstudio.explain.views.landscape import Landscape
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.kit.plot import ABOVE, BELOW, DASHED, LEFT, RIGHT, SOLID, Plot
from emstudio.ui.panels.contours import draw_contours


@dataclass(frozen=True)
class Style:
    """How a racer is drawn. Its `rank` is among the colours that no component has."""

    rank: int
    marker: str
    breadth: float = 1
    line: Qt.PenStyle = SOLID


STYLES = {
    "gradient": Style(2, "t1"),
    "em": Style(0, "o", breadth=1.8),
    "newton": Style(1, "s"),
    "squarem": Style(3, "d", line=DASHED),
}
"""From the bottom up. EM must show from under SQUAREM, which often takes the same road."""
SHORTEST_STEP, FALLS_APART = 0.55, 1.3
"""In ems. Marks that were any closer would only blot the line."""
MOST_FALLS = 16


def draw_map(plot: Plot, look: Look, scenario: Scenario, result: Race, ground: Landscape) -> None:
    theme, slots, is_map = look.theme, ground.slots, len(ground.slots) == 2
    up = ground.scales[1] if is_map else ground.height_scale()
    across_title, up_title = race.axis_titles(scenario, ground)
    plot.set_axes(look, ground.scales[0], up, across_title, up_title)
    paths = {key: race.places(racer.path, slots) for key, racer in result.racers.items()}
    in_sight = [key for key in paths if not plot.emphasis.hides(key)]
    with plot.drawing():
        if is_map:
            draw_contours(plot, ground, theme.muted)
        else:
            plot.line(ground.grids[0], ground.heights, plot.pen(theme.faint, 2))
        for key in STYLES:
            racer = result.racers[key]
            with plot.part(key):
                fallen = race.places([visit for _, visit in racer.falls], slots)
                _draw_falls(plot, racer, race.places(race.falls_from(racer), slots), fallen)
                _draw_line(plot, racer, paths[key])
                others = [paths[each] for each in in_sight if each != key]
                at, *or_at = (plot.pixel(*xy) for xy in _loneliest(plot, paths[key], others))
                name = numbers.capitalised(race.NAMES[key])
                plot.text(name, at, _colour(look, racer), bold=True, or_at=or_at)
        _mark(plot, "start", paths["em"][:, 0], 0.9, "o")
        if result.peak:
            _mark(plot, race.top_name(result), race.places([result.peak], slots)[:, 0], 1.3, "star")


def draw_passes(plot: Plot, look: Look, scenario: Scenario, result: Race) -> None:
    across, theme = race.pass_scale(result), look.theme
    titles = "Passes over the data (log scale)", race.level_title(scenario, result)
    plot.set_axes(look, across, race.level_scale(result), *titles)
    with plot.drawing():
        if result.peak:
            line = -np.log10(FINISH)
            plot.line([across.low, across.high], [line, line], plot.pen(theme.faint, 1, DASHED))
            plot.text("finish", plot.pixel(across.low, line), theme.muted, [(1, 1)], optional=True)
        for key in STYLES:
            with plot.part(key):
                _draw_climb(plot, result, result.racers[key])


def _draw_climb(plot: Plot, result: Race, racer: Racer) -> None:
    colour, x = _colour(plot.look, racer), np.log10(np.arange(1, racer.passes + 1))
    points = np.array([x, race.levels(result, race.held_heights(racer))])
    at = np.array([number - 1 for number, _ in racer.falls], int)
    lows = race.levels(result, [visit.height for _, visit in racer.falls])
    fallen = np.array([x[at], np.maximum(lows, plot.y_scale.value(0.02))])
    _draw_falls(plot, racer, points[:, at - 1], fallen)
    _draw_line(plot, racer, points)
    fill, end = colour if result.has_arrived(racer) else plot.look.theme.card, points[:, -1]
    plot.dots(end[0], end[1], 0.9, fill, plot.pen(colour, 2), STYLES[racer.key].marker)
    sides = [ABOVE, (-1, -1), (1, -1), RIGHT, LEFT, BELOW]
    # The finishers stand so close that a line to one name would run through another.
    words = race.tag(result, racer)
    plot.text(words, plot.pixel(*end), colour, sides, bold=True, whole=True, leader=False)


def _draw_line(plot: Plot, racer: Racer, points: Array) -> None:
    colour, style = _colour(plot.look, racer), STYLES[racer.key]
    plot.curve(points, plot.pen(colour, 2.2 * style.breadth, style.line))
    steps = abs(np.diff(_in_pixels(plot, points)))
    x, y = points[:, 1:][:, steps >= plot.look.px(SHORTEST_STEP)]
    plot.dots(x, y, 0.5 + 0.12 * style.breadth, colour, symbol=style.marker)


def _draw_falls(plot: Plot, racer: Racer, origins: Array, ends: Array) -> None:
    colour = _colour(plot.look, racer)
    with plot.part("falls"):
        for at in _spaced(plot, ends, FALLS_APART)[:MOST_FALLS]:
            trial = np.column_stack([origins[:, at], ends[:, at]])
            plot.curve(trial, plot.pen(faded(colour, 0.6), 1.1))
            plot.dots(ends[0, at], ends[1, at], 0.9, colour, symbol="x")


def _mark(plot: Plot, words: str, place: Array, ems: float, symbol: str) -> None:
    theme = plot.look.theme
    plot.dots(place[0], place[1], ems, theme.card, plot.pen(theme.text, 1.6), symbol)
    plot.text(words, plot.pixel(*place), theme.text)


def _colour(look: Look, racer: Racer) -> str:
    return look.peak_colour(STYLES[racer.key].rank)


def _spaced(plot: Plot, points: Array, ems: float) -> list[int]:
    """Which of them to mark, if no two marks may be closer than `ems`."""
    pixels, kept = _in_pixels(plot, points), []
    is_free = np.isfinite(pixels)
    while is_free.any():
        kept.append(at := int(is_free.argmax()))
        is_free &= abs(pixels - pixels[at]) >= plot.look.px(ems)
    return kept


def _loneliest(plot: Plot, path: Array, others: Sequence[Array]) -> Array:
    """Places on `path` for its name, a row each. Those far from all else come first."""
    places = _evenly_along(plot, path, 24)[:, 2:-2]
    crowd = [path[:, [0, -1]], *(_evenly_along(plot, other, 80) for other in others)]
    theirs = _in_pixels(plot, np.hstack(crowd))
    room = abs(_in_pixels(plot, places)[:, None] - theirs).min(axis=1)
    return places.T[np.argsort(-room, kind="stable")]


def _evenly_along(plot: Plot, path: Array, count: int) -> Array:
    gone = np.append(0, np.cumsum(abs(np.diff(_in_pixels(plot, path)))))
    return np.array([np.interp(np.linspace(0, gone[-1], count), gone, row) for row in path])


def _in_pixels(plot: Plot, points: Array) -> Array:
    """As complex numbers, whose `abs` is a distance. A wild trial is pulled in."""
    with np.errstate(over="ignore"):
        across, up = plot.x_scale.share(points[0]), plot.y_scale.share(points[1])
    return across.clip(-3, 4) * plot.box.width() + 1j * up.clip(-3, 4) * plot.box.height()
