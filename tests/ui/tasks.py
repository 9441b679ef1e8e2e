"""Doing a lesson's tasks with the mouse."""

import numpy as np
from PySide6.QtCore import QPointF, Qt

from emstudio.explain.pictures.marks import Caption
from emstudio.ui.kinds.categorical.panels import ClassesPanel
from emstudio.ui.kinds.counts.panel import CountsPanel
from emstudio.ui.kinds.markov.panel import MarkovPanel
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from emstudio.ui.kinds.typed.network_panel import NetworkPanel
from emstudio.ui.kit.plot import Plot
from tests.ui import plots
from tests.ui.conftest import LEFT
from tests.ui.kinds.categorical.test_images import chances_of_ink
from tests.ui.lessons import settle, turn_to
from tests.ui.panels.test_prior_panel import drag_the_prior

SHIFT = Qt.KeyboardModifier.ShiftModifier


def grips(user):
    settle(user)
    shown = [plot for plot in user.window.findChildren(Plot) if plot.isVisible()]
    return [(plot, at) for plot in shown for at in plots.grips(plot)]


def drag(user, plot, origin, goal):
    start, end = ((plot.corner + at).toPoint() for at in (origin, goal))
    user.qtbot.mousePress(plot.viewport(), LEFT, pos=start)
    for share in (0.5, 1):
        user.qtbot.mouseMove(plot.viewport(), start + (end - start) * share)
    user.qtbot.mouseRelease(plot.viewport(), LEFT, pos=end)


def move_handles_to(user, goals):
    """Moving one handle can shift another, so it goes over them a few times."""
    for at in [*range(len(goals))] * 3:
        plot, now = grips(user)[at]
        if (goals[at] - now).manhattanLength() > 3:
            drag(user, plot, now, goals[at])


def paint_like(user, goal):
    """With a dab on each pixel of the classes' images that is to change."""
    plot, run = user.window._workspace.named["data"].plot, user.window.run
    now = chances_of_ink(run).reshape(goal.shape)
    for j, at in np.argwhere(abs(goal - now) > 0.05):
        middle = plot.corner + plots.pixel_of_class(plot, j, at)
        keys = Qt.KeyboardModifier.NoModifier if goal[j, at] > 0.5 else SHIFT
        start, end = ((middle + QPointF(by, 0)).toPoint() for by in (-3, 3))
        user.qtbot.mousePress(plot.viewport(), LEFT, keys, start)
        user.qtbot.mouseMove(plot.viewport(), end)
        user.qtbot.mouseRelease(plot.viewport(), LEFT, keys, end)


def place_of_row(panel, snapshot, row):
    chart = snapshot.chart
    if isinstance(panel, ColumnPanel):
        return panel.histogram, plots.pixel(panel.histogram, chart.x[row], 0) - QPointF(0, 2)
    if isinstance(panel, CountsPanel):
        return panel.bars, plots.pixel(panel.bars, row, 1)
    if isinstance(panel, MarkovPanel):
        return panel.series, plots.pixel(panel.series, row + 1, panel.series.canvas.y.value(0.5))
    if isinstance(panel, ClassesPanel):
        line = list(chart.pattern_rows).index(row)
        return panel.rows, QPointF(
            *next(it.at for it in panel.rows.picture.all(Caption) if it.line == line)
        )
    if isinstance(panel, NetworkPanel):
        line = chart.pattern_of[row] + 1  # the heading is line 0
        cell = next(it for it in panel.rows.picture.all(Caption) if it.line == line)
        return panel.rows, QPointF(*cell.at)
    dot = np.flatnonzero(chart.dot_rows == row)[0]
    return panel.plot, plots.pixel(panel.plot, *plots.pickable(panel.plot)[:, dot])


def pages_with_tasks(narrator):
    return sorted({stop.number for stop in narrator.place.stops if stop.task})


def do_what_show_me_does(user, narrator, name):
    for number in pages_with_tasks(narrator):
        turn_to(user, number)
        task = narrator.place.stop.task
        user.click("Show me")
        if task.written.run is not None:
            settle(user)
            user.press("Home")
        goals = [at for _, at in grips(user)]
        is_painted = narrator.place.stop.page.scenario == "digits"
        inked = chances_of_ink(user.window.run).reshape(3, -1) if is_painted else None
        user.click("Start again")
        settle(user)
        assert not narrator.place.standing.is_done
        if inked is not None:
            paint_like(user, inked)
        elif task.written.prior is not None:
            drag_the_prior(user, task.written.prior)
        elif task.written.select is None:
            move_handles_to(user, goals)
        else:
            panel, snapshot = user.window._workspace.named["data"], narrator.place.stop.snapshot
            plot, at = place_of_row(panel, snapshot, task.student_input.row)
            user.qtbot.mouseClick(plot.viewport(), LEFT, pos=(plot.corner + at).toPoint())
        if task.written.run is not None:
            user.click("Run EM from here")
        settle(user)
        assert narrator.place.standing.is_done, f"page {number}"
        assert narrator.place.way_on.value.startswith("Next")
