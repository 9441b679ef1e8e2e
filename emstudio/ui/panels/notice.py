"""A message that floats over the window: it blocks nothing and moves nothing."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QLayout, QWidget

from emstudio.ui.kit.screen_reader import announce
from emstudio.ui.kit.widgets import Button, label, row, stretched

MARGIN = 8


class Notice(QFrame):
    """A message that floats over the window without blocking it.

    A warning stands at the top. Good news is plain, and stands at the foot of `above`.
    """

    def __init__(self, over: QWidget, above: QLayout) -> None:
        super().__init__(over)
        self._over, self._above = over, above
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        dismiss = QAction("Dismiss", self)
        dismiss.triggered.connect(self.hide)
        self._dismiss = Button(dismiss)
        self.setLayout(contents := stretched(row(self.message, self._dismiss), 1))
        contents.setContentsMargins(2 * MARGIN, MARGIN, MARGIN, MARGIN)
        self._timer = QTimer(self, singleShot=True, interval=4000)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def mention(self, message: str) -> None:
        """Give good news, which goes away by itself."""
        self.confirm(message)
        self._timer.start()

    def confirm(self, message: str) -> None:
        """Give good news that stays until it is dismissed."""
        self._show(message, "card")

    def tell(self, message: str) -> None:
        """Give a warning, which stays until it is dismissed."""
        self._show(message, "warning")

    def place(self) -> None:
        width = int(self._over.width() * 0.55)
        if self.property("role") == "warning":
            height = self.heightForWidth(width)
            self.setGeometry((self._over.width() - width) // 2, MARGIN, width, height)
            return
        words = self.message.fontMetrics().horizontalAdvance(self.message.text())
        width = min(width, words + self._dismiss.sizeHint().width() + 6 * MARGIN)
        foot, height = self._above.geometry().bottomLeft(), self.heightForWidth(width)
        self.setGeometry(foot.x() + MARGIN, foot.y() - MARGIN - height, width, height)

    def _show(self, message: str, role: str) -> None:
        self._timer.stop()
        self.setProperty("role", role)
        for widget in (self, self.message):
            widget.style().unpolish(widget)
            widget.style().polish(widget)
        self.message.setText(message)
        self.show()
        self.raise_()
        self.place()
        announce(self, lambda: message)
