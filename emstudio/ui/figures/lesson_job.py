"""Making a lesson's handout a little at a time, so that the window stays alive meanwhile."""

import io
from functools import partial

from emstudio.explain.teaching.lesson import prepare_lesson
from emstudio.explain.teaching.storyboard import WEB_PAGE, storyboard
from emstudio.explain.teaching.student_copy import for_students
from emstudio.models.parameters import Progress
from emstudio.scenarios.scenario import Lesson
from emstudio.scenarios.storage import SUFFIX, pack_scenario
from emstudio.ui.figures import slides, web_lesson
from emstudio.ui.figures.job import Rendering, on_a_thread
from emstudio.ui.figures.offscreen_stage import LOOK, OffscreenStage


def rendered(lesson: Lesson, suffix: str, course: web_lesson.Course | None = None) -> Rendering:
    """A web page that is part of a course has links to the rest."""
    if suffix == SUFFIX:
        return (yield from on_a_thread(partial(_packed, lesson)))
    pace = web_lesson.PACE if suffix == WEB_PAGE else slides.PACE
    boards = yield from on_a_thread(partial(storyboard, lesson, pace))
    look = web_lesson.LOOK if suffix == WEB_PAGE else LOOK
    stage = OffscreenStage([moment for board in boards for moment in board.moments], look)
    try:
        if suffix == WEB_PAGE:
            return (yield from web_lesson.written(lesson, boards, stage, course))
        return (yield from slides.painted(lesson, boards, stage))
    finally:
        stage.put_away()


def _packed(lesson: Lesson, progress: Progress) -> bytes:
    prepare_lesson(lesson, progress)  # a lesson is checked before it is handed on
    pack_scenario(for_students(lesson).opening, file := io.BytesIO(), progress)
    return file.getvalue()
