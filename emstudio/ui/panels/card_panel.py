"""The explanation of the half-step on screen, or of whatever is pointed at."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from emstudio.explain.card import Focus, card_for
from emstudio.ui.intents import Intents
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.rich_text import RichText
from emstudio.ui.widgets import Button, label, row


class CardPanel(Panel):
    follows_focus = True

    def __init__(self, intents: Intents) -> None:
        super().__init__()
        self.kicker = label(role="muted")
        self.title = label(role="title", wrap=True)
        self.warnings = label(role="warning", wrap=True)
        self.text = RichText("Explanation")
        self.text.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.text.link_clicked.connect(intents.read_about)
        back = QAction("Back to the step", self, toolTip="Clear the selection (Esc)")
        back.triggered.connect(lambda: intents.select.emit(Focus()))
        self._back = Button(back, "link")
        policy = self._back.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._back.setSizePolicy(policy)
        self.column.addLayout(row(self.kicker, None, self._back))
        self.column.addWidget(self.title)
        self.column.addWidget(self.warnings)
        self.column.addSpacing(3)
        self.column.addWidget(self.text, 1)
        self._about: object = None

    def draw(self, scene: Scene) -> None:
        card = card_for(scene.snapshot, scene.focus, scene.truth is not None)
        self.kicker.setText(card.kicker)
        self.title.setText(card.title)
        self.warnings.setText("\n".join(card.warnings[:3]))
        self.warnings.setVisible(bool(card.warnings))
        self._back.setVisible(scene.selected != Focus())
        about, self._about = self._about, card.title
        self.text.show_markdown(
            scene.look, "\n\n".join(card.blocks), keep_place=about == card.title
        )
