"""One observation's shares as a split bar, with a knob on each cut."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, qGray

from emstudio.explain.kinds.mixture import jensen
from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.pictures.look import LIGHT
from emstudio.explain.pictures.scene import Scene
from emstudio.models.mixture.labels import label_of
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.plot import Plot

BAR_EMS = 4.8
"""The height of the bar, with the words above it."""


def bar_in(area: QRectF, em: int) -> QRectF:
    """The bar itself, lined up with the plot above it."""
    return QRectF(area.left() + em, area.bottom() - 2.6 * em, area.width() - 2.2 * em, 1.9 * em)


def is_labelled(scene: Scene, observation: Observation) -> bool:
    """Its shares are then nobody's to move."""
    return label_of(scene.snapshot.scenario.data.sample, observation.row) is not None


def draw_bar(plot: Plot, scene: Scene, bar: QRectF, observation: Observation) -> None:
    look, theme, em = plot.look, plot.look.theme, plot.look.em
    metrics, middle = QFontMetricsF(font_of(look, 0.93, bold=True)), bar.center().y()
    cuts = bar.left() + bar.width() * jensen.dividers(observation.shares)
    edges, names = [bar.left(), *cuts, bar.right()], scene.snapshot.scenario.names
    is_found = observation.is_closed and not scene.emphasis.hides("gap")
    for j, share in enumerate(observation.shares):
        piece = QRectF(edges[j], bar.top(), edges[j + 1] - edges[j], bar.height())
        ink = LIGHT.card if qGray(QColor(look.colour(j)).rgb()) < 115 else LIGHT.text
        choices = f"{names[j]}  {share:.1%}", f"{share:.1%}", f"{share:.0%}"
        room = piece.width() - 1.4 * em
        with plot.part("share", j):
            plot.panel(piece, look.colour(j))
            if words := next((it for it in choices if metrics.horizontalAdvance(it) < room), ""):
                plot.caption(words, piece.center(), ink, bold=True)
    with plot.part("share"):
        for cut in [] if is_labelled(scene, observation) else cuts:
            knob = QRectF(cut - 0.42 * em, bar.top() - 0.3 * em, 0.84 * em, bar.height() + 0.6 * em)
            rim = plot.pen(theme.right if is_found else theme.text, 2.6 if is_found else 1.6)
            plot.panel(knob, theme.card, rim, 0.42 * em)
            ridge = middle + em * np.array([-0.4, 0.4])
            plot.line_in_pixels(np.full(2, cut), ridge, plot.pen(theme.muted, 1.4))
            plot.grip(QPointF(cut, middle))
        words = metrics.elidedText(
            _title(scene, observation), Qt.TextElideMode.ElideRight, bar.width()
        )
        at = QPointF(bar.left(), bar.top() - 1.15 * em)
        plot.caption(words, at, theme.right if is_found else theme.muted, align=-1)


def _title(scene: Scene, observation: Observation) -> str:
    snapshot = scene.snapshot
    if is_labelled(scene, observation):
        return "■ Its label is known, so it has no gap"
    if observation.is_closed and not scene.is_staged:
        return "These shares are the responsibilities"
    if observation.row in scene.own:
        return "Your shares"
    whose = f"The shares from E-step {snapshot.iteration:,}" if snapshot.position else "Even shares"
    return whose if scene.is_staged or scene.look.on_paper else f"{whose}: drag to close the gap"
