"""Figures and handouts for the command line, which needs no display."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QSize, QTimer
from PySide6.QtWidgets import QApplication

from emstudio.data.replacing import replacing
from emstudio.errors import InputError, require_choice
from emstudio.explain.core.chart import ERRORS
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.scenarios.scenario import Lesson, ScenarioRun
from emstudio.ui.application import ensure_application
from emstudio.ui.figures import job, lesson_job
from emstudio.ui.figures.offscreen import Figure
from emstudio.ui.kit import stylesheet
from emstudio.ui.state.run_version import first_version


def export_figure(
    run: ScenarioRun,
    path: Path,
    subject: str,
    view: str,
    size: tuple[int, int],
    positions: range,
    is_range: bool,
    experiment: str | None,
    with_truth: bool,
) -> None:
    suffix = path.suffix.lower()
    figure = Figure(subject, view, suffix, QSize(*size), positions, is_range, experiment)
    job.check(figure)
    run.seek(positions[-1])
    snapshot = first_version(run).snapshot(positions[0])
    truth = snapshot.comparison if with_truth else None
    if with_truth and truth is None:
        raise InputError("This data has no true labels. --truth can take them from a column.")
    if experiment:
        require_choice(
            "experiment for this model", experiment, story_of(snapshot.scenario).experiments
        )
    overlays = frozenset([ERRORS.name] if snapshot.scenario.errors else [])
    scene = Scene(snapshot, snapshot.pose, Look(), overlays, truth=truth)
    write(job.rendered(figure, scene, None), path)


def export_lesson(lesson: Lesson, path: Path) -> None:
    write(lesson_job.rendered(lesson, path.suffix.lower()), path)


def write(steps: job.Rendering, path: Path) -> None:
    """Carry out a rendering that has not begun."""
    if sys.platform == "linux" and QApplication.instance() is None:
        # Elsewhere it is not needed, and would lack the computer's fonts for other scripts.
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    ensure_application()
    QApplication.setPalette(stylesheet.palette(Look()))
    with replacing(path) as file:
        try:
            while True:
                next(steps)
                QTimer.singleShot(1, (loop := QEventLoop()).quit)
                loop.exec()
        except StopIteration as finished:
            file.write(finished.value)
        finally:
            steps.close()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
