"""How the rest of a picture looks while a lesson lights one part of it."""

from functools import lru_cache

from emstudio.explain.pictures.colours import Colour, contrast, faded, opacity_of
from emstudio.explain.pictures.look import Theme
from emstudio.explain.pictures.marks import Shades, Stroke
from emstudio.explain.pictures.shapes import Boxes, Path, RoundedBox, Shape, Symbols, Text

LEAST_KEPT, KEPT_IF_PALE = 0.45, 0.55
"""A strong colour keeps the first share of its opacity, and a pale one up to the second more."""


def dimmed(shape: Shape, theme: Theme) -> Shape:
    """Words turn grey and do not fade, since they must still be read."""

    def paler(colour: Colour) -> Colour:
        return _paler(colour, theme.card)

    def fainter(stroke: Stroke | None) -> Stroke | None:
        return stroke and stroke._replace(colour=paler(stroke.colour))

    match shape:
        case Text():
            return shape._replace(colour=faded(theme.muted, opacity_of(shape.colour)))
        case Boxes():
            return shape._replace(fill=paler(shape.fill))
        case Symbols(fill=shades):
            shades = shades and Shades([*map(paler, shades.colours)], shades.which)
            return shape._replace(stroke=fainter(shape.stroke), fill=shades)
        case Path(fill=fill) | RoundedBox(fill=fill):
            return shape._replace(stroke=fainter(shape.stroke), fill=fill and paler(fill))


@lru_cache(maxsize=1024)
def _paler(colour: Colour, ground: Colour) -> Colour:
    """What is pale already would vanish in a hall, if it faded as much as the rest."""
    kept = LEAST_KEPT + KEPT_IF_PALE / contrast(colour, ground) ** 2
    return faded(colour, kept * opacity_of(colour))
