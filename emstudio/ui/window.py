"""The main window: it passes scenes to the panels, and their intents to the session."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSettings, Qt, QTimer, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QIcon,
    QResizeEvent,
)
from PySide6.QtWidgets import QApplication, QMainWindow

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.resource_files import RESOURCES
from emstudio.scenarios.edits import Edit
from emstudio.scenarios.scenario import Scenario, ScenarioRun
from emstudio.ui.commands.commands import Commands
from emstudio.ui.commands.course import Course
from emstudio.ui.commands.document import Document
from emstudio.ui.commands.export import FigureExport
from emstudio.ui.commands.hall_keys import HallKeys
from emstudio.ui.commands.leaving import Leaving
from emstudio.ui.commands.lectern import Lectern
from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.commands.opening import Opening, can_take
from emstudio.ui.commands.performer import Performer
from emstudio.ui.commands.presentation import Presentation
from emstudio.ui.commands.reading import Reading
from emstudio.ui.commands.resuming import Resuming
from emstudio.ui.kit import stylesheet
from emstudio.ui.lecture.builder import LectureBuilder
from emstudio.ui.lecture.lecture_file import LectureFile
from emstudio.ui.shell.menus import Submenus, fill_menu_bar, fill_speed_menu, menus_of
from emstudio.ui.shell.screen_fit import ScreenFit
from emstudio.ui.shell.shortcuts import shortcut_sheet
from emstudio.ui.shell.workspace import Workspace
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.animation import DURATION_MS, Animation
from emstudio.ui.state.intents import Intents
from emstudio.ui.state.lock import EditLock
from emstudio.ui.state.player import Player
from emstudio.ui.state.preferences import Preferences
from emstudio.ui.state.selection import Selection
from emstudio.ui.state.session import Session

FASTEST_ANIMATED_MS = 100
IDLE_MS = 40


class Window(QMainWindow):
    """Only `run`, `step_shown` and the named actions are public."""

    step_shown = Signal(int)
    """The panels now show this position."""

    def __init__(self, run: ScenarioRun, animate: bool) -> None:
        super().__init__()
        self._animate = animate
        self._look: Look | None = None
        self._just_opened = False
        self._idle = QTimer(self, singleShot=True, interval=IDLE_MS)
        self._session = session = Session(run, self)
        self._player = Player(session)
        self._selection = Selection(session.snapshot, self)
        self._animation = Animation(session.snapshot, self)
        self._actions = actions = Actions(self)
        self._preferences = Preferences(actions, self)
        self._lock = lock = EditLock(actions, self)
        self._fit = ScreenFit(self)
        submenus, intents = Submenus(self, actions), Intents(self, lock.allows)
        lock.cover(submenus.course.menuAction(), submenus.recent.menuAction())
        self._menus = menus_of(actions, submenus)
        fill_menu_bar(self, self._menus)
        fill_speed_menu(submenus.speeds, actions, self._player)
        self._workspace = workspace = Workspace(actions, submenus, intents)
        self._document = Document(session, self, self._as_in_sight)
        self._opening = Opening(session, self._document, self, self._present_look, lock)
        self._lecture = LectureFile(self, self._document)
        self._leaving = Leaving(self, self._document, self._lecture, self._opening, lock)
        self._figures = FigureExport(self, workspace, self._document, self._scene, actions)
        session.moved.connect(self._move)  # before the lesson player hears of it
        self._performer = Performer(session, self._selection, self._animates)
        keys = HallKeys(self, actions, lock)
        lectern = Lectern(self, actions, session, self._performer, self._preferences, lock, keys)
        self._presentation = Presentation(
            self,
            actions,
            workspace,
            self._preferences,
            submenus.displays,
            lock,
            self._fit,
            keys,
            lectern,
        )
        self._lesson_player = LessonPlayer(
            session, actions, workspace, self._selection, self._opening, self._performer
        )
        self._lesson_player.placed.connect(lectern.follow)
        shortcuts = partial(shortcut_sheet, self._menus)
        self._reading = Reading(self, actions, intents, session, self._present_look, shortcuts)
        self._resuming = Resuming(
            session,
            actions,
            workspace,
            self._document,
            self._lecture,
            self._lesson_player,
            self._preferences,
        )
        self._commands = Commands(
            self,
            actions,
            workspace,
            session,
            self._player,
            self._selection,
            self._document,
            self._opening,
            self._lesson_player,
            self._figures,
            self._reading.meaning,
            intents,
        )
        self._course = Course(
            self,
            actions,
            submenus.course,
            workspace,
            session,
            self._preferences,
            self._lesson_player,
            self._opening,
            lock,
            self._present_look,
        )
        self._builder = LectureBuilder(
            self,
            actions,
            workspace,
            session,
            self._document,
            self._lecture,
            self._lesson_player,
            self._scene,
        )
        self._figures.lesson_on_offer = self._builder.lesson_on_offer
        submenus.fills.aboutToShow.connect(self._commands.tick_what_fills)
        submenus.recent.aboutToShow.connect(
            lambda: self._opening.fill_with_recent_files(submenus.recent)
        )
        self.setAcceptDrops(True)
        self.setCentralWidget(self._builder.desk)
        self.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
        workspace.setFocus()
        self._connect(intents)
        self._connect_edits(intents)
        self._connect_work()
        self._show_player()
        self._commands.enable()
        actions.errors.setChecked(session.scenario.errors)
        actions.views[session.scenario.view].trigger()

    @property
    def run(self) -> ScenarioRun:
        return self._session.run

    def _take_up_settings(self, store: QSettings) -> bool:
        """For the app proper. Returns whether they say where the window is to be."""
        self._preferences.keep_in(store)
        self._course.take_up_settings()
        return self._preferences.restore_geometry(self)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._restyle()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._leaving.may_close(by_hand=event.spontaneous()):
            event.ignore()
            return
        self._player.pause()
        self._remember_place()
        self._actions.present.setChecked(False)
        self._figures.cancel()
        self._session.worker.cancel()
        self._builder.desk.preview.follow(None)
        self._workspace.experiments.worker.cancel()
        self._animation.stop()
        self._performer.stop()
        self._reading.close()
        super().closeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(can_take(event.mimeData()) and self._lock.allows())

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self._opening.take(event.mimeData())

    def _connect(self, intents: Intents) -> None:
        a, session, player = self._actions, self._session, self._player
        workspace, timeline = self._workspace, self._workspace.transport.timeline
        for action in (*a.overlays.values(), a.paint):
            action.toggled.connect(self._present)
        intents.show_columns.connect(session.show_columns)
        a.show_truth.toggled.connect(self._present)
        self._preferences.changed.connect(self._restyle)
        self._presentation.changed.connect(self._restyle)
        for signal in (self._lesson_player.restaged, self._reading.pointed, workspace.scene_wanted):
            signal.connect(self._present)
        workspace.view_changed.connect(lambda: self._present() if workspace.stage else None)
        for signal in (timeline.scrubbed, intents.grab, self._course.browsing):
            signal.connect(player.pause)
        timeline.scrubbed.connect(session.go_to)
        intents.hover.connect(self._selection.hover)
        intents.select.connect(self._selection.select)
        intents.share.connect(self._selection.share)
        intents.try_centres.connect(self._selection.try_centres)
        intents.complain.connect(workspace.notice.tell)
        intents.guess.connect(self._lesson_player.guess)
        intents.fill.connect(self._commands.fill)
        intents.turn_to.connect(self._lesson_player.turn_to_page)
        session.opened.connect(self._note_opening)
        session.restarted.connect(timeline.forget)
        session.refused.connect(workspace.notice.tell)
        session.worker.changed.connect(self._show_job)
        self._document.writer.changed.connect(self._show_job)
        for work in (self._document, self._lecture):
            work.changed.connect(self._show_title)
        self._document.news.connect(workspace.notice.mention)
        a.cancel.triggered.connect(self._document.writer.cancel)
        player.changed.connect(self._show_player)
        self._selection.changed.connect(self._present_focus)
        self._animation.frame.connect(self._present_frame)
        self._animation.arrived.connect(self.step_shown)
        self._idle.timeout.connect(self._look_ahead)
        for signal in (self.step_shown, *(action.triggered for action in a.views.values())):
            signal.connect(lambda: self._idle.start())

    def _connect_edits(self, intents: Intents) -> None:
        """Of all that changes the run or asks a question, only a drag passes the lock."""
        session, guarded = self._session, self._lock.guarded
        intents.grab.connect(self._performer.stop)
        intents.grab.connect(lambda: session.grab(self._lesson_player.is_leading))
        self._actions.present.toggled.connect(partial(setattr, session, "is_presenting"))
        intents.drag.connect(session.drag)
        intents.drag_data.connect(session.drag_data)
        intents.go_to.connect(self._go_to)
        intents.edit.connect(guarded(self._edit))
        intents.copy_picture.connect(guarded(self._figures.copy))
        intents.export_figure.connect(guarded(self._figures.export))
        self._actions.unlock.triggered.connect(self._present)  # the brush goes with the lock

    def _connect_work(self) -> None:
        self._actions.quit.triggered.connect(self._leaving.quit)
        self._leaving.imminent.connect(self._remember_place)
        self._opening.recovering.connect(self._lesson_player.close)
        self._opening.recovered.connect(self._resuming.follow_recovery)
        self._presentation.changed.connect(self._mention_put_aside)

    def _edit(self, caption: str, edit: Edit) -> None:
        self._player.pause()
        self._session.edit(caption, edit)

    def _remember_place(self) -> None:
        self._preferences.remember_geometry(self._presentation.desk_geometry)
        self._resuming.note_now()

    def _mention_put_aside(self) -> None:
        if self._document.put_aside and not self._presentation.is_on:
            # Later, since Esc also clears any message.
            words = "Unsaved changes were put aside. File ▸ Recover unsaved work brings them back."
            QTimer.singleShot(0, self, lambda: self._workspace.notice.tell(words))

    def _look_ahead(self) -> None:
        if any(panel.is_busy for panel in self._workspace.panels if panel.isVisible()):
            self._idle.start()
        elif self.isVisible() and (ahead := self._session.peek()):
            self._workspace.look_ahead(replace(self._scene(), snapshot=ahead))

    def _as_in_sight(self, scenario: Scenario) -> Scenario:
        return replace(scenario, view=self._workspace.view, errors=self._actions.errors.isChecked())

    def _note_opening(self) -> None:
        self._just_opened = True

    def _present_look(self) -> Look:
        return self._look or Look()

    def _animates(self) -> bool:
        return self._animate and not self._actions.reduce_motion.isChecked()

    def _move(self, snapshot: Snapshot) -> None:
        duration = DURATION_MS if self._animates() else 0
        if time := self._player.interval_ms if self._player.is_playing else self._performer.pace_ms:
            duration = min(duration, int(0.8 * time)) if time >= FASTEST_ANIMATED_MS else 0
        under_way = self._animation.head_for(snapshot, duration)
        self._selection.follow(snapshot)
        self._workspace.notice.hide()
        opened, self._just_opened = self._just_opened, False
        if opened or not snapshot.scenario.has_truth:
            self._actions.show_truth.setChecked(False)
        if opened:
            self._actions.prior.setChecked(False)
        self._commands.enable()
        self._present()
        if opened:
            for action in (self._actions.near_peak, self._actions.paint):
                action.setChecked(False)
            self._actions.errors.setChecked(snapshot.scenario.errors)
            self._workspace.trace.plot_along(())
            self._workspace.pictures.clear()
            self._actions.views[snapshot.scenario.view].trigger()
        if not under_way:
            self.step_shown.emit(snapshot.position)

    def _show_title(self) -> None:
        path, lesson, now = self._document.path, self._session.scenario.lesson, self._lecture.now
        title = lesson.title if lesson and lesson.is_lecture else self._session.scenario.title
        if now and now.draft.pages:  # which is then what Save saves
            path, title = self._lecture.path, now.draft.title
        title = path.name if path else title
        self.setWindowTitle(f"{title.replace('[*]', '[*][*]')}[*] – EM Studio")
        self.setWindowModified(self._document.is_modified or self._lecture.is_modified)

    def _present(self) -> None:
        scenario = self._session.scenario
        self._show_title()
        self._workspace.picker.show_scenario(self._present_look(), scenario.title, scenario.credit)
        self._workspace.present(self._scene())

    def _present_frame(self) -> None:
        self._workspace.present(self._scene(), lambda panel: panel.animated)

    def _present_focus(self) -> None:
        self._commands.enable()
        self._workspace.present(self._scene(), lambda panel: panel.follows_focus)

    def _scene(self) -> Scene:
        snapshot, actions = self._session.snapshot, self._actions
        scene = Scene(
            snapshot,
            self._animation.pose,
            self._present_look(),
            frozenset(
                name for name in snapshot.chart.all_overlays if actions.overlays[name].isChecked()
            ),
            self._selection.focus,
            self._selection.selected,
            snapshot.comparison if actions.show_truth.isChecked() else None,
            actions.paint.isChecked() and actions.paint.isEnabled(),
            own=self._selection.own,
            tried=self._selection.tried,
        )
        stage = self._workspace.stage
        if stage and stage.panels_for(self._workspace.view, scene):
            return stage.applied_to(scene, self._reading.part)
        return scene

    def _restyle(self) -> None:
        if not self.testAttribute(Qt.WidgetAttribute.WA_Resized):  # it would be done again
            return
        look = self._preferences.look_for(self, self._presentation.is_on)
        if look != self._look:
            self._look = look
            # For the whole application, as a palette does not pass through a style sheet.
            QApplication.setPalette(stylesheet.palette(look))
            self.setStyleSheet(stylesheet.style_sheet(look))
            self._present()
            self._reading.restyle()
            self._builder.desk.restyle(look)

    def _show_job(self) -> None:
        job = self._session.worker.job or self._document.writer.job
        self._workspace.transport.show_job(job)
        for strip in self._workspace.strips:
            strip.show_job(job)
        self._commands.enable()

    def _show_player(self) -> None:
        self._workspace.transport.show_playing(self._player.is_playing, self._player.speed)

    def _go_to(self, scenario: Scenario, position: int) -> None:
        if scenario is self._session.scenario or self._lock.allows():
            self._player.pause()
            self._session.return_to(scenario, position)
