"""Adding an observation by keyboard."""

from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from emstudio.explain.snapshot import Snapshot
from emstudio.models.families.binomial import MOST_TRIALS
from emstudio.ui.dialogs.form import Form, typed_number


class ObservationDialog(Form):
    def __init__(self, parent: QWidget, snapshot: Snapshot) -> None:
        super().__init__(parent, "Add an observation", "Add")
        _, usual_trials = snapshot.chart.observation_at(snapshot.chart.scale.high)
        self.value = QLineEdit()
        self.form.addRow("&Value", self.value)
        self.trials = None
        if usual_trials:
            self.trials = QSpinBox(minimum=1, maximum=int(MOST_TRIALS), value=int(usual_trials))
            self.form.addRow("&Out of", self.trials)

    def observation(self) -> tuple[float, float | None]:
        trials = self.trials.value() if self.trials else None
        return typed_number(self.value.text(), "The value"), trials
