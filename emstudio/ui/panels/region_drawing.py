"""A confidence region, on the landscape."""

import numpy as np

from emstudio.explain.views.landscape import Landscape
from emstudio.explain.views.sureness import Region, interval_text
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import ABOVE, BELOW, DASHED, DOTTED, LEFT, RIGHT, Plot

TICK = 0.025
"""Half the height of an interval's ends, as a share of the plot's."""


def draw_region(plot: Plot, view: Landscape, region: Region, peak: float) -> list[Entry]:
    """`peak` is ℓ at its centre. Returns the legend."""
    colour, legend = plot.look.theme.right, list[Entry]()
    if len(region.slots) == 2:
        with plot.part("region"):
            plot.curve(region.outline, plot.pen(colour, 3))
            around = region.outline[:, np.argsort(-region.outline[1])[::12]].T
            at, *others = (plot.pixel(x, y) for x, y in around)
            plot.text("95% region", at, colour, bold=True, or_at=others)
        return legend
    if not plot.emphasis.hides("parabola"):
        with plot.part("parabola"):
            x = np.linspace(view.scales[0].low, view.scales[0].high, 600)
            plot.line(x, region.parabola(x, peak), pen := plot.pen(colour, 2, DASHED))
        legend.append(("parabola", pen))
    ends, up = region.outline[0], plot.y_scale
    level = up.value(0.1)
    with plot.part("region"):
        plot.line(ends, [level, level], plot.pen(colour, 3))
        for end, height in zip(ends, region.parabola(ends, peak), strict=True):
            plot.line([end] * 2, level + TICK * up.span * np.array([-1, 1]), plot.pen(colour, 3))
            with plot.backdrop():
                plot.line([end] * 2, [level, height], plot.pen(colour, 1.2, DOTTED))
        words, at = f"95%: {interval_text(region)}", plot.pixel(region.centre[0], level)
        plot.text(words, at, colour, [BELOW, ABOVE, RIGHT, LEFT], bold=True, whole=True)
    return legend
