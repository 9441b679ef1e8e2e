"""Jensen's inequality for one observation: its chord, its shares to drag, and its part in Q."""

from dataclasses import replace

from emstudio.explain.kinds.mixture.chord_marks import ChordMarks
from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.kinds.mixture.jensen_sums import summed
from emstudio.explain.kinds.mixture.jensen_tables import (
    JensenTable,
    adding_up,
    table_marks,
    working,
)
from emstudio.explain.kinds.mixture.share_bar import BAR_EMS, share_bar, weight_bar
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.geometry import Box
from emstudio.explain.pictures.marks import Mark
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.score import is_discrete

WIDE_EMS, TABLE_EMS, LEAST_PLOT_EMS = 62, 30, 14
"""From this width the tables stand beside the plot; their width there; the plot's least height."""
LEAST_WIDTH_EMS = 24


def jensen_picture(canvas: Canvas, scene: Scene, observation: Observation) -> Picture:
    scenario, row = scene.snapshot.scenario, observation.row
    density = "probability" if is_discrete(scenario) else "density"
    is_wide = canvas.width >= WIDE_EMS * scene.look.em or canvas.width > 1.4 * canvas.height
    tables = [] if canvas.hides("q") else [working(scene, observation, density)]
    if not canvas.hides("sum"):
        snapshot, before = scene.snapshot, None
        terms = summed(snapshot, scene.own, row, 5 if is_wide or not tables else 3)
        if shows_only_the_sum(scene) and snapshot.after_m_step and not scene.own:
            before = summed(replace(snapshot, position=snapshot.position - 1), {}, row, 2)[-1]
        tables.append(adding_up(scene, terms, row, before))
    if tables and canvas.hides("logarithm"):
        return _tables_alone(canvas, scene, observation, tables)
    canvas = replace(canvas, look=replace(scene.look, em=_fitting_em(canvas, tables, is_wide)))
    area, places = _share_out(canvas, tables, is_wide)
    bar = [] if canvas.hides("share") else [*share_bar(canvas, scene, area, observation)]
    above = area._replace(height=area.height - (BAR_EMS * canvas.look.em if bar else 0))
    marks: list[Mark] = [
        *ChordMarks(canvas, scenario.names, above, observation).marks(density),
        *bar,
    ]
    for table, place in zip(tables, places, strict=True):
        marks += table_marks(canvas, place, table)
    return Picture(canvas, marks)


def shows_only_the_sum(scene: Scene) -> bool:
    return all(map(scene.emphasis.hides, ("logarithm", "q", "share")))


def _tables_alone(
    canvas: Canvas, scene: Scene, observation: Observation, tables: list[JensenTable]
) -> Picture:
    """With no plot beside them, the tables grow to fill the panel, above one of the two bars."""
    has_bar = not (canvas.hides("share") and canvas.hides("weights"))
    tall = sum(table.ems + 0.4 for table in tables) + (BAR_EMS if has_bar else 0)
    em = max(int(min(canvas.height / tall, canvas.width / TABLE_EMS)), 4)
    canvas, marks = replace(canvas, look=replace(scene.look, em=em)), list[Mark]()
    # Above a bar they start at the top, so that a line that is revealed moves nothing.
    area, spare = Box(0, 0, canvas.width, canvas.height), canvas.height - tall * em
    top = min(spare, em) if has_bar else spare / 2
    for table in tables:
        marks += table_marks(canvas, Box(em, top, area.width - 2.2 * em, table.ems * em), table)
        top += (table.ems + 0.4) * em
    if not canvas.hides("share"):
        marks += share_bar(canvas, scene, area, observation)
    elif has_bar:
        marks += weight_bar(canvas, scene, area)
    return Picture(canvas, marks)


def _fitting_em(canvas: Canvas, tables: list[JensenTable], is_wide: bool) -> int:
    """The type shrinks where the plot and the tables would not all fit."""
    plot, stacked = LEAST_PLOT_EMS + BAR_EMS, sum(table.ems + 0.4 for table in tables)
    tall = max(plot, stacked) if is_wide else plot + stacked
    wide = LEAST_WIDTH_EMS if not tables else WIDE_EMS if is_wide else TABLE_EMS + 3
    return max(int(min(canvas.look.em, canvas.height / tall, canvas.width / wide)), 4)


def _share_out(canvas: Canvas, tables: list[JensenTable], is_wide: bool) -> tuple[Box, list[Box]]:
    """Return the room for the plot with its bar, and for each table."""
    em = canvas.look.em
    stacked = em * sum(table.ems + 0.4 for table in tables)
    if tables and is_wide:
        area = Box(0, 0, canvas.width - TABLE_EMS * em, canvas.height)
        left, wide = area.right + 0.8 * em, (TABLE_EMS - 1.3) * em
        gap = min((area.height - stacked) / len(tables), 1.6 * em)
        top = (area.height - stacked - gap * (len(tables) - 1)) / 2
    else:
        area = Box(0, 0, canvas.width, canvas.height - stacked)
        left, wide, top, gap = em, area.width - 2.2 * em, area.bottom + 0.4 * em, 0
    places = []
    for table in tables:
        places.append(Box(left, top, wide, table.ems * em))
        top += (table.ems + 0.4) * em + gap
    return area, places
