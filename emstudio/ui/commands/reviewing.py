"""What follows a question or a test: the page that teaches it, a new try, a revision sheet."""

from pathlib import Path

from PySide6.QtCore import QObject

from emstudio.explain.teaching import results
from emstudio.explain.teaching.lesson import Stop, prepare_lesson
from emstudio.explain.teaching.place import Place
from emstudio.explain.teaching.references import Reference
from emstudio.scenarios.scenario import Lesson
from emstudio.scenarios.storage import BUILT_IN, read_scenario
from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.documents.file_writer import FileWriter
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents
from emstudio.ui.state.session import Session


class Reviewing(QObject):
    """Follows the links of `results`, and keeps the latest result for the revision sheet."""

    def __init__(
        self,
        session: Session,
        actions: Actions,
        intents: Intents,
        player: LessonPlayer,
        writer: FileWriter,
    ) -> None:
        super().__init__(session)
        self._session, self._player, self._writer = session, player, writer
        self._actions = actions
        self._printer = Worker(self)  # its own, so that a turn of the page does not cancel a sheet
        self._at_result: Place | None = None
        intents.read_about.connect(self._follow)
        player.placed.connect(self._note)
        actions.revision_sheet.triggered.connect(self._export_sheet)

    def _note(self, place: Place | None) -> None:
        if place and place.result and place.outcomes:
            self._at_result = place

    def _follow(self, target: str) -> None:
        player, number = self._player, target.rpartition("-")[2]
        if not (place := player.place):
            return
        if target == results.RETAKE:
            player.sit_again()
        elif target == results.GO_BACK:
            player.end_detour()
        elif target == results.REVISE:
            self._actions.revision_sheet.trigger()
        for stop in (it for it in place.stops if str(it.number) == number and it.answer is None):
            if target.startswith(results.QUESTION):
                player.turn_to_page(stop.number)
            elif target.startswith(results.REVIEW) and stop.taught:
                self._visit(stop.taught)

    def _visit(self, page: Reference) -> None:
        def prepare(job: Job) -> tuple[Lesson, list[Stop]]:
            lesson = read_scenario(BUILT_IN / page.listing.name).lesson
            assert lesson
            return lesson, prepare_lesson(lesson, job.report)

        def show(made: tuple[Lesson, list[Stop]]) -> None:
            at = [it.number for it in made[1]].index(page.number)
            self._player.take_detour(*made, at, returns=True)

        session = self._session
        session.worker.start(Job("Preparing the lesson", prepare, show, session.refused.emit))

    def _export_sheet(self) -> None:
        from emstudio.explain.teaching import revision
        from emstudio.ui.figures import pdf

        result, session = self._at_result.result if self._at_result else None, self._session

        def picked(path: Path) -> None:
            def write(markdown: str) -> None:
                self._writer.write_files(
                    {path: pdf.handout(markdown, revision.TITLE, is_dense=True)}
                )

            def make(job: Job) -> str:
                return revision.sheet(result, job.report)

            self._printer.start(Job("Making the sheet", make, write, session.refused.emit))

        self._writer.destinations.for_export(
            "Save the revision sheet", ".pdf", picked, revision.TITLE
        )
