"""Each observation's responsibilities against its value."""

from functools import lru_cache

import numpy as np
from PySide6.QtGui import QBrush

from emstudio.explain.scale import Scale
from emstudio.ui.look import Look, mix
from emstudio.ui.panels.panel import Scene
from emstudio.ui.plot import ABOVE, DASHED, Plot

SHARE_SCALE = Scale(0, 1).padded(0.09, 0.09)
SHADES = 24


def share_title(scene: Scene) -> str:
    scenario = scene.snapshot.scenario
    return f"P({scenario.names[0]})" if scenario.k == 2 else "Probability"


def draw_responsibilities(plot: Plot, scene: Scene) -> None:
    look, picture, chart = scene.look, scene.picture, scene.snapshot.chart
    x, theme = chart.dot_x, look.theme
    size = 0.8 if len(x) <= 30 else 0.5 if len(x) <= 500 else 0.36
    ends = [chart.scale.low, chart.scale.high]
    plot.line(ends, [0.5, 0.5], plot.pen(theme.faint, 1, DASHED))
    if picture.colour == 0:
        plot.dots(x, picture.dots[0], size, theme.faint)
        middle = plot.pixel(chart.scale.value(0.5), 0.56)
        plot.text("Unknown until the first E-step", middle, theme.muted, [ABOVE], whole=True)
    elif len(picture.dots) == 2:  # the second is 1 minus the first, so one dot says both
        shades = _shades(look, round(picture.colour, 1))
        fills = [shades[at] for at in np.rint(picture.dots[0] * SHADES).astype(int)]
        plot.dots(x, picture.dots[0], size, fills)
    else:
        for j, shares in enumerate(picture.dots):
            plot.dots(x, shares, size, mix(theme.faint, look.colour(j), round(picture.colour, 1)))


@lru_cache(maxsize=32)
def _shades(look: Look, colour: float) -> list[QBrush]:
    blends = (mix(look.colour(1), look.colour(0), at / SHADES) for at in range(SHADES + 1))
    return [QBrush(mix(look.theme.faint, blend, colour)) for blend in blends]
