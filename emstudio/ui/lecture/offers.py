"""Which actions apply while a lecture is built, and which have the keys for Save and Undo."""

from PySide6.QtGui import QAction

from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.lecture.lecture_file import LectureFile
from emstudio.ui.state.actions import Actions


def offer_lecture_actions(
    actions: Actions, file: LectureFile, player: LessonPlayer, is_editing: bool
) -> None:
    a, now = actions.lecture, file.now
    pages, at = (len(now.draft.pages), now.at) if now else (0, 0)
    for action, applies in {
        a.edit: not is_editing and (pages > 0 or (now is None and player.has_lesson)),
        a.close: now is not None,
        **dict.fromkeys((a.save, a.save_as), pages > 0),
        **dict.fromkeys((a.duplicate, a.delete, *a.inserts), is_editing),
        a.retake: pages > 0 and not player.is_as_written,
        a.move_up: is_editing and at > 0,
        a.move_down: is_editing and at < pages - 1,
        a.undo: file.undoable is not None,
        a.redo: file.redoable is not None,
    }.items():
        action.setEnabled(applies)
    a.undo.setText(f"&Undo {file.undoable or ''}")
    a.redo.setText(f"&Redo {file.redoable or ''}")
    has_lost_all = not pages and bool(file.undoable or file.redoable)
    for usual, own in ((actions.undo, a.undo), (actions.redo, a.redo)):
        _stand_in(own, usual, is_editing or has_lost_all)
    for usual, own in ((actions.save, a.save), (actions.save_as, a.save_as)):
        _stand_in(own, usual, pages > 0)
    actions.save_as.setVisible(True)
    actions.save_as.setText("Save the scenario &as…" if pages else "Save &as…")


def _stand_in(own: QAction, usual: QAction, is_wanted: bool) -> None:
    if is_wanted != own.isVisible():
        giver, taker = (usual, own) if is_wanted else (own, usual)
        taker.setShortcuts(giver.shortcuts())
        giver.setShortcuts([])
        giver.setVisible(False)
        taker.setVisible(True)
