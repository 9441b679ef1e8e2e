"""EM's estimate beside the one that known labels give, and how often EM guesses the label."""

from emstudio.explain.core.truth import confusion_table, estimates_table
from emstudio.ui.kit.rich_text import RichText
from emstudio.ui.kit.widgets import row, stretched
from emstudio.ui.panels.panel import Panel, Scene


class TruthPanel(Panel):
    """Compares EM's estimates and guessed labels with those that the true labels give."""

    room_ems = (60, 9)

    def __init__(self) -> None:
        super().__init__()
        self.estimates, self.confusion = RichText("Estimates"), RichText("Confusion matrix")
        self.header.addLayout(stretched(row(self.estimates, self.confusion), 63, 37), 1)

    def least_ems(self, scene: Scene) -> float:
        return self.room_ems[0] if scene.look.controls else 46

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        self.setMaximumHeight(2**20 if self.is_alone else look.px(8.6))
        self.setMinimumHeight(look.px(8.6))
        if scene.truth is None:
            return
        estimates = estimates_table(
            snapshot.scenario, snapshot.state.parameters, scene.truth, snapshot.layout
        )
        confusion = "**Accuracy**\n\nThe first E-step will make a guess at each label."
        self.confusion.setVisible(scene.truth.match is not None)
        if snapshot.position and scene.truth.match:
            confusion = confusion_table(snapshot.scenario, scene.truth.match)
        self.estimates.show_markdown(look, estimates)
        self.confusion.show_markdown(look, confusion, keep_place=True)
