"""The states of a chain as discs, with an arrow for each move, as thick as it is likely."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF
from PySide6.QtGui import QFontMetricsF

from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import markup, numbers
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.plot import ABOVE, BELOW, CENTRED, Colour, Plot

Path = NDArray[Any]
MOST_LABELLED = 4
"""With more states than this, only likely arrows have a number; the table has them all."""
ALONG = np.linspace(0, 1, 31)


def draw_transitions(plot: Plot, scene: Scene) -> None:
    """Points are complex numbers here, in pixels."""
    look, scenario, chances = scene.look, scene.snapshot.scenario, scene.pose.theta["transition"]
    k, wide, tall = scenario.k, plot.box.width(), plot.box.height()
    radius = min(look.px(1.9 if k <= 3 else 1.1), tall / (3.4 if k <= 2 else 5.5), wide / 10)
    offset = 0.5 if k > 2 and k % 2 == 0 else 0.0
    outwards = -np.exp(2j * np.pi * (np.arange(k) + offset) / k)
    outwards = outwards * (1j if k > 2 and k % 2 else 1)
    # A loop's number stands beside it, unless that would push the states together.
    is_roomy = wide / 2 - look.px(2.6) > 5.6 * radius
    margin = 2.6 * radius + (look.px(2.6) if is_roomy else 0)
    reach = min(wide / 2 - margin, look.px(9)), tall / 2 - 1.3 * radius
    centres = complex(wide, tall) / 2 + outwards.real * reach[0] + 1j * outwards.imag * reach[1]
    labels = []
    for a, b in np.argwhere(chances > 0).tolist():  # an impossible move has no arrow
        side = 1 if outwards[a].real > 1e-9 else -1
        path = _loop(centres[a], side, radius) if a == b else _arc(centres[a], centres[b], radius)
        _arrow(plot, path, chance := float(chances[a, b]), look.colour(a))
        if k <= MOST_LABELLED or chance >= 0.25:
            middle = path[len(path) // 2]
            if a == b and is_roomy:
                middle += side * look.px(1.7)
            elif a == b:
                way = 1j if outwards[a].imag < -1e-9 else -1j  # towards the middle, or else up
                middle += -side * 0.5 * radius + way * (0.8 * radius + look.px(0.7))
            else:  # outside the bend of its arrow
                bend = middle - (path[0] + path[-1]) / 2
                way = bend / max(abs(bend), 1e-9)
                middle += complex(way.real * look.px(1.6), way.imag * look.px(1))
            labels.append((numbers.fixed(chance, 2), middle, a))
    widest = max(map(QFontMetricsF(font_of(look, 0.93, True)).horizontalAdvance, scenario.names))
    shrunk = min(1.75 * radius / max(widest, 1), 1)
    fits = shrunk > 0.74
    for j, name in enumerate(scenario.names if fits else markup.subscripts(scenario)):
        at = QPointF(centres[j].real, centres[j].imag)
        pen = plot.pen(look.colour(j), 2.2)
        plot.dots(*plot.value_at(at), 2 * radius / look.em, look.theme.card, pen)
        plot.caption(name, at, look.ink(j), 0.93 * shrunk if fits else 0.93, bold=True)
    for words, point, j in labels:
        plot.text(words, QPointF(point.real, point.imag), look.ink(j), [CENTRED, ABOVE, BELOW])


def _arc(start: complex, end: complex, radius: float) -> Path:
    way = (end - start) / max(abs(end - start), 1e-9)
    turn = np.exp(0.45j)
    first, last = start + 1.1 * radius * way / turn, end - 1.15 * radius * way * turn
    bulge = -1j * way * min(0.12 * abs(end - start), radius / 2)
    return first + ALONG * (last - first) + 4 * ALONG * (1 - ALONG) * bulge


def _loop(centre: complex, side: int, radius: float) -> Path:
    return centre + side * radius * (1.55 + 0.75 * np.exp(1j * (2 * ALONG - 1) * 2.45))


def _arrow(plot: Plot, path: Path, chance: float, colour: Colour) -> None:
    width = 0.8 + 5.5 * chance
    ink = mix(plot.look.theme.card, colour, 0.3 + 0.7 * min(4 * chance, 1))
    head = plot.look.em * (0.45 + width / 11)
    shaft = path[
        : max(int(np.flatnonzero(abs(path - path[-1]) > 0.8 * head).max(initial=1)) + 2, 2)
    ]
    way = path[-1] - path[max(len(shaft) - 3, 0)]
    way /= max(abs(way), 1e-9)
    plot.line_in_pixels(shaft.real, shaft.imag, plot.pen(ink, width))
    corners = path[-1] - head * way * np.array([0, 1 + 0.55j, 1 - 0.55j, 0])
    plot.line_in_pixels(corners.real, corners.imag, plot.pen(ink, 0.5))  # which labels keep off
    ring = np.column_stack([corners.real / plot.box.width(), 1 - corners.imag / plot.box.height()])
    plot.area([ring], ink, plot.pen(faded(ink, 0), 0))
