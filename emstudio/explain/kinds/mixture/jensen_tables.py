"""The two small tables beside the chord: Q for one observation, and its sum over all of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.kinds.mixture.jensen_sums import DECIMALS, Term, worked, written
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import Colour, faded
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.marks import ENDS, STARTS, Caption, Line, Mark, Part, Plate, Stroke
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import share, shortened
from emstudio.models.parameters import Array

LINE_EMS, TYPE_EMS = 1.6, 1.1
MOST_WORKED = 4
"""Components get a line each up to this many; beyond it the least likely get one together."""


@dataclass(frozen=True)
class TableLine:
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
    lines: list[TableLine]

    @property
    def ems(self) -> float:
        """Its height."""
        return LINE_EMS * (len(self.lines) + 1.15)


def working(scene: Scene, observation: Observation, density: str) -> JensenTable:
    look, theme, scenario = scene.look, scene.look.theme, scene.snapshot.scenario
    shown, terms = list(range(scenario.k)), observation.terms
    if scenario.k > MOST_WORKED:
        shown = sorted(np.argsort(observation.log_joint)[1 - MOST_WORKED :].tolist())
    lines = [TableLine("q", ("", f"share × ln(weight × {density})", ""), theme.muted)]
    for j in shown:
        cells = shortened(scenario.names[j], 14), worked(observation, j), written(terms[j])
        lines.append(TableLine("q", cells, look.ink(j), component=j))
    if len(rest := np.delete(terms, shown)):
        lines.append(
            TableLine("q", (f"the other {len(rest)}", "", written(rest.sum())), theme.muted)
        )
    lines.append(TableLine("q", ("Q", "", written(observation.q)), theme.text, is_total=True))
    if not scene.emphasis.hides("entropy"):
        entropy = "+ entropy", _entropy_worked(observation.shares), written(observation.entropy)
        bound = "= bound", "the average of the logs", written(observation.bound)
        lines += [
            TableLine("entropy", entropy, theme.text),
            TableLine("entropy", bound, theme.bound, True),
        ]
    if scene.emphasis.hides("logarithm") and not scene.emphasis.hides("gap"):  # no plot shows it
        gap = "+ gap", "the KL divergence", written(observation.gap)
        score = "= real score", "the log of the average", written(observation.log_likelihood)
        lines += [TableLine("gap", gap, theme.warning), TableLine("gap", score, theme.text, True)]
    return JensenTable("q", f"Q for this {scenario.words.observation.one}", lines)


def _entropy_worked(shares: tuple[float, ...]) -> str:
    if len(shares) > 2:
        return "−share × ln share, added up"
    return " ".join(f"− {share(it)} ln {share(it)}" for it in shares)


def adding_up(scene: Scene, terms: list[Term], row: int, before: Term | None) -> JensenTable:
    """With the total from `before` the M-step, it shows what that step has changed."""
    theme, total = scene.look.theme, terms[-1]
    largest = abs(total.log_likelihood)
    in_sums = DECIMALS if largest < 100 else 2 if largest < 1e4 else 1
    kept = (0, 1, 4) if scene.emphasis.hides("entropy") else range(5)
    titles = "", "Q", "+ entropy", "= bound", "ℓ"
    lines = [TableLine("sum", tuple(titles[at] for at in kept), theme.muted)]
    for term in terms:
        values = term.q, term.entropy, term.bound, term.log_likelihood
        decimals = DECIMALS if term.row is not None and abs(term.q) < 100 else in_sums
        cells = term.name, *(written(value, decimals) for value in values)
        colour = theme.text if term is total or term.row == row else theme.muted
        lines.append(
            TableLine(
                "sum", tuple(cells[at] for at in kept), colour, term is total, term.row == row
            )
        )
    if before:
        old, new = (
            np.round([it.q, it.entropy, it.bound, it.log_likelihood], in_sums)
            for it in (before, total)
        )
        # The changes are those of the rounded totals, so that a reader can check them.
        changes = (("+" if it > 0 else "") + written(it, in_sums) for it in new - old)
        for cells, colour in (
            (("before the M-step", *(written(it, in_sums) for it in old)), theme.muted),
            (("change", *changes), theme.text),
        ):
            lines.append(TableLine("sum", tuple(cells[at] for at in kept), colour))
    return JensenTable(
        "sum", f"Summed over the {scene.snapshot.scenario.words.observation.many}", lines
    )


def table_marks(canvas: Canvas, area: Box, table: JensenTable) -> Iterator[Mark]:
    theme, pitch, whole = canvas.look.theme, LINE_EMS * canvas.look.em, Part(table.part)
    size, rights = _columns(canvas, table, area.width)
    title, at = (
        canvas.elided(table.title, area.width, 1, True),
        Point(area.left, area.top + pitch / 2),
    )
    yield Caption(title, at, theme.text, 1, True, STARTS, line=table.part, part=whole)
    for rank, line in enumerate(table.lines, 1):
        box, part = (
            Box(area.left, area.top + rank * pitch, area.width, pitch),
            Part(line.part, line.component),
        )
        if line.is_marked:
            yield Plate(box.grown(4, 0), faded(theme.accent, 0.13), radius=4, part=whole)
        if line.is_total:
            yield Line([box.left, box.right], [box.top] * 2, Stroke(theme.faint, 1), part=whole)
        for column, (words, right) in enumerate(zip(line.cells, rights, strict=True)):
            at, align = (
                Point(box.left + (right if column else 0), box.centre.y),
                ENDS if column else STARTS,
            )
            is_bold = line.is_total and (table.part == "sum" or column != 1)
            yield Caption(words, at, line.colour, size, is_bold, align, line=box, part=part)


def _columns(canvas: Canvas, table: JensenTable, room: float) -> tuple[float, Array]:
    """Return the largest type in which the table fits, and where each of its columns ends."""
    for ems in (TYPE_EMS * 0.94 ** np.arange(9)).tolist():
        cells = [
            [canvas.text_width(words, ems, it.is_total) for words in it.cells] for it in table.lines
        ]
        widths = np.max(cells, axis=0)
        if (spare := (room - widths.sum()) / (len(widths) - 1)) >= 0.6 * canvas.look.em:
            break
    return ems, np.cumsum(widths + spare) - spare
