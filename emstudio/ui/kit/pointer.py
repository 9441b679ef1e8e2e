"""The one controller of every plot: hovering, clicking and dragging, by mouse or by keys.

Tab goes from handle to handle, the arrows drag one, and Enter clicks it.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QGuiApplication, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractScrollArea

from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import Handle
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.targets import Cursor, DragEdit, Grab, Hover, Request, Target
from emstudio.ui.kit.widgets import plain_tip

ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
TABS: dict[int, int] = {Qt.Key.Key_Tab: 1, Qt.Key.Key_Backtab: -1}
ENTERS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
CURSORS = {
    Cursor.ARROW: Qt.CursorShape.ArrowCursor,
    Cursor.HAND: Qt.CursorShape.PointingHandCursor,
    Cursor.MOVE: Qt.CursorShape.SizeAllCursor,
    Cursor.SIDEWAYS: Qt.CursorShape.SizeHorCursor,
    Cursor.UP_AND_DOWN: Qt.CursorShape.SizeVerCursor,
    Cursor.CROSS: Qt.CursorShape.CrossCursor,
    Cursor.TEXT: Qt.CursorShape.IBeamCursor,
}
LET_GO_MS = 700
"""Presses that follow each other faster than this make one drag, and so one step of Undo."""
STEP_EMS, LONG_STEP_EMS = 0.5, 2.5


@dataclass
class _Hold:
    target: Target
    path: list[Point]
    moment: object
    is_by_keys: bool
    has_grabbed: bool
    has_dragged: bool = False


class Pointer(QObject):
    """Finds the target under the mouse in a plot's picture, and makes that target's requests."""

    requested = Signal(object)
    pointed_elsewhere = Signal()
    handle_chosen = Signal()
    moved_by_keys = Signal()

    def __init__(self, plot: QAbstractScrollArea, picture: Callable[[], Picture]) -> None:
        super().__init__(plot)
        self._plot, self._picture = plot, picture
        self.pointed_at: Hashable = None
        self.run: object = None
        self.position = 0
        """These two say what is on screen. A share that is in hand is of no use at another."""
        self._hold: _Hold | None = None
        self._chosen = 0
        self._timer = QTimer(self, singleShot=True, interval=LET_GO_MS)
        self._timer.timeout.connect(self._let_keys_go)
        plot.installEventFilter(self)
        plot.viewport().installEventFilter(self)

    @property
    def chosen_handle(self) -> Handle | None:
        """The one that the keys work, while the plot has the focus."""
        handles = self._picture().all(Handle) if self._plot.hasFocus() else []
        return handles[min(self._chosen, len(handles) - 1)] if handles else None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            return watched is not self._plot and self._take_mouse(event)
        if isinstance(event, QKeyEvent):
            return self._take_key(event)
        if isinstance(event, QContextMenuEvent):
            self._offer_menu(self._within_area(QPointF(event.pos())))
            return True
        if isinstance(event, QFocusEvent):
            if event.gotFocus() and event.reason() is not Qt.FocusReason.ActiveWindowFocusReason:
                is_backwards = event.reason() is Qt.FocusReason.BacktabFocusReason
                self._chosen = max(len(self._picture().all(Handle)) - 1, 0) if is_backwards else 0
            self._let_keys_go()
            self.handle_chosen.emit()
        elif event.type() is QEvent.Type.Leave and watched is self._plot:
            self._hover(Target())
        return False

    def _take_mouse(self, event: QMouseEvent) -> bool:
        at, kind = self._within_area(event.position()), event.type()
        is_left = event.button() is Qt.MouseButton.LeftButton
        if kind is QEvent.Type.MouseMove:
            if not self._hold:
                self._hover(self._target_at(at))
            elif not self._hold.is_by_keys:
                self._drag(self._hold, at)
        elif kind is QEvent.Type.MouseButtonRelease:
            self._let_go()
        elif is_left and kind is QEvent.Type.MouseButtonPress:
            self._press(self._target_at(at), at)
        elif is_left and not self._picture().handle_at(at):
            wishes = (target.double_click for target in self._picture().targets_at(at))
            if request := next(filter(None, wishes), None):
                self.requested.emit(request)
            elif (target := self._target_at(at)).drag:  # it is the second of two quick clicks
                self._press(target, at)
        return True

    def _take_key(self, event: QKeyEvent) -> bool:
        if (handle := self.chosen_handle) is None:
            return False
        if event.type() is QEvent.Type.ShortcutOverride and event.key() in ARROWS:
            event.accept()  # or the side arrows would take a step
            return True
        if event.type() is not QEvent.Type.KeyPress:
            return False
        key, picture = event.key(), self._picture()
        if key in ARROWS:
            self._nudge(handle, event)
        elif key in ENTERS:
            self._let_keys_go()
            self._press(handle.target(), picture.place_of(handle))
            self._let_go()
        elif key in TABS and 0 <= self._chosen + TABS[key] < len(picture.all(Handle)):
            self._let_keys_go()
            self._chosen += TABS[key]
            self.handle_chosen.emit()
        else:
            return False
        return True

    def _nudge(self, handle: Handle, event: QKeyEvent) -> None:
        (across, down), picture, target = ARROWS[event.key()], self._picture(), handle.target()
        if down and target.up_or_down:
            self._let_keys_go()
            self.requested.emit(target.up_or_down(-down))
            return
        if not self._hold:
            self._press(target, picture.place_of(handle), is_by_keys=True)
        if self._hold:
            is_long = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            step = picture.canvas.look.em * (LONG_STEP_EMS if is_long else STEP_EMS)
            self._timer.start()
            self._drag(self._hold, self._hold.path[-1].moved(across * step, down * step))

    def _within_area(self, position: QPointF) -> Point:
        area = self._picture().canvas.area
        return Point(position.x() - area.left, position.y() - area.top)

    def _target_at(self, at: Point) -> Target:
        return next(self._picture().targets_at(at), Target())

    def _hover(self, target: Target) -> None:
        self._plot.viewport().setCursor(CURSORS[target.cursor])
        self._plot.setToolTip(plain_tip("" if self._picture().canvas.look.in_hall else target.hint))
        self._point_at(target.key)
        self.requested.emit(Hover(target.row))

    def _point_at(self, key: Hashable) -> None:
        if key != self.pointed_at:
            self.pointed_at = key
            self.pointed_elsewhere.emit()

    def _press(self, target: Target, at: Point, is_by_keys: bool = False) -> None:
        self._hold, modifiers = None, QGuiApplication.keyboardModifiers()
        if target.drag_with_shift and modifiers & Qt.KeyboardModifier.ShiftModifier:
            target = replace(target, drag=target.drag_with_shift)
        for request in target.press:
            self.requested.emit(request)
        if target.drag or target.click:
            self._hold = _Hold(
                target, [], (self.run, self.position), is_by_keys, Grab() in target.press
            )
            self._drag(self._hold, at)

    def _drag(self, hold: _Hold, at: Point) -> None:
        hold.path.append(at)
        if (request := hold.target.drag(hold.path) if hold.target.drag else None) is None:
            return
        hold.has_dragged = True
        self._point_at(None)
        if isinstance(request, DragEdit) and not hold.has_grabbed:
            hold.has_grabbed = True
            self.requested.emit(Grab())
        self._send_for(hold, request)

    def _let_go(self) -> None:
        hold, self._hold = self._hold, None
        if hold and hold.target.click and not (hold.has_dragged or hold.is_by_keys):
            self._send_for(hold, hold.target.click)

    def _let_keys_go(self) -> None:
        if self._hold and self._hold.is_by_keys:
            self._let_go()
            self.moved_by_keys.emit()

    def _send_for(self, hold: _Hold, request: Request) -> None:
        if isinstance(request, DragEdit) or hold.moment == (self.run, self.position):
            self.requested.emit(request)

    def _offer_menu(self, at: Point) -> None:
        targets = [*self._picture().targets_at(at)]
        row = next((target.row for target in targets if target.row is not None), None)
        if offer := next((target.menu(row) for target in targets if target.menu), None):
            self.requested.emit(offer)
