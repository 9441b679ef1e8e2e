"""A message that floats over the window: it blocks nothing and moves nothing."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QWidget

from emstudio.ui.kit.screen_reader import announce
from emstudio.ui.kit.widgets import Button, label, row, stretched


class Notice(QFrame):
    """A message that floats over the window without blocking it."""

    def __init__(self, over: QWidget) -> None:
        super().__init__(over)
        self._over = over
        self.setProperty("role", "warning")
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        dismiss = QAction("Dismiss", self)
        dismiss.triggered.connect(self.hide)
        self.setLayout(stretched(row(self.message, Button(dismiss)), 1))
        self._timer = QTimer(self, singleShot=True, interval=4000)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def mention(self, message: str) -> None:
        """For good news, which goes away by itself."""
        self.tell(message)
        self._timer.start()

    def tell(self, message: str) -> None:
        self._timer.stop()
        self.message.setText(message)
        self.show()
        self.raise_()
        self.place()
        announce(self, lambda: message)

    def place(self) -> None:
        width = int(self._over.width() * 0.55)
        self.setGeometry((self._over.width() - width) // 2, 8, width, self.heightForWidth(width))
