"""Adding an observation by keyboard."""

import numpy as np
from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from emstudio.models.families.binomial import MOST_TRIALS
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.form import Form, typed_number
from emstudio.ui.kit.widgets import label, named


class ObservationDialog(Form):
    def __init__(self, parent: QWidget, scenario: Scenario) -> None:
        super().__init__(parent, "Add an observation", "Add")
        self._scenario, sample = scenario, scenario.data.sample
        self.values = [named(QLineEdit(), name) for name in scenario.value_names]
        for name, entry in zip(scenario.value_names, self.values, strict=True):
            entry.setPlaceholderText("missing" * scenario.family.keeps_gaps)
            self.form.addRow(label(name[:30] if self.values[1:] else "Value"), entry)
        self.trials = None
        if sample.trials is not None:
            self.trials = QSpinBox(minimum=1, maximum=int(MOST_TRIALS), value=sample.usual_trials)
            self.form.addRow("&Out of", self.trials)

    def observation(self) -> tuple[Array, float | None]:
        texts, scenario = [entry.text() for entry in self.values], self._scenario
        values = [
            np.nan
            if scenario.family.keeps_gaps and not text.strip()
            else typed_number(text, "The value")
            for text in texts
        ]
        return np.squeeze(values), self.trials.value() if self.trials else None
