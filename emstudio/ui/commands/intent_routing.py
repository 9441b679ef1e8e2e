"""Where each request of a panel's goes, and which of them the lock may refuse."""

from emstudio.scenarios.edits import Edit
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.commands.export import Exports
from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.commands.performer import Performer
from emstudio.ui.state.dragger import Dragger
from emstudio.ui.state.intents import Intents
from emstudio.ui.state.lock import EditLock
from emstudio.ui.state.player import Player
from emstudio.ui.state.selection import Selection
from emstudio.ui.state.session import Session


def route_intents(
    intents: Intents,
    lock: EditLock,
    session: Session,
    selection: Selection,
    dragger: Dragger,
    player: Player,
    performer: Performer,
    lesson_player: LessonPlayer,
    exports: Exports,
) -> None:
    """Connect the intents. Of all that edits or asks a question, only a drag passes the lock."""

    def grab() -> None:
        player.pause()
        performer.stop()
        dragger.grab(lesson_player.is_leading)

    def edit(caption: str, change: Edit) -> None:
        player.pause()
        session.edit(caption, change)

    def go_to(scenario: Scenario, position: int) -> None:
        if scenario is session.scenario or lock.allows():
            player.pause()
            session.return_to(scenario, position)

    intents.hover.connect(selection.hover)
    intents.select.connect(selection.select)
    intents.share.connect(selection.share)
    intents.try_centres.connect(selection.try_centres)
    intents.show_columns.connect(session.show_columns)
    intents.guess.connect(lesson_player.guess)
    intents.type_answer.connect(lesson_player.answering.take)
    intents.enter_answer.connect(lesson_player.enter_answer)
    intents.turn_to.connect(lesson_player.turn_to_page)
    intents.grab.connect(grab)
    intents.drag.connect(dragger.drag)
    intents.drag_data.connect(dragger.drag_data)
    intents.go_to.connect(go_to)
    intents.edit.connect(lock.guarded(edit))
    intents.copy_picture.connect(lock.guarded(exports.copy))
    intents.export_figure.connect(lock.guarded(exports.export))
