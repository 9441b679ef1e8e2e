"""The two pictures of a race: the paths on the landscape, and ℓ against passes over the data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emstudio.experiments.race import FINISH, Race, Racer
from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.colours import Colour, faded
from emstudio.explain.pictures.marks import (
    ABOVE,
    BELOW,
    DASHED,
    FOCUS,
    LEFT,
    RIGHT,
    SOLID,
    Dash,
    Dots,
    Label,
    Line,
    Mark,
    Part,
    Stroke,
    Symbol,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.text import numbers
from emstudio.explain.views import race
from emstudio.explain.views.landscape import Landscape
from emstudio.explain.views.landscape_picture import ground_marks
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Style:
    """How a racer is drawn. Its `rank` is among the colours that no component has."""

    rank: int
    symbol: Symbol
    breadth: float = 1
    dash: Dash = SOLID


STYLES = {
    "gradient": Style(2, Symbol.UP),
    "em": Style(0, Symbol.CIRCLE, breadth=1.8),
    "newton": Style(1, Symbol.SQUARE),
    "squarem": Style(3, Symbol.DIAMOND, dash=DASHED),
}
"""From the bottom up. EM must show from under SQUAREM, which often takes the same road."""
SHORTEST_STEP, FALLS_APART = 0.55, 1.3
"""In ems. Marks that were any closer would only blot the line."""
MOST_FALLS = 16


def race_map(canvas: Canvas, scenario: Scenario, result: Race, ground: Landscape) -> Picture:
    theme, slots, (across, up) = canvas.look.theme, ground.slots, race.axis_titles(scenario, ground)
    heights = ground.scales[1] if len(slots) == 2 else ground.height_scale()
    canvas = canvas.with_axes(Axis(ground.scales[0], across), Axis(heights, up))
    paths = {key: race.places(racer.path, slots) for key, racer in result.racers.items()}
    marks = [*ground_marks(canvas, ground, theme.muted, Stroke(theme.faint, 2))]
    for key in STYLES:
        racer, name = result.racers[key], numbers.capitalised(race.NAMES[key])
        fallen = race.places([visit for _, visit in racer.falls], slots)
        marks += _falls(canvas, racer, race.places(race.falls_from(racer), slots), fallen)
        marks += _path(canvas, racer, paths[key])
        others = [path for each, path in paths.items() if each != key and not canvas.hides(each)]
        places = _loneliest(canvas, paths[key], others).tolist()
        marks.append(
            Label(name, places, _colour(canvas, racer), bold=True, part=Part(key), is_detail=True)
        )
    marks += _landmark(canvas, "start", paths["em"][:, 0], 0.9, Symbol.CIRCLE)
    if result.peak:
        peak = race.places([result.peak], slots)[:, 0]
        marks += _landmark(canvas, race.top_name(result), peak, 1.3, Symbol.STAR)
    return Picture(canvas, marks)


def race_passes(canvas: Canvas, scenario: Scenario, result: Race) -> Picture:
    across, theme, marks = race.pass_scale(result), canvas.look.theme, list[Mark]()
    up = Axis(race.level_scale(result), race.level_title(scenario, result))
    canvas = canvas.with_axes(Axis(across, "Passes over the data (log scale)"), up)
    if result.peak:
        line = -np.log10(FINISH)
        marks.append(Line([across.low, across.high], [line, line], Stroke(theme.faint, 1, DASHED)))
        marks.append(Label("finish", [(across.low, line)], theme.muted, [(1, 1)], is_optional=True))
    for key in STYLES:
        marks += _climb(canvas, result, result.racers[key])
    return Picture(canvas, marks)


def _climb(canvas: Canvas, result: Race, racer: Racer) -> Iterator[Mark]:
    colour, x, part = (
        _colour(canvas, racer),
        np.log10(np.arange(1, racer.passes + 1)),
        Part(racer.key),
    )
    points = np.array([x, race.levels(result, race.held_heights(racer))])
    at = np.array([number - 1 for number, _ in racer.falls], int)
    lows = race.levels(result, [visit.height for _, visit in racer.falls])
    yield from _falls(
        canvas, racer, points[:, at - 1], np.array([x[at], np.maximum(lows, canvas.y.value(0.02))])
    )
    yield from _path(canvas, racer, points)
    fill, (last, top) = (
        colour if result.has_arrived(racer) else canvas.look.theme.card,
        points[:, -1],
    )
    yield Dots(last, top, 0.9, fill, Stroke(colour, 2), STYLES[racer.key].symbol, part=part)
    # The finishers stand so close that a line to one name would run through another.
    words, sides = race.tag(result, racer), [ABOVE, (-1, -1), (1, -1), RIGHT, LEFT, BELOW]
    yield Label(
        words, [(last, top)], colour, sides, bold=True, is_whole=True, has_leader=False, part=part
    )


def _path(canvas: Canvas, racer: Racer, points: Array) -> Iterator[Mark]:
    colour, style, part = _colour(canvas, racer), STYLES[racer.key], Part(racer.key)
    stroke = Stroke(colour, 2.2 * style.breadth, style.dash)
    yield Line(points[0], points[1], stroke, part=part, meaning=race.NAMES[racer.key])
    x, y = points[:, 1:][
        :, abs(np.diff(_in_pixels(canvas, points))) >= canvas.look.px(SHORTEST_STEP)
    ]
    yield Dots(x, y, 0.5 + 0.12 * style.breadth, colour, symbol=style.symbol, part=part)


def _falls(canvas: Canvas, racer: Racer, origins: Array, ends: Array) -> Iterator[Mark]:
    colour, part = _colour(canvas, racer), Part("falls", within=Part(racer.key))
    for at in _spaced(canvas, ends, FALLS_APART)[:MOST_FALLS]:
        x, y = np.column_stack([origins[:, at], ends[:, at]])
        yield Line(x, y, Stroke(faded(colour, 0.6), 1.1), part=part)
        yield Dots(x[1], y[1], 0.9, colour, symbol=Symbol.CROSS, part=part)


def _landmark(
    canvas: Canvas, words: str, place: Array, size: float, symbol: Symbol
) -> Iterator[Mark]:
    theme, (x, y) = canvas.look.theme, place
    yield Dots(x, y, size, theme.card, Stroke(theme.text, 1.6), symbol, part=FOCUS, meaning=words)
    yield Label(words, [(x, y)], theme.text, part=FOCUS, is_detail=True)


def _colour(canvas: Canvas, racer: Racer) -> Colour:
    return canvas.look.peak_colour(STYLES[racer.key].rank)


def _spaced(canvas: Canvas, points: Array, ems: float) -> list[int]:
    """Return which of them to mark, if no two marks may be closer than `ems`."""
    pixels, kept = _in_pixels(canvas, points), []
    is_free = np.isfinite(pixels)
    while is_free.any():
        kept.append(at := int(is_free.argmax()))
        is_free &= abs(pixels - pixels[at]) >= canvas.look.px(ems)
    return kept


def _loneliest(canvas: Canvas, path: Array, others: Sequence[Array]) -> Array:
    """Return places on `path` for its name, a row each. Those far from all else come first."""
    places = _evenly_along(canvas, path, 24)[:, 2:-2]
    crowd = [path[:, [0, -1]], *(_evenly_along(canvas, other, 80) for other in others)]
    room = abs(_in_pixels(canvas, places)[:, None] - _in_pixels(canvas, np.hstack(crowd))).min(
        axis=1
    )
    return places.T[np.argsort(-room, kind="stable")]


def _evenly_along(canvas: Canvas, path: Array, count: int) -> Array:
    gone = np.append(0, np.cumsum(abs(np.diff(_in_pixels(canvas, path)))))
    return np.array([np.interp(np.linspace(0, gone[-1], count), gone, row) for row in path])


def _in_pixels(canvas: Canvas, points: Array) -> Array:
    """Return them as complex numbers, whose `abs` is a distance."""
    across, down = canvas.pixels(points[0], points[1])
    pixels: Array = across + 1j * down
    return pixels
