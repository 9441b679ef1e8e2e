"""What the data panels of every kind draw, or leave out, in the same way."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor

from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.models.parameters import Array
from emstudio.scenarios.naming import Name, Named
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import DOTTED, Colour, Plot
from emstudio.ui.kit.plot_titles import Titles
from emstudio.ui.state.intents import Intents

THE_COLUMN = Name(Named.COLUMN)


def offer_renaming(plot: Plot, intents: Intents, **names: Name) -> Titles:
    """`names` says what the titles at the `bottom` and the `left` are."""
    titles = plot.renamable_titles()
    titles.names.update(names)
    titles.double_clicked.connect(intents.rename)
    return titles


def draw_handle(plot: Plot, at: QPointF, component: int, colour: Colour, is_centre: bool) -> None:
    """A ring moves its component, and a diamond stretches it."""
    size, symbol = (0.95, "o") if is_centre else (0.8, "d")
    with plot.part("handles", component):
        plot.dots(*plot.value_at(at), size, plot.look.theme.card, plot.pen(colour, 2), symbol)
        plot.grip(at)


def blended(look: Look, plain: str, shares: Array, strength: Array | float) -> list[str]:
    """The rows' colours: `plain` at a strength of 0, and at 1 mixed by `shares`, shape (K, rows).

    `strength` is one number for all the rows, or one for each.
    """
    inks = map(QColor, (plain, *map(look.colour, range(len(shares)))))
    base, *own = np.array([(ink.redF(), ink.greenF(), ink.blueF()) for ink in inks])
    mixed = base + np.reshape(strength, (-1, 1)) * (shares.T @ np.array(own) - base)
    return [QColor.fromRgbF(*rgb).name() for rgb in mixed.clip(0, 1).tolist()]


def ghost_entries(plot: Plot) -> list[Entry]:
    """For a legend, unless the ghosts are hidden."""
    pen = plot.pen(plot.look.theme.muted, 1.5, DOTTED)
    return [] if plot.emphasis.hides("before") else [("before this step", pen)]


def offers_links(scene: Scene) -> bool:
    """Whether a panel shows Inspect and the like. On a lesson's stage the page says what to do."""
    return scene.look.controls and not scene.is_staged
