"""A landscape's contours, as a ground for paths."""

from emstudio.explain.pictures.colours import mix
from emstudio.explain.views.landscape import Landscape
from emstudio.ui.kit.plot import Plot


def draw_contours(plot: Plot, view: Landscape, tint: str) -> None:
    theme, contours = plot.look.theme, view.contours
    for rank, contour in enumerate(contours, 1):
        fill = mix(theme.card, tint, 0.42 * (rank / len(contours)) ** 1.5)
        plot.area(contour.rings, fill, plot.pen(mix(fill, tint, 0.35), 1))
