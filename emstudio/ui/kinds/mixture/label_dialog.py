"""Labelling one row by hand."""

from PySide6.QtWidgets import QComboBox, QWidget

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.text.numbers import capitalised, shortened
from emstudio.models.mixture.labels import label_of
from emstudio.ui.dialogs.form import Form
from emstudio.ui.kit.widgets import label


class LabelDialog(Form):
    """Asks which component a row is known to come from, if any."""

    def __init__(self, parent: QWidget, snapshot: Snapshot, row: int) -> None:
        super().__init__(parent, "Label an observation", "Label")
        scenario = snapshot.scenario
        described = capitalised(story_of(scenario).describe(snapshot, row))
        self.choice = QComboBox()
        for j, name in enumerate(scenario.names):
            self.choice.addItem(name, j)
        if (now := label_of(scenario.data.sample, row)) is not None:
            self.choice.addItem("Not known", None)
            self.choice.setCurrentIndex(now)
        self.form.addRow(label(shortened(described, 70)))
        self.form.addRow("&Comes from", self.choice)

    @property
    def component(self) -> int | None:
        chosen: int | None = self.choice.currentData()
        return chosen
