"""Making a lesson's handout a little at a time, so that the window stays alive meanwhile."""

from collections.abc import Generator

from PySide6.QtCore import QObject

from emstudio.errors import InputError
from emstudio.explain.teaching.storyboard import WEB_PAGE, Board, Pace, storyboard
from emstudio.scenarios.scenario import Lesson
from emstudio.ui.figures import slides, web_lesson
from emstudio.ui.figures.job import Rendering
from emstudio.ui.figures.offscreen_stage import OffscreenStage
from emstudio.ui.kit.worker import Job, Worker


def rendered(lesson: Lesson, suffix: str, course: web_lesson.Course | None = None) -> Rendering:
    """A web page that is part of a course has links to the rest."""
    boards = yield from _planned(lesson, web_lesson.PACE if suffix == WEB_PAGE else slides.PACE)
    stage = OffscreenStage([moment for board in boards for moment in board.moments])
    try:
        if suffix == WEB_PAGE:
            return (yield from web_lesson.written(lesson, boards, stage, course))
        return (yield from slides.painted(lesson, boards, stage))
    finally:
        stage.put_away()


def _planned(lesson: Lesson, pace: Pace) -> Generator[float, None, list[Board]]:
    """The runs are computed on a worker's thread."""
    boards: list[Board] = []
    refusals: list[str] = []
    worker = Worker(_owner := QObject())
    job = Job("", lambda job: storyboard(lesson, pace, job.report), boards.extend, refusals.append)
    worker.start(job)
    try:
        while worker.job:
            yield 0
    finally:
        worker.cancel()
    if job.error:
        raise InputError(refusals[0]) if refusals else job.error
    return boards
