"""The explanation of the half-step on screen."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QWidget

from emstudio.explain.card import card_for
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.widgets import column, label


class CardPanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.kicker = label(role="muted")
        self.title = label(role="title", wrap=True)
        self.text = label(role="body", wrap=True)
        self.warnings = label(role="warning", wrap=True)
        self.footer = label(role="muted", wrap=True)
        page = QWidget()
        page.setLayout(column(self.kicker, self.title, self.text, self.warnings, self.footer, None))
        scroller = QScrollArea(widgetResizable=True)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        scroller.setWidget(page)
        self.column.addWidget(scroller)

    def draw(self, scene: Scene) -> None:
        card = card_for(scene.snapshot)
        self.kicker.setText(card.kicker)
        self.title.setText(card.title)
        self.text.setText(card.text)
        self.warnings.setText("\n".join(card.warnings))
        self.warnings.setVisible(bool(card.warnings))
        self.footer.setText(card.footer)
