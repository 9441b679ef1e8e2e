"""The two small tables beside the chord: Q for one observation, and its sum over all of them."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF

from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.kinds.mixture.jensen_sums import DECIMALS, Term, worked, written
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.models.parameters import Array
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.plot import Colour, Plot
from emstudio.ui.kit.widgets import shortened

LINE_EMS, TYPE_EMS = 1.6, 1.1
MOST_WORKED = 4
"""Components get a line each up to this many; beyond it the least likely get one together."""


@dataclass(frozen=True)
class Line:
    """A line of a table: a name on the left, and cells that are set from the right."""

    part: str
    cells: tuple[str, ...]
    colour: Colour
    is_total: bool = False
    is_marked: bool = False
    component: int | None = None


@dataclass(frozen=True)
class JensenTable:
    """A title, and the lines below it."""

    part: str
    title: str
    lines: list[Line]

    @property
    def ems(self) -> float:
        """Its height."""
        return LINE_EMS * (len(self.lines) + 1.15)


def working(scene: Scene, observation: Observation, density: str) -> JensenTable:
    look, theme, scenario = scene.look, scene.look.theme, scene.snapshot.scenario
    shown, terms = list(range(scenario.k)), observation.terms
    if scenario.k > MOST_WORKED:
        shown = sorted(np.argsort(observation.log_joint)[1 - MOST_WORKED :].tolist())
    lines = [Line("q", ("", f"share × ln(weight × {density})", ""), theme.muted)]
    for j in shown:
        cells = shortened(scenario.names[j], 14), worked(observation, j), written(terms[j])
        lines.append(Line("q", cells, look.ink(j), component=j))
    if len(rest := np.delete(terms, shown)):
        lines.append(Line("q", (f"the other {len(rest)}", "", written(rest.sum())), theme.muted))
    lines.append(Line("q", ("Q", "", written(observation.q)), theme.text, is_total=True))
    if not scene.emphasis.hides("entropy"):
        entropy = "+ entropy", "of the shares", written(observation.entropy)
        bound = "= bound", "the average of the logs", written(observation.bound)
        lines += [Line("entropy", entropy, theme.text), Line("entropy", bound, theme.bound, True)]
    return JensenTable("q", f"Q for this {scenario.words.observation.one}", lines)


def adding_up(scene: Scene, terms: list[Term], row: int) -> JensenTable:
    theme, total = scene.look.theme, terms[-1]
    largest = abs(total.log_likelihood)
    in_sums = DECIMALS if largest < 100 else 2 if largest < 1e4 else 1
    kept = (0, 1, 4) if scene.emphasis.hides("entropy") else range(5)
    titles = "", "Q", "+ entropy", "= bound", "ℓ"
    lines = [Line("sum", tuple(titles[at] for at in kept), theme.muted)]
    for term in terms:
        values = term.q, term.entropy, term.bound, term.log_likelihood
        decimals = DECIMALS if term.row is not None and abs(term.q) < 100 else in_sums
        cells = term.name, *(written(value, decimals) for value in values)
        colour = theme.text if term is total or term.row == row else theme.muted
        lines.append(
            Line("sum", tuple(cells[at] for at in kept), colour, term is total, term.row == row)
        )
    return JensenTable(
        "sum", f"Summed over the {scene.snapshot.scenario.words.observation.many}", lines
    )


def draw_table(plot: Plot, area: QRectF, table: JensenTable) -> None:
    look, theme, pitch = plot.look, plot.look.theme, LINE_EMS * plot.look.em
    ems, rights = _columns(plot, table, area.width())
    with plot.part(table.part):
        metrics = QFontMetricsF(font_of(look, 1, bold=True))
        title = metrics.elidedText(table.title, Qt.TextElideMode.ElideRight, area.width())
        plot.caption(title, area.topLeft() + QPointF(0, pitch / 2), theme.text, 1, True, -1)
    for at, line in enumerate(table.lines, 1):
        box = QRectF(area.left(), area.top() + at * pitch, area.width(), pitch)
        if line.is_marked:
            plot.panel(box.adjusted(-4, 0, 4, 0), faded(theme.accent, 0.13), radius=4)
        if line.is_total:
            across, down = np.array([box.left(), box.right()]), np.full(2, box.top())
            plot.line_in_pixels(across, down, plot.pen(theme.faint, 1))
        with plot.part(line.part, line.component):
            for column, (words, right) in enumerate(zip(line.cells, rights, strict=True)):
                place = QPointF(box.left() + (right if column else 0), box.center().y())
                is_bold = line.is_total and (table.part == "sum" or column != 1)
                if words:
                    plot.caption(words, place, line.colour, ems, is_bold, 1 if column else -1)


def _columns(plot: Plot, table: JensenTable, room: float) -> tuple[float, Array]:
    """The largest type in which the table fits, and where each of its columns ends."""
    gap = 0.6 * plot.look.em
    for ems in TYPE_EMS * 0.94 ** np.arange(9):
        metrics = [QFontMetricsF(font_of(plot.look, ems, bold)) for bold in (False, True)]
        widths = np.max(
            [[*map(metrics[it.is_total].horizontalAdvance, it.cells)] for it in table.lines], axis=0
        )
        if (spare := (room - widths.sum()) / (len(widths) - 1)) >= gap:
            break
    return float(ems), np.cumsum(widths + spare) - spare
