"""What is on screen, as the keys of a lesson's page."""

import re
from typing import Any

from emstudio.explain.teaching.pointing import written_slot
from emstudio.explain.views.pictures import SUBJECTS
from emstudio.scenarios.lesson import FURTHEST_POSITION, VIEWS
from emstudio.ui.panels.panel import Scene
from emstudio.ui.shell.workspace import PLOTS, Workspace
from emstudio.ui.state.actions import Actions


def captured(scene: Scene, workspace: Workspace, actions: Actions) -> dict[str, Any]:
    """All but the scenario. What has its default is left out."""
    snapshot, scenario, view = scene.snapshot, scene.snapshot.scenario, workspace.view
    in_sight = [key for key, panel in workspace.named.items() if panel.isVisibleTo(workspace)]
    panels = [key for key in in_sight if key != "explanation"]  # it becomes "Show the working"
    plotted = workspace.named[PLOTS[view]].plotted if PLOTS.get(view) in panels else ()
    row, slot = scene.selected.row, scene.selected.slot
    chosen = (name for name, action in actions.experiments.items() if action.isChecked())
    implied = next(filter(None, (SUBJECTS[key].view for key in panels)), VIEWS[0])
    keys: dict[str, Any] = {
        "title": _title(scene),
        "panels": panels,
        "view": view != implied and view,
        "position": min(snapshot.position, FURTHEST_POSITION),
        "select": written_slot(scenario, slot) if slot else row is not None and row + 1,
        "shares": not slot and row is not None and [*scene.own.get(row, ())],
        "plot": [written_slot(scenario, slot) for slot in plotted if slot in snapshot.layout.slots],
        "shown": [at + 1 for at in snapshot.chart.chosen_columns],
        "show": sorted(scene.overlays),
        "experiment": "experiments" in panels and next(chosen, None),
        "truth": scene.truth is not None,
        "zoom": "landscape" in panels and actions.near_peak.isChecked(),
        "hide": sorted(scene.emphasis.hidden),
    }
    return {key: value for key, value in keys.items() if value}


def _title(scene: Scene) -> str:
    snapshot = scene.snapshot
    if snapshot.position == 0:
        return snapshot.scenario.title.strip() or "The start"
    return f"After {'E' if snapshot.after_e_step else 'M'}-step {snapshot.iteration:,}"


def retitled(title: str, plays: bool) -> str:
    """A title that was made up for a page must stay true while its run is played."""
    return re.sub(r"^(?:After|Up to)(?= [EM]-step [\d,]+$)", "Up to" if plays else "After", title)
