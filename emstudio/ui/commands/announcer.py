"""Telling a screen reader of steps and pages, once they have come to rest."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.teaching.announcements import lesson_news, step_news
from emstudio.explain.teaching.place import Place
from emstudio.ui.kit import screen_reader

REST_MS = 300
"""Of changes that follow each other faster, as in a drag, only the last is told."""


class Announcer(QObject):
    """Says what has changed since it last spoke. Of a run that plays, it tells only the end."""

    def __init__(self, window: QWidget, is_playing: Callable[[], bool]) -> None:
        super().__init__(window)
        self._window, self._is_playing = window, is_playing
        self._snapshot: Snapshot | None = None
        self._place: Place | None = None
        self._told_place: Place | None = None
        self._told_step = ""
        self._timer = QTimer(self, singleShot=True, interval=REST_MS)
        self._timer.timeout.connect(self._speak)

    def follow_run(self, snapshot: Snapshot) -> None:
        if screen_reader.is_listening():
            self._snapshot = snapshot
            self._wait()

    def follow_lesson(self, place: Place | None) -> None:
        self._place = place
        if screen_reader.is_listening():
            self._wait()
        else:
            self._told_place = place

    def _wait(self) -> None:
        if not (self._timer.isActive() and self._is_playing()):  # or it might never speak
            self._timer.start()

    def _speak(self) -> None:
        before, place, is_playing = self._told_place, self._place, self._is_playing()
        is_turned = bool(place and (before is None or before.stop is not place.stop))
        news = ""
        if is_turned or not is_playing:
            news, self._told_place = lesson_news(before, place) if place else "", place
        step = self._told_step
        if is_playing:
            self._timer.start()
            step = "Playing."
        elif snapshot := self._snapshot:
            # A new page that stands still may not have taught these words yet.
            is_still = place and news and snapshot.position == place.stop.played_from
            self._snapshot, step = None, "" if is_still else step_news(snapshot)
        if step != self._told_step:
            news, self._told_step = f"{news} {step}".strip(), step
        screen_reader.announce(self._window, lambda: news)
