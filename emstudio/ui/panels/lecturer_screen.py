"""The window on the lecturer's own display: the notes, what comes next, and the time."""

from collections.abc import Callable

from PySide6.QtCore import QElapsedTimer, QEvent, QLocale, QRect, Qt, QTime, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from emstudio.explain.pictures.look import Look
from emstudio.explain.teaching.cues import Cue
from emstudio.explain.text.numbers import shortened
from emstudio.ui.kit.rich_text import RichText
from emstudio.ui.kit.stylesheet import style_sheet
from emstudio.ui.kit.widgets import (
    Button,
    CardFrame,
    column,
    label,
    named,
    row,
    shrinkable,
    stretched,
)

NOTE_SIZES = (1.5, 1.25, 1.05, 0.85)
"""In ems. Notes that are too long for the last can be scrolled."""
TICK_MS = 250
LONGEST_TITLE = 90
COVERED = "The hall may be able to see this display, so your notes are covered."


class Preview(QWidget):
    """A picture at the top of its room, as large as fits, or words in its place."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.picture: QImage | None = None
        self.words = label(role="muted", wrap=True)
        self.setLayout(column(self.words, None))

    def show_picture(self, picture: QImage | None, words: str) -> None:
        self.words.setText(words)
        if picture is not self.picture:
            self.picture = picture
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.picture is not None:
            size = self.picture.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                box = QRect(self.rect().topLeft(), size)
                painter.drawImage(box, self.picture)
                painter.setPen(self.palette().placeholderText().color())
                painter.drawRect(box.adjusted(0, 0, -1, -1))


class LecturerScreen(QWidget):
    """It has no parent, or a desktop would keep it over the hall's window. No part takes keys."""

    moved = Signal()

    def __init__(self, since: QElapsedTimer, may_close: Callable[[], bool]) -> None:
        super().__init__()
        self.setWindowTitle("Notes – EM Studio")
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self._since, self._may_close, self._look = since, may_close, Look()
        self.swap, self.uncover = QAction("Swap displays", self), QAction("Show notes here", self)
        self.title, self.where = shrinkable(label(role="title", wrap=True)), label(role="muted")
        self.press, self.coming = label(role="title", wrap=True), label(role="muted", wrap=True)
        self.clock, self.elapsed = label(role="heading"), label(role="heading")
        self._blank = label("The hall's screen is blank.", "warning", wrap=True)
        self.notes, self.preview = RichText("Notes"), named(Preview(), "The next page")
        self.notes.may_lag = True
        self._fitted: object = None
        self._cover, self._notes_card = QWidget(), CardFrame()
        self._lay_out()
        for child in self.findChildren(QWidget):
            child.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tell_time)
        self._timer.start()
        self._tell_time()

    def restyle(self, look: Look) -> None:
        if look == self._look:
            return
        self._look = look
        self.setStyleSheet(style_sheet(look))
        self._page.setContentsMargins(*map(look.px, (1, 0.6, 1, 0.6)))
        self._page.setSpacing(look.px(0.6))
        self._body.setSpacing(look.px(1))
        self._notes_card.column.setContentsMargins(*[look.px(0.8)] * 4)

    def show_cue(self, cue: Cue, is_covered: bool, is_blank: bool) -> None:
        self.title.setText(shortened(cue.title, LONGEST_TITLE))
        self.where.setText(cue.where)
        self._blank.setVisible(is_blank)
        self.press.setText("Bring the picture back" if is_blank else cue.press)
        self.coming.setText(shortened(cue.coming, LONGEST_TITLE))
        self._notes_card.setVisible(cue.notes is not None)
        self._size_clocks(are_alone=cue.notes is None)
        self._cover.setVisible(is_covered)
        self.notes.setVisible(not is_covered)
        self._page.activate()
        look = self._look if cue.notes else self._look.muted()
        words = "" if is_covered or cue.notes is None else cue.notes or "This page has no notes."
        if (wanted := (look, words, self.size())) != self._fitted:
            self._fitted = wanted
            self.notes.show_markdown(look, words, sizes=NOTE_SIZES)
            if not self.notes.is_whole:  # with one size, it has a scroll bar
                self.notes.show_markdown(look, words, sizes=NOTE_SIZES[-1:])

    def conceal(self) -> None:
        self._fitted = None
        self.notes.show_markdown(self._look, "")
        self.preview.show_picture(None, "")

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize):
            self.moved.emit()
        return super().event(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self._may_close())

    def _size_clocks(self, are_alone: bool) -> None:
        style = f"font-size: {self._look.px(5 if are_alone else 2)}px"
        if style != self.clock.styleSheet():
            for clock in (self.clock, self.elapsed):
                clock.setStyleSheet(style)

    def _tell_time(self) -> None:
        self.clock.setText(QLocale().toString(QTime.currentTime(), QLocale.FormatType.ShortFormat))
        minutes, seconds = divmod(self._since.elapsed() // 1000, 60)
        self.elapsed.setText(f"{minutes}:{seconds:02}")

    def _lay_out(self) -> None:
        uncover = row(Button(self.uncover, "primary"), None)
        self._cover.setLayout(column(label(COVERED, wrap=True), uncover, None))
        self._notes_card.column.addWidget(self._cover)
        self._notes_card.column.addWidget(self.notes)
        ahead = column(label("The next press", "muted"), self.press, self.coming, self.preview)
        ahead.setStretchFactor(self.preview, 1)
        ahead.insertWidget(0, self._blank)
        self._blank.hide()
        self._notes_card.hide()
        for widget in (self._notes_card, self.press, self.coming, self._blank):
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._body = stretched(row(self._notes_card, ahead), 1, 1)
        times = row(self.clock, None, self.elapsed, label("so far", "muted"), None)
        times.addWidget(Button(self.swap), alignment=Qt.AlignmentFlag.AlignBottom)
        heading = stretched(row(self.title, self.where), 1)
        self._page = column(heading, self._body, times)
        self._page.setStretchFactor(self._body, 1)
        self.setLayout(self._page)
