"""The tally of the parts: a bar for each group, divided among its shares."""

from collections.abc import Sequence

import numpy as np

from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text import numbers
from emstudio.models.counts.cells import Cells, Group
from emstudio.ui.kinds.mixture.histogram import bar_colour
from emstudio.ui.kit.plot import ABOVE, Plot
from emstudio.ui.kit.widgets import shortened

MOST_GROUPS, MOST_NAMED, LONGEST_NAME = 3, 5, 16
BOTTOM, TOP, GAP = 0.04, 0.36, 0.04
"""The names stand above the tally's bar, where a thin share has room for its name too."""


def groups_in_sight(cells: Cells, scene: Scene) -> Sequence[Group]:
    """The first few, or those around the selected value."""
    names, slot = [group.spec.name for group in cells.groups], scene.selected.slot
    at = names.index(slot[0]) if slot and slot[0] in names else 0
    first = min(at - at % MOST_GROUPS, max(len(names) - MOST_GROUPS, 0))
    return cells.groups[first : first + MOST_GROUPS]


def tally_heading(cells: Cells, shown: Sequence[Group]) -> str:
    if len(cells.groups) == 1:
        return "Tally"
    names = ", ".join(shortened(group.spec.name, 10) for group in shown)
    return f"Tallies: {names}" + ("" if len(shown) == len(cells.groups) else ", …")


def draw_tally(plot: Plot, scene: Scene, shown: Sequence[Group]) -> None:
    """The groups stand side by side, and fill as the M-step is taken."""
    snapshot, look, tallies = scene.snapshot, scene.look, scene.pose.dots
    done = 0.0
    if snapshot.after_m_step:
        done = float(np.clip(scene.pose.position - snapshot.position + 1, 0, 1))
    width = (1 + GAP) / len(shown) - GAP
    for place, group in enumerate(shown):
        left = place * (width + GAP)
        plot.box_at(left, BOTTOM, left + width, TOP, look.theme.window)
        if done and tallies[group.shares].any():
            _draw_group(plot, scene, group.shares, (left, width), done, len(shown))
    if not (done and tallies.any()):
        words = (
            "The M-step will count the parts" if tallies.any() else "No part has anything to count"
        )
        plot.text(words, plot.pixel(0.5, TOP), look.theme.muted, [ABOVE], whole=True)


def _draw_group(
    plot: Plot, scene: Scene, shares: range, place: tuple[float, float], done: float, groups: int
) -> None:
    look, tallies, (left, width) = scene.look, scene.pose.dots[shares], place
    sizes, colours = width * tallies / tallies.sum(), len(look.theme.components)
    lefts, levels = left + sizes.cumsum() - sizes, np.ones(len(sizes))
    for at in range(min(len(shares), colours)):
        own = slice(at, None, colours)
        edges = lefts[own], BOTTOM * levels[own], (lefts + done * sizes)[own], TOP * levels[own]
        plot.boxes_at(*edges, bar_colour(look, shares[at], 1.4))
    if done != 1:
        return
    named = np.argsort(-tallies, kind="stable")[: max(MOST_NAMED + 1 - groups, 1)]
    names, decimals = scene.snapshot.scenario.names, 1 if tallies.sum() > 10 else 2
    for at in sorted(named):
        name = shortened(names[shares[at]], LONGEST_NAME)
        spot, ink = plot.pixel(lefts[at] + sizes[at] / 2, TOP), look.ink(shares[at])
        words = f"{name}: {numbers.fixed(tallies[at], decimals)}"
        plot.text(words, spot, ink, [ABOVE], bold=True, optional=len(shares) > len(named))
