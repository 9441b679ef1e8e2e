"""The tally of the parts: a bar for each group, divided among its shares."""

from collections.abc import Iterator, Sequence

import numpy as np

from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.marks import ABOVE, Bars, Label, Mark, Part
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.sharing import bar_colour
from emstudio.explain.text.numbers import fixed, shortened
from emstudio.explain.text.scale import Scale
from emstudio.models.counts.cells import Cells, Group

TALLY = Part("tally")
MOST_GROUPS, MOST_NAMED, LONGEST_NAME = 3, 5, 16
BOTTOM, TOP, GAP = 0.04, 0.36, 0.04
"""The names stand above the tally's bar, where a thin share has room for its name too."""


def groups_in_sight(cells: Cells, scene: Scene) -> Sequence[Group]:
    """Return the first few, or those around the selected value."""
    names, slot = [group.spec.name for group in cells.groups], scene.selected.slot
    at = names.index(slot[0]) if slot and slot[0] in names else 0
    first = min(at - at % MOST_GROUPS, max(len(names) - MOST_GROUPS, 0))
    return cells.groups[first : first + MOST_GROUPS]


def tally_heading(cells: Cells, shown: Sequence[Group]) -> str:
    if len(cells.groups) == 1:
        return "Tally"
    names = ", ".join(shortened(group.spec.name, 10) for group in shown)
    return f"Tallies: {names}" + ("" if len(shown) == len(cells.groups) else ", …")


def tally(canvas: Canvas, scene: Scene, shown: Sequence[Group]) -> Picture:
    """The groups stand side by side, and fill as the M-step is taken."""
    theme, tallies, marks = scene.look.theme, scene.pose.dots, list[Mark]()
    done = scene.progress if scene.snapshot.after_m_step else 0
    width = (1 + GAP) / len(shown) - GAP
    for place, group in enumerate(shown):
        left = place * (width + GAP)
        marks.append(Bars(left, BOTTOM, left + width, TOP, theme.window, part=TALLY))
        if done and tallies[group.shares].any():
            marks += _group(scene, group.shares, (left, width), done, len(shown))
    if not (done and tallies.any()):
        words = (
            "The M-step will count the parts" if tallies.any() else "No part has anything to count"
        )
        marks.append(Label(words, [(0.5, TOP)], theme.muted, [ABOVE], is_whole=True, part=TALLY))
    across = Axis(Scale(0, 1).padded(0.03, 0.03), is_marked=len(shown) == 1)
    return Picture(canvas.with_axes(across, Axis(Scale(0, 1), is_marked=False)), marks)


def _group(
    scene: Scene, shares: range, place: tuple[float, float], done: float, groups: int
) -> Iterator[Mark]:
    look, tallies, (left, width) = scene.look, scene.pose.dots[shares], place
    sizes, colours = width * tallies / tallies.sum(), len(look.theme.components)
    lefts, levels = left + sizes.cumsum() - sizes, np.ones(len(sizes))
    for at in range(min(len(shares), colours)):
        own = slice(at, None, colours)
        edges = lefts[own], BOTTOM * levels[own], (lefts + done * sizes)[own], TOP * levels[own]
        yield Bars(*edges, bar_colour(look, shares[at], 1.4), part=TALLY)
    if done != 1:
        return
    named = np.argsort(-tallies, kind="stable")[: max(MOST_NAMED + 1 - groups, 1)]
    names, decimals = scene.snapshot.scenario.names, 1 if tallies.sum() > 10 else 2
    for at in sorted(named):
        words = f"{shortened(names[shares[at]], LONGEST_NAME)}: {fixed(tallies[at], decimals)}"
        spot, ink = [(lefts[at] + sizes[at] / 2, TOP)], look.ink(shares[at])
        is_optional = len(shares) > len(named)
        yield Label(words, spot, ink, [ABOVE], bold=True, is_optional=is_optional, part=TALLY)
