"""Pictures of the pages to come, drawn only while the hall's screen is at rest."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QSize, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from emstudio.explain.pictures.look import LIGHT, Look, Theme, em_for
from emstudio.explain.teaching.lesson import Stop
from emstudio.explain.teaching.place import Place
from emstudio.ui.kit.worker import Worker

if TYPE_CHECKING:
    from emstudio.ui.figures.offscreen_page import OffscreenPage

SIZE = QSize(1024, 576)
REST_MS, BREATH_MS = 300, 4
"""How long the hall must have been still, and the pause in which a key can get through."""
MOST_KEPT = 6


class PagePreviews(QObject):
    """Widgets cannot be drawn on a thread, so it works in short stints, and keeps a page ahead."""

    drawn = Signal()

    def __init__(self, hall: QWidget, is_playing: Callable[[], bool], parent: QObject) -> None:
        super().__init__(parent)
        self._hall, self._is_playing = hall, is_playing
        self._theme = LIGHT
        self._page: OffscreenPage | None = None
        self._wanted: Sequence[Place] = ()
        self._work: tuple[Stop, Iterator[None]] | None = None
        self.pictures: dict[Stop, QImage | None] = {}
        """None for a page that needs long work, or whose drawing failed."""
        self._faults: list[BaseException] = []
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._do_a_stint)

    def want(self, places: Sequence[Place], theme: Theme) -> None:
        """The most urgent comes first."""
        if theme != self._theme:
            self._put_page_away()
            self._theme, self.pictures = theme, {}
        self._wanted, stops = places, [place.stop for place in places]
        for stop in [stop for stop in self.pictures if stop not in stops][:-MOST_KEPT]:
            del self.pictures[stop]
        if self._work and self._work[0] not in stops:
            self._work = None
        self._hall.installEventFilter(self)
        self._timer.start(REST_MS)

    def stop(self) -> None:
        """A fault is reported only now, since a report pauses the run and can open a dialog."""
        self._hall.removeEventFilter(self)
        self._timer.stop()
        self._put_page_away()
        self._wanted, self.pictures = (), {}
        faults, self._faults = self._faults, []
        for fault in faults:
            sys.excepthook(type(fault), fault, fault.__traceback__)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.UpdateRequest and self._timer.isActive():
            self._timer.start(REST_MS)
        return False

    def _do_a_stint(self) -> None:
        if self._is_playing():
            self._timer.start(REST_MS)
            return
        if self._work is None:
            place = next((it for it in self._wanted if it.stop not in self.pictures), None)
            if place is None:
                return
            self._work = place.stop, self._draw(place)
        stop, stints = self._work
        if not self._has_survived(lambda: next(stints, None)):
            self._put_page_away()
            self.pictures[stop] = None
        self._timer.start(BREATH_MS)
        if stop in self.pictures:
            self._work = None
            self.drawn.emit()

    def _has_survived(self, stint: Callable[[], None]) -> bool:
        """Qt hands a fault in an event to the hook, and not to the caller."""
        usual, known = sys.excepthook, len(self._faults)
        sys.excepthook = lambda _, fault, __: self._faults.append(fault)
        try:
            self._hold(False)
            stint()
        except Exception as fault:
            self._faults.append(fault)
        finally:
            sys.excepthook = usual
            self._hold(True)
        return len(self._faults) == known

    def _hold(self, is_held: bool) -> None:
        """Between stints no panel draws, and no thread competes with the hall."""
        if self._page:
            for panel in self._page.workspace.panels:
                panel.is_held = is_held
            for worker in self._page.findChildren(Worker):
                worker.cancel()

    def _draw(self, place: Place) -> Iterator[None]:
        from emstudio.ui.figures.offscreen_page import OffscreenPage

        if self._page is None:
            em = em_for(SIZE.width(), SIZE.height(), in_hall=True)
            look = Look(self._theme, em, controls=False, in_hall=True, on_paper=True)
            self._page = OffscreenPage(look, SIZE, with_words=True)
            yield
        page = self._page
        page.show_place(place)
        for panel in 2 * [panel for panel in page.workspace.panels if panel.isVisible()]:
            if any(panel.is_busy for panel in page.workspace.panels):
                self.pictures[place.stop] = None
                return
            yield  # `settle` would do all of these at one go
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            panel.redraw()
        yield
        self.pictures[place.stop] = page.image()

    def _put_page_away(self) -> None:
        page, self._page, self._work = self._page, None, None
        if page:
            page.put_away()
