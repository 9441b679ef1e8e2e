"""Adding an observation by keyboard."""

import numpy as np
from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from emstudio.models.families.binomial import MOST_TRIALS
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.form import Form
from emstudio.ui.kit.entries import choices, typed_number
from emstudio.ui.kit.widgets import label, named


class ObservationDialog(Form):
    """An entry for each column: a list if it holds symbols, and otherwise a box for a number."""

    def __init__(self, parent: QWidget, scenario: Scenario) -> None:
        super().__init__(parent, "Add an observation", "Add")
        sample, self._may_be_missing = scenario.data.sample, scenario.declared.values.may_be_missing
        gap = {"": "(missing)"} if self._may_be_missing and sample.width > 1 else {}
        self.lists = [choices({symbol: symbol for symbol in own} | gap) for own in sample.symbols]
        hint = "missing" if self._may_be_missing else ""
        self.values = [
            QLineEdit(placeholderText=hint) for _ in range(sample.width - len(self.lists))
        ]
        for name, entry in zip(scenario.value_names, [*self.lists, *self.values], strict=True):
            self.form.addRow(label(name[:30] if sample.width > 1 else "Value"), named(entry, name))
        self.trials = None
        if sample.trials is not None:
            self.trials = QSpinBox(minimum=1, maximum=int(MOST_TRIALS), value=sample.usual_trials)
            self.form.addRow("&Out of", self.trials)

    def observation(self) -> tuple[Array, float | None]:
        values = [box.currentIndex() + 1.0 if box.currentData() else np.nan for box in self.lists]
        for text in (entry.text() for entry in self.values):
            is_missing = self._may_be_missing and not text.strip()
            values.append(np.nan if is_missing else typed_number(text, "The value"))
        return np.squeeze(values), self.trials.value() if self.trials else None
