"""EM's estimate beside the one that known labels give, and how often EM guesses the label."""

from PySide6.QtCore import Qt

from emstudio.explain.truth import confusion_table, estimates_table
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.rich_text import RichText
from emstudio.ui.widgets import row, stretched


class TruthPanel(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.estimates, self.confusion = RichText("Estimates"), RichText("Confusion matrix")
        self.estimates.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.column.addLayout(stretched(row(self.estimates, self.confusion), 63, 37))
        self.hide()

    def present(self, scene: Scene) -> None:
        self._scene = None  # showing must not draw the last scene again
        self.setFixedHeight(scene.look.px(7.4) + 16)
        self.setVisible(scene.truth is not None)
        super().present(scene)

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        if scene.truth is None:
            return
        estimates = estimates_table(snapshot.scenario, snapshot.state.parameters, scene.truth)
        confusion = "**Accuracy**\n\nThe first E-step will make a guess at each label."
        if snapshot.position:
            confusion = confusion_table(snapshot.scenario, scene.truth.match)
        self.estimates.show_markdown(look, estimates)
        self.confusion.show_markdown(look, confusion, keep_place=True)
