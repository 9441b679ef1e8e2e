"""The gallery: the course's shelves, one at a time, laid over the window's contents."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QMessageBox, QScrollArea, QWidget

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.scenarios.sources import Listing, Shelf, shelf_of, shelves
from emstudio.ui.gallery.card import Card
from emstudio.ui.gallery.contents import Contents
from emstudio.ui.gallery.lesson_card import ProgressCard
from emstudio.ui.gallery.pictures import Pictures, first_e_step
from emstudio.ui.gallery.shelf import ShelfView
from emstudio.ui.kit.widgets import Button, column, label, menu_text, row, shrinkable, stretched
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.state.progress import CourseProgress

CARD_EMS, MOST_COLUMNS, CONTENTS_EMS = 18, 4, 17
Key, Modifier = Qt.Key, Qt.KeyboardModifier
COMMAND_KEYS = Modifier.ControlModifier | Modifier.AltModifier | Modifier.MetaModifier
SIDEWAYS: dict[int, int] = {Key.Key_Left: -1, Key.Key_Right: 1}
ENDS: dict[int, int] = {Key.Key_Home: 0, Key.Key_End: -1}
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
        self._pictures, self._worker = Pictures(self), Worker(self)
        self._snapshots: dict[str, Snapshot] = {}
        self._drawing = QTimer(self, singleShot=True, interval=1)
        self._drawing.timeout.connect(self._draw_a_picture)
        self._go_on, close = QAction(self), QAction("Close", self, toolTip="Close (Esc)")
        forget = QAction("Clear my progress", self)
        self._go_on.triggered.connect(self._continue)
        close.triggered.connect(self.leave)
        forget.triggered.connect(self._forget)
        self._continue_button, self._close = Button(self._go_on, "primary"), Button(close)
        self._forget_button = Button(forget, "link")
        self._views: dict[str, ShelfView] = {}
        """By title. Each is made when its shelf is first chosen."""
        self._shelf = shelves()[0]
        self._pointed_to: Listing | None = None
        self.contents = Contents()
        self.contents.chosen.connect(self._show_shelf)
        self._page = column(None)
        self._area = QScrollArea(widgetResizable=True)
        self._area.setProperty("role", "clear")
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._area.setWidget(holder := QWidget())
        holder.setLayout(self._page)
        title = shrinkable(label("Learn EM, one step at a time", "banner"))
        self._top = row(title, None, self._continue_button, self._close)
        self._side = column(self.contents, row(self._forget_button, None))
        self.setLayout(column(self._top, stretched(row(self._side, self._area), 0, 1)))
        for widget in (self._continue_button, self.contents, self._forget_button, self._close):
            widget.installEventFilter(self)
        self.setAccessibleName("Lessons and scenarios")
        self.setAutoFillBackground(True)
        over.installEventFilter(self)
        self._fit()

    @property
    def view(self) -> ShelfView:
        """Return the shelf that is in sight."""
        return self._views[self._shelf.title]

    def open(self) -> None:
        """Open at the shelf that was last in sight, unless the student has come further since."""
        if not self.isVisible():
            self._had_focus = self.window().focusWidget()
        following, before = self._progress.next_lesson(), self._pointed_to
        self._pointed_to = following
        is_new = following is not before
        self.contents.choose(shelf_of(following) if following and is_new else self._shelf)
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
        order, focused = self._tab_order(), self.focusWidget()
        at = order.index(focused) if focused and focused in order else -1
        reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
        order[(at + (1 if forward else -1)) % len(order)].setFocus(reason)
        return True

    def _show_shelf(self, shelf: Shelf) -> None:
        if any(view.isAncestorOf(self.focusWidget() or self) for view in self._views.values()):
            self.contents.setFocus()  # or hiding a card would pass the focus on, and scroll
        for view in self._views.values():
            view.hide()
        if shelf.title not in self._views:
            self._put_up(shelf)
        self._shelf = shelf
        self._show_progress()
        self.view.show()
        self._area.verticalScrollBar().setValue(0)
        self._drawing.start()

    def _put_up(self, shelf: Shelf) -> None:
        self._views[shelf.title] = view = ShelfView(shelf)
        assert self._dressed
        view.dress(*self._dressed)
        for card in view.cards:
            card.entered.connect(lambda card=card: self._bring_into_sight(card))
            signals = self.scenario_chosen, self.iterations_chosen
            if isinstance(card, ProgressCard):
                signals = self.lesson_chosen, self.scenario_chosen
            for button, way, signal in zip(card.buttons, card.ways, signals, strict=False):
                button.installEventFilter(self)
                way.triggered.connect(lambda _=False, name=card.name, to=signal: to.emit(name))
        self._page.insertWidget(0, view)

    def _tab_order(self) -> list[QWidget]:
        ways = [button for card in self.view.cards for button in card.buttons]
        every = (self._continue_button, self.contents, *ways, self._forget_button, self._close)
        return [widget for widget in every if widget.isEnabled()]

    def _move(self, focused: QObject, key: int) -> bool:
        """Go from card to card and on into the next shelf, keeping to the same button of each."""
        if focused is self.contents:
            if is_entering := key in (Key.Key_Right, Key.Key_Return, Key.Key_Enter):
                self.view.cards[0].buttons[0].setFocus()
            return is_entering
        if key not in (*SIDEWAYS, *UP_AND_DOWN, *ENDS):
            return False
        card = next((card for card in self.view.cards if focused in card.buttons), None)
        if key in ENDS:
            self.contents.choose(shelves()[ENDS[key]])
            goal = self.view.cards[ENDS[key]]
        else:
            goal = self._beside(card, key) if card else self.view.cards[0]
        if goal is card and UP_AND_DOWN.get(key, 0) < 0:
            self._tab_order()[0].setFocus()
        else:
            goal.buttons[-1 if card and focused is not card.buttons[0] else 0].setFocus()
        return True

    def _beside(self, card: Card, key: int) -> Card:
        def lines() -> list[list[Card]]:
            return self.view.rows if key in UP_AND_DOWN else [[it] for it in self.view.cards]

        by = (SIDEWAYS | UP_AND_DOWN)[key]
        line, cards = next((at, cards) for at, cards in enumerate(lines()) if card in cards)
        goal = min(max(line + by, 0), len(lines()) - 1)
        beyond = shelves().index(self._shelf) + (1 if by > 0 else -1)
        if goal == line and 0 <= beyond < len(shelves()):
            self.contents.choose(shelves()[beyond])
            goal = 0 if by > 0 else -1
        return lines()[goal][: cards.index(card) + 1][-1]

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
        self.contents.show_progress(progress)
        self.view.show_progress(progress)
        words = f"Continue: {menu_text(following.lesson)}" if following else "Every lesson is done"
        self._go_on.setText(words if progress.is_begun else "Start the course")
        self._go_on.setEnabled(following is not None)
        self._forget_button.setVisible(progress.is_begun)
        self._forget_button.setEnabled(progress.is_begun)

    def _fit(self) -> None:
        look = self._look()
        self.setGeometry(self._over.geometry())
        side = min(look.px(CONTENTS_EMS), self.width() // 4)
        self.contents.dress(look, side)
        room = self.width() - side - look.px(3)
        columns = min(max(room // look.px(CARD_EMS), 1), MOST_COLUMNS)
        if (look, columns) != self._dressed:
            self._dressed = look, columns
            self.setStyleSheet(_style(look))
            self._top.setContentsMargins(look.px(1.5), look.px(0.9), look.px(1.5), look.px(0.3))
            self._side.setContentsMargins(look.px(1), 0, look.px(0.3), look.px(0.7))
            self._page.setContentsMargins(0, look.px(0.5), look.px(0.6), look.px(0.7))
            for view in self._views.values():
                view.dress(look, columns)
        self._drawing.start()

    def _draw_a_picture(self) -> None:
        """One at a time, so that keys and clicks come between."""
        look, ratio = self._look(), self.devicePixelRatio()
        if not self.isVisible() or self._worker.job:
            return
        for card in self.view.cards:
            if card.picture and card.drawn != (wanted := (look, card.picture.size(), ratio)):
                if snapshot := self._snapshots.get(card.name):
                    card.drawn = wanted
                    card.picture.setPixmap(self._pictures.draw(snapshot, look, wanted[1]))
                    self._drawing.start()
                else:
                    self._load(card.name)
                return

    def _load(self, name: str) -> None:
        """Load on another thread, since a typed model imports SymPy and has to be derived."""

        def done(snapshot: Snapshot) -> None:
            self._snapshots[name] = snapshot
            self._drawing.start()

        self._worker.start(Job("", lambda _: first_e_step(name), done, lambda _: None))


def _style(look: Look) -> str:
    t, px = look.theme, look.px
    return f"""
    [role="banner"] {{ font-size: {px(1.7)}px; font-weight: bold; color: {t.accent}; }}
    [role="shelf"] {{ font-size: {px(1.3)}px; font-weight: bold; }}
    [role="lesson"] {{ font-size: {px(1.1)}px; font-weight: bold; }}
    [role="tick"] {{ font-weight: bold; color: {t.right}; }}
    [role="turn"] {{ font-weight: bold; color: {t.accent}; }}
    Contents, Contents:focus {{ border: none; outline: none; }}
    Contents::item {{ color: {t.text}; padding: 0 {px(0.4)}px; border-radius: 5px; }}
    Contents::item:hover {{ background: {mix(t.card, t.accent, 0.1)}; }}
    Contents::item:selected {{ background: {mix(t.card, t.accent, 0.2)}; }}
    Contents::item:focus {{ background: {t.accent}; color: {t.on_accent}; }}
    Contents::item:disabled {{ color: {t.muted}; background: none; padding-top: {px(0.6)}px; }}
    [role="badge"] {{
        font-size: {px(0.9)}px; font-weight: bold; border-radius: {px(0.8)}px;
        color: {t.on_accent}; background: {t.accent};
    }}
    Button[role="way"] {{
        color: {t.accent}; font-weight: bold; padding: {px(0.25)}px {px(0.6)}px;
        background: {mix(t.card, t.accent, 0.1)}; border-color: transparent;
    }}
    Button[role="way"]:hover, Button[role="way"]:focus {{
        background: {t.accent}; color: {t.on_accent};
    }}
    """
