"""Giving a page another picture, without losing or breaking what it asks of the reader."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from emstudio.explain.teaching.lesson import Preparation
from emstudio.explain.teaching.mistakes import Mistake
from emstudio.explain.text.numbers import shortened
from emstudio.scenarios.draft import Capture, Draft
from emstudio.ui.dialogs.prompt import Answers, prompt
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.lecture.capture import is_made_up, retitled

Make = Callable[[Draft, int, str], None]
"""It takes the new draft, the page to turn to, and the edit's caption."""
CAPTION = "the page's new picture"


def retake(
    draft: Draft, at: int, capture: Capture, make: Make, worker: Worker, window: QWidget
) -> None:
    """Give a page a new picture, and ask first if its task or prediction would then fail."""
    retaken = draft.retaken(at, capture)
    page = retaken.pages[at]
    if is_made_up(page.title):
        title = retitled(capture.keys["title"], page.play is not None)
        retaken = retaken.changed(at, {"title": title})
    if not (page.task or page.choices):
        make(retaken, at, CAPTION)
        return

    def mistake_in(alone: Draft, job: Job) -> Mistake | None:
        alone = replace(alone, pages=alone.pages[at : at + 1])
        return Preparation().prepare(alone.lesson, job.report)[1].get(1)

    def new_mistake(job: Job) -> Mistake | None:
        new = mistake_in(retaken, job)
        return None if new is None or str(new) == str(mistake_in(draft, job)) else new

    def decide(mistake: Mistake | None) -> None:
        if mistake is None:
            make(retaken, at, CAPTION)
            return
        kind, reason = "task" if page.task else "prediction", shortened(str(mistake), 260)
        question = f"Page {at + 1} has a {kind}, and would not work with this picture.\n\n{reason}"
        answers: Answers = {"&Add as a new page": add}
        if page.task:
            answers["&Remove the task"] = partial(
                make, retaken.changed(at, {"task": None}), at, CAPTION
            )
        else:
            answers["&Show it, and mend the page"] = partial(make, retaken, at, CAPTION)
        prompt(window, question, answers, "Cancel")

    def add() -> None:
        make(draft.with_page(at + 1, *capture), at + 1, "adding a page")

    worker.start(
        Job("Trying the page", new_mistake, decide, lambda reason: decide(Mistake(reason)))
    )
