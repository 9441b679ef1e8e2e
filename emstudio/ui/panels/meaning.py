"""A glossary word's meaning, shown beside the word."""

from PySide6.QtCore import QEvent, QObject, QRect, Qt, Signal
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QWidget

from emstudio.explain.pictures.look import Look
from emstudio.explain.views.help_pages import meanings
from emstudio.ui.kit.rich_text import RichText
from emstudio.ui.kit.typeset_document import text_height
from emstudio.ui.kit.widgets import GAP, Button, CardFrame, row

WIDTH_EMS = 24
MORE = "More in the glossary"


class Meaning(CardFrame):
    """Floats over the window while its word is pointed at, or after a click, until the next."""

    more_wanted = Signal(str)

    def __init__(self, over: QWidget) -> None:
        super().__init__()
        self.setParent(over)
        self._over = over
        self.topic = ""
        self._is_held = False
        self.text = RichText("Meaning")
        self.text.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.text.link_clicked.connect(self.more_wanted)
        more = QAction(MORE, self)
        more.triggered.connect(lambda: self.more_wanted.emit(self.topic))
        self._more = Button(more, "link")
        self._more.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.column.addWidget(self.text)
        self.column.addLayout(row(None, self._more))
        self.hide()

    def point_at(self, look: Look, topic: str, word: QRect) -> None:
        """`word` is on the screen. Any topic that is not in the glossary counts as none."""
        if topic not in meanings():
            if not self._is_held:
                self.put_away()
            return
        self.topic, over, margins = topic, self._over, self.column.contentsMargins()
        width = min(look.px(WIDTH_EMS), over.width() - 2 * GAP)
        inner = width - margins.left() - margins.right() - 2
        self.text.setFixedSize(inner, text_height(look, meanings()[topic], inner) + 2)
        self.text.show_markdown(look, meanings()[topic], sizes=(1,))
        self._more.setVisible(look.controls)
        self.adjustSize()
        line = QRect(over.mapFromGlobal(word.topLeft()), word.size())
        left = max(min(line.x() - width // 2, over.width() - self.width() - GAP), GAP)
        fits_below = line.bottom() + self.height() + GAP < over.height()
        self.move(left, line.bottom() + 4 if fits_below else max(line.y() - self.height() - 4, 0))
        self.show()
        self.raise_()

    def hold(self) -> None:
        """Keep it there when the pointer leaves the word."""
        if self.isVisible():
            self._is_held = True
            self.window().windowHandle().installEventFilter(self)

    def put_away(self) -> None:
        if self._is_held:
            self.window().windowHandle().removeEventFilter(self)
        self.topic, self._is_held = "", False
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() is QEvent.Type.MouseButtonPress:
            at = self.mapFromGlobal(event.globalPosition().toPoint())
            if not self.rect().contains(at):
                self.put_away()
        return False
