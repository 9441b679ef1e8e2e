"""Canvases and scenes for pictures that are made without a window."""

from emstudio.engine.run import history_of
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import chart_for
from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.scale import Scale
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import ScenarioRun
from emstudio.scenarios.sources import load

BLANK = Canvas(Look(), 600, 400, lambda words, size, bold: 0.6 * size * len(words))
UNIT_SQUARE = BLANK.with_axes(Axis(Scale(0, 1), "x"), Axis(Scale(0, 1), "y"))


def scene_at(name, position, **more):
    scenario = load(name, Options())
    history = history_of(ScenarioRun(scenario))
    history.state(position // 2)
    snapshot = Snapshot(scenario, history, chart_for(scenario), position)
    return Scene(snapshot, snapshot.pose, BLANK.look, **more)
