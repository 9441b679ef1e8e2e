"""The glossary, the keys, and a page for each model."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QListWidget, QWidget

from emstudio.explain.pictures.look import Look
from emstudio.explain.text.transcript import transcript
from emstudio.explain.views import help_pages
from emstudio.explain.views.glossary import glossary_page
from emstudio.explain.views.help_pages import GLOSSARY, read_page
from emstudio.ui.kit.rich_text import RichText
from emstudio.ui.kit.screen_reader import announce
from emstudio.ui.kit.widgets import GAP, CardFrame, named, row

SHORTCUTS, SEARCH = "shortcuts", "Search the glossary"
PAGES = {**help_pages.PAGES, SHORTCUTS: "Keyboard shortcuts"}


class HelpWindow(QDialog):
    """Not modal, so that it can be read while stepping."""

    def __init__(self, parent: QWidget, look: Look, shortcuts: Callable[[], str]) -> None:
        super().__init__(parent)
        self._shortcuts = shortcuts
        self.setWindowTitle("Help – EM Studio")
        self._look = look
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages")
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.addItems(list(PAGES.values()))
        find = QShortcut(QKeySequence.StandardKey.Find, self, self._go_to_search)
        keys = find.key().toString(QKeySequence.SequenceFormat.NativeText)
        self.search = named(QLineEdit(clearButtonEnabled=True, maxLength=60), SEARCH)
        self.search.setPlaceholderText(f"{SEARCH}: a word or a symbol ({keys})")
        self.page = RichText("Help", wraps_tables=True)
        self.page.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        sheet = CardFrame()
        sheet.column.setContentsMargins(20, 8, 14, 8)
        sheet.column.setSpacing(GAP)
        sheet.column.addWidget(self.search)
        sheet.column.addWidget(self.page)
        self.setLayout(layout := row(self.contents, sheet))
        layout.setContentsMargins(8, 8, 8, 8)
        self.resize(look.px(58), min(look.px(46), parent.height() - 40))
        self.contents.currentRowChanged.connect(self._turn_page)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self.page.setFocus)
        self.page.link_clicked.connect(self.open_at)

    def open_at(self, topic: str) -> None:
        """A page's name, or an entry of the glossary."""
        self.show()
        self.contents.setCurrentRow(list(PAGES).index(topic if topic in PAGES else GLOSSARY))
        self.search.clear()
        # On the first opening the list has only now got its width, and the text must wrap anew.
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self.page.verticalScrollBar().setValue(0)
        if topic not in PAGES:
            self.page.scrollToAnchor(topic)
        (self.search if topic == GLOSSARY else self.page).setFocus()
        self.raise_()
        self.activateWindow()

    def restyle(self, look: Look) -> None:
        self._look = look
        self._turn_page(keep_place=True)

    def _go_to_search(self) -> None:
        self.contents.setCurrentRow(list(PAGES).index(GLOSSARY))
        self.search.setFocus()
        self.search.selectAll()

    def _filter(self, query: str) -> None:
        self._turn_page()
        if query:  # the first entry's heading, or that there is none
            announce(self.search, lambda: transcript(self.page.markdown).partition("\n")[0])

    def _turn_page(self, _: int = 0, keep_place: bool = False) -> None:
        self.contents.setFixedWidth(self._look.px(13))
        name = list(PAGES)[self.contents.currentRow()]
        self.search.setVisible(name == GLOSSARY)
        if name == GLOSSARY:
            page = glossary_page(self.search.text())
        else:
            page = self._shortcuts() if name == SHORTCUTS else read_page(name)
        self.page.show_markdown(self._look, page, keep_place, sizes=(1.07,))
