"""The gallery: every lesson and scenario, laid over the window's contents."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal, SignalInstance
from PySide6.QtGui import QAction, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QMessageBox, QScrollArea, QWidget

from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.scenarios.books import examples
from emstudio.scenarios.sources import Shelf, ShelfKind, shelves
from emstudio.ui.gallery.book_card import BookCard
from emstudio.ui.gallery.card import Card
from emstudio.ui.gallery.lesson_card import LessonCard
from emstudio.ui.gallery.pictures import Pictures
from emstudio.ui.gallery.shelf import ShelfView
from emstudio.ui.kit.widgets import Button, column, label, menu_text, row, shrinkable
from emstudio.ui.state.progress import CourseProgress

CARD_EMS, MOST_COLUMNS = 20, 4
Key, Modifier = Qt.Key, Qt.KeyboardModifier
COMMAND_KEYS = Modifier.ControlModifier | Modifier.AltModifier | Modifier.MetaModifier
SIDEWAYS: dict[int, int] = {
    Key.Key_Left: -1,
    Key.Key_Right: 1,
    Key.Key_Home: -1000,
    Key.Key_End: 1000,
}
UP_AND_DOWN: dict[int, int] = {
    Key.Key_Up: -1,
    Key.Key_Down: 1,
    Key.Key_PageUp: -2,
    Key.Key_PageDown: 2,
}


class CourseGallery(QWidget):
    """Covers `over`, and keeps the focus and the plain keys to itself until it is left."""

    lesson_chosen = Signal(str)
    scenario_chosen = Signal(str)
    iterations_chosen = Signal(str)

    def __init__(self, over: QWidget, progress: CourseProgress, look: Callable[[], Look]) -> None:
        super().__init__(over.window())
        self._over, self._progress, self._look = over, progress, look
        self._dressed: tuple[Look, int] | None = None
        self._had_focus: QWidget | None = None
        self._pictures = Pictures(self)
        self._drawing = QTimer(self, singleShot=True, interval=1)
        self._drawing.timeout.connect(self._draw_a_picture)
        self._go_on, close = QAction(self), QAction("Close", self, toolTip="Close (Esc)")
        forget = QAction("Clear my progress", self)
        self._go_on.triggered.connect(self._continue)
        close.triggered.connect(self.leave)
        forget.triggered.connect(self._forget)
        self._continue_button, self._close = Button(self._go_on, "primary"), Button(close)
        self._forget_button = Button(forget, "link")
        find = QAction("Find your textbook", self)
        find.triggered.connect(self._show_books)
        self._books_button = Button(find)
        self._to_come = [*shelves()]
        """All but the first are put up once the gallery is in sight."""
        self._shelves: list[ShelfView] = []
        self.cards: list[Card] = []
        self._page = column(row(None, self._forget_button), None)
        self._area = QScrollArea(widgetResizable=True)
        self._area.setProperty("role", "clear")
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._area.setWidget(holder := QWidget())
        holder.setLayout(self._page)
        title = shrinkable(label("Learn EM, one step at a time", "banner"))
        self._top = row(title, None, self._continue_button, self._books_button, self._close)
        self.setLayout(column(self._top, self._area))
        for button in self._tab_order():
            button.installEventFilter(self)
        self.setAccessibleName("Lessons and scenarios")
        self.setAutoFillBackground(True)
        over.installEventFilter(self)
        self._fit()
        self._put_up_shelves(1)

    def open(self) -> None:
        if not self.isVisible():
            self._had_focus = self.window().focusWidget()
        self._show_progress()
        self._fit()
        self.show()
        self.raise_()
        self._area.verticalScrollBar().setValue(0)
        self._tab_order()[0].setFocus()

    def leave(self) -> None:
        if not self.isVisible():
            return
        is_there = self._had_focus in self._over.findChildren(QWidget)
        (self._had_focus if self._had_focus and is_there else self._over).setFocus()
        self.hide()

    def event(self, event: QEvent) -> bool:
        if event.type() is QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            event.setAccepted(not event.modifiers() & COMMAND_KEYS)  # accepted, it is no shortcut
            return True
        if event.type() is QEvent.Type.StyleChange and self.isVisible():
            QTimer.singleShot(0, self, self._fit)
        return super().event(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self._over:
            if event.type() in (QEvent.Type.Resize, QEvent.Type.Move) and self.isVisible():
                self._fit()
            return False
        # Buttons and the scroll area would use the arrows for themselves.
        is_key = event.type() is QEvent.Type.KeyPress
        return is_key and isinstance(event, QKeyEvent) and self._move(watched, event.key())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Key.Key_Escape:
            self.leave()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def focusNextPrevChild(self, forward: bool) -> bool:
        self._put_up_shelves()
        order, focused = self._tab_order(), self.focusWidget()
        at = order.index(focused) if isinstance(focused, Button) and focused in order else -1
        reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
        order[(at + (1 if forward else -1)) % len(order)].setFocus(reason)
        if self._forget_button.hasFocus():
            self._bring_into_sight(self._forget_button)
        return True

    def _put_up_shelves(self, most: int | None = None) -> None:
        for shelf in self._to_come[:most]:
            self._to_come.remove(shelf)
            view = ShelfView(shelf.title, self._cards_of(shelf), shelf.kind is ShelfKind.PATH)
            assert self._dressed
            view.dress(*self._dressed)
            for card in view.cards:
                card.entered.connect(lambda card=card: self._bring_into_sight(card))
                for button in card.buttons:
                    button.installEventFilter(self)
            self._page.insertWidget(len(self._shelves), view)
            self._shelves.append(view)
            self.cards += view.cards
            self._show_progress()
            view.show()
            self._drawing.start()

    def _cards_of(self, shelf: Shelf) -> Sequence[Card]:
        if shelf.kind is ShelfKind.BOOKS:
            books = [BookCard(example) for example in examples()]
            _lead(books, self.scenario_chosen, self.iterations_chosen)
            return books
        lessons = [LessonCard(listing, listing.number) for listing in shelf.listings]
        _lead(lessons, self.lesson_chosen, self.scenario_chosen)
        return lessons

    def _show_books(self) -> None:
        self._put_up_shelves()
        books = self._shelves[-1]
        books.cards[0].buttons[0].setFocus()
        self._area.verticalScrollBar().setValue(books.y())

    def _tab_order(self) -> list[Button]:
        ways = [button for card in self.cards for button in card.buttons]
        every = (self._continue_button, self._books_button, *ways, self._forget_button, self._close)
        return [button for button in every if button.isEnabled()]

    def _move(self, button: QObject, key: int) -> bool:
        """From card to card, keeping to the same one of their two buttons."""
        if key not in SIDEWAYS and key not in UP_AND_DOWN:
            return False
        self._put_up_shelves()
        card = next((card for card in self.cards if button in card.buttons), None)
        if card is None:
            is_last = key == Key.Key_End or button is self._forget_button
            self.cards[-1 if is_last else 0].buttons[0].setFocus()
            return True
        if key in SIDEWAYS:
            goal = self.cards[
                min(max(self.cards.index(card) + SIDEWAYS[key], 0), len(self.cards) - 1)
            ]
        else:
            rows = [cards for shelf in self._shelves for cards in shelf.rows]
            line = next(at for at, cards in enumerate(rows) if card in cards)
            if line == 0 and UP_AND_DOWN[key] < 0:
                self._tab_order()[0].setFocus()
                return True
            cards = rows[min(max(line + UP_AND_DOWN[key], 0), len(rows) - 1)]
            goal = cards[min(rows[line].index(card), len(cards) - 1)]
        goal.buttons[button is card.buttons[1]].setFocus()
        return True

    def _bring_into_sight(self, widget: QWidget) -> None:
        for _ in range(2):  # a new shelf must have its place, and then the page its height
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self._area.ensureWidgetVisible(widget, 0, self._look().px(3))

    def _continue(self) -> None:
        if listing := self._progress.next_lesson():
            self.lesson_chosen.emit(listing.name)

    def _forget(self) -> None:
        answers = QMessageBox.StandardButton
        words = "Clear every tick, and your place in every lesson?"
        box = QMessageBox(QMessageBox.Icon.NoIcon, "EM Studio", words, answers.Cancel, self)
        box.addButton("Clear", QMessageBox.ButtonRole.AcceptRole).clicked.connect(self._clear)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()

    def _clear(self) -> None:
        self._progress.clear()
        self.open()

    def _show_progress(self) -> None:
        progress, following = self._progress, self._progress.next_lesson()
        for shelf in self._shelves:
            lessons = [card for card in shelf.cards if isinstance(card, LessonCard)]
            finished = [progress.is_finished(card.listing) for card in lessons]
            for card, is_finished in zip(lessons, finished, strict=True):
                card.show_progress(is_finished, progress.stop_in(card.listing) > 0)
            shelf.count.setText(f"{sum(finished)} of {len(finished)} done" if any(finished) else "")
        words = f"Continue: {menu_text(following.lesson)}" if following else "Every lesson is done"
        self._go_on.setText(words if progress.is_begun else "Start the course")
        self._go_on.setEnabled(following is not None)
        self._forget_button.setVisible(progress.is_begun)
        self._forget_button.setEnabled(progress.is_begun)

    def _fit(self) -> None:
        look = self._look()
        self.setGeometry(self._over.geometry())
        columns = min(max(self.width() // look.px(CARD_EMS), 1), MOST_COLUMNS)
        if (look, columns) != self._dressed:
            self._dressed = look, columns
            self.setStyleSheet(_style(look))
            self._top.setContentsMargins(look.px(2), look.px(0.9), look.px(2), 0)
            self._page.setContentsMargins(look.px(2), 0, look.px(1.3), look.px(1.3))
            self._page.setSpacing(look.px(1.3))
            for shelf in self._shelves:
                shelf.dress(look, columns)
        self._drawing.start()

    def _draw_a_picture(self) -> None:
        """One at a time, so that keys and clicks come between."""
        look, ratio = self._look(), self.devicePixelRatio()
        if not self.isVisible():
            return
        for card in self.cards:
            if card.drawn != (wanted := (look, card.picture.size(), ratio)):
                card.drawn = wanted
                card.picture.setPixmap(self._pictures.draw(card.name, look, wanted[1]))
                self._drawing.start()
                return
        self._put_up_shelves(1)


def _lead(cards: Sequence[Card], *signals: SignalInstance) -> None:
    """Each way into a card emits one of the signals, with its scenario's name."""
    for card in cards:
        for way, signal in zip(card.ways, signals, strict=True):
            way.triggered.connect(lambda _=False, name=card.name, to=signal: to.emit(name))


def _style(look: Look) -> str:
    t, px = look.theme, look.px
    return f"""
    [role="banner"] {{ font-size: {px(1.7)}px; font-weight: bold; color: {t.accent}; }}
    [role="shelf"] {{ font-size: {px(1.2)}px; font-weight: bold; }}
    [role="lesson"] {{ font-size: {px(1.1)}px; font-weight: bold; }}
    [role="tick"] {{ font-weight: bold; color: {t.right}; }}
    [role="badge"] {{
        font-weight: bold; color: {t.on_accent}; background: {t.accent}; border-radius: {px(0.8)}px;
    }}
    Button[role="way"] {{
        color: {t.accent}; font-weight: bold; padding: {px(0.25)}px {px(0.6)}px;
        background: {mix(t.card, t.accent, 0.1)}; border-color: transparent;
    }}
    Button[role="way"]:hover, Button[role="way"]:focus {{
        background: {t.accent}; color: {t.on_accent};
    }}
    """
