"""Keeping the lecturer's screen up to date, and its notes out of the hall's sight."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QElapsedTimer, QMargins, QObject, QRect, QTimer, Signal
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import QWidget

from emstudio.explain.pictures.look import Look, em_for
from emstudio.explain.teaching.place import Place
from emstudio.ui.commands.hall_keys import HallKeys
from emstudio.ui.commands.performer import Performer
from emstudio.ui.figures.page_previews import PagePreviews
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.lock import EditLock
from emstudio.ui.state.preferences import Preferences
from emstudio.ui.state.session import Session

if TYPE_CHECKING:
    from emstudio.ui.panels.lecturer_screen import LecturerScreen

AFTER_THE_HALL_MS, PLACING_MS = 30, 500
ROUNDING = QMargins(2, 2, 2, 2)
"""On a scaled display, a full window can be a pixel out."""
NO_PICTURE = "Its picture is drawn when you get there."


class Lectern(QObject):
    """Opens and closes the lecturer's screen, and fills it once the hall has had its turn."""

    swap_wanted = Signal()
    vouched_for = Signal()
    """The lecturer says that the hall cannot see this display."""
    strayed = Signal()
    """The desktop has put the window on another display, and so it has been closed."""

    def __init__(
        self,
        hall: QWidget,
        actions: Actions,
        session: Session,
        performer: Performer,
        preferences: Preferences,
        lock: EditLock,
        keys: HallKeys,
    ) -> None:
        super().__init__(hall)
        self._hall, self._actions, self._preferences = hall, actions, preferences
        self._session, self._performer, self._lock, self._keys = session, performer, lock, keys
        self.screen: LecturerScreen | None = None
        self._room, self._is_private = QRect(), False
        self._place: Place | None = None
        self._since = QElapsedTimer()
        self._previews = PagePreviews(hall, self._is_playing, self)
        self._soon = QTimer(self, singleShot=True, interval=AFTER_THE_HALL_MS)
        self._soon.timeout.connect(self._refresh)
        self._placing = QTimer(self, singleShot=True, interval=PLACING_MS)
        self._placing.timeout.connect(self._close_if_astray)
        for signal in (actions.blank.toggled, preferences.changed, self._previews.drawn):
            signal.connect(self._refresh_soon)

    def begin(self) -> None:
        self._since.start()

    def end(self) -> None:
        self.close()
        self._previews.stop()

    def follow(self, place: Place | None) -> None:
        self._place = place
        self._refresh_soon()

    def open_on(self, display: QScreen, is_private: bool) -> None:
        from emstudio.ui.panels.lecturer_screen import LecturerScreen

        self.close()
        self._room, self._is_private = display.geometry(), is_private
        self.screen = screen = LecturerScreen(self._since, self._lock.allows)
        screen.addActions(self._actions.all)
        self._keys.watch(screen)
        screen.swap.triggered.connect(self.swap_wanted)
        screen.uncover.triggered.connect(self._uncover)
        screen.restyle(self._look())
        screen.setScreen(display)
        screen.setGeometry(self._room)
        screen.showFullScreen()
        screen.moved.connect(self._check_place)
        self._refresh_soon()

    def close(self) -> None:
        screen, self.screen = self.screen, None
        if screen:
            screen.hide()
            screen.deleteLater()
            self._previews.want((), self._look().theme)

    def _uncover(self) -> None:
        self._is_private = True
        self.vouched_for.emit()
        self._refresh()

    def _is_in_place(self) -> bool:
        screen = self.screen
        room = self._room.marginsAdded(ROUNDING)
        return bool(screen and screen.isVisible() and room.contains(screen.geometry()))

    def _check_place(self) -> None:
        if self.screen and not self._is_in_place():
            self.screen.conceal()
            self._placing.start()
        self._refresh_soon()

    def _close_if_astray(self) -> None:
        if self.screen and not self._room.contains(self.screen.geometry().center()):
            self.close()
            self.strayed.emit()

    def _is_playing(self) -> bool:
        return self._performer.is_playing

    def _look(self) -> Look:
        em = em_for(self._room.width(), self._room.height(), 0.9, in_hall=True)
        return Look(self._preferences.look_for(self._hall, True).theme, em, False, True)

    def _refresh_soon(self) -> None:
        if self.screen and not self._soon.isActive():
            self._soon.start()

    def _refresh(self) -> None:
        from emstudio.explain.teaching.cues import cue_for_page, cue_for_step

        screen, look = self.screen, self._look()
        if screen is None:
            return
        if self._place:
            cue = cue_for_page(self._place, self._is_playing())
        else:
            cue = cue_for_step(self._session.snapshot)
        self._previews.want(cue.ahead, look.theme)
        screen.restyle(look)
        if not self._is_in_place():
            return
        screen.show_cue(cue, not self._is_private, self._actions.blank.isChecked())
        # The next page can give an answer away, so it is as private as the notes.
        pictures = self._previews.pictures
        if self._is_private and cue.ahead and cue.ahead[0].stop in pictures:
            picture = pictures[cue.ahead[0].stop]
            screen.preview.show_picture(picture, NO_PICTURE if picture is None else "")
        else:
            screen.preview.show_picture(None, "")
