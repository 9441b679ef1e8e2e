"""Which actions apply while a lecture is built."""

from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.documents.lecture_document import LectureDocument
from emstudio.ui.state.actions import Actions


def offer_lecture_actions(
    actions: Actions, lecture: LectureDocument, player: LessonPlayer, is_editing: bool
) -> None:
    a, now = actions.lecture, lecture.now
    pages, at = (len(now.draft.pages), now.at) if now else (0, 0)
    for action, applies in {
        a.edit: not is_editing and (pages > 0 or (now is None and player.has_lesson)),
        a.close: now is not None,
        **dict.fromkeys((a.duplicate, a.delete, *a.inserts), is_editing),
        a.retake: pages > 0 and not player.is_as_written,
        a.move_up: is_editing and at > 0,
        a.move_down: is_editing and at < pages - 1,
    }.items():
        action.setEnabled(applies)
