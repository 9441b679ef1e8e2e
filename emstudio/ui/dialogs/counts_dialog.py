"""Editing the count of each cell."""

import numpy as np
from PySide6.QtWidgets import QSpinBox, QWidget

from emstudio.models.parameters import Array
from emstudio.models.sample import MOST_COUNT
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.form import Form


class CountsDialog(Form):
    """Asks for the observed count of each cell."""

    def __init__(self, parent: QWidget, scenario: Scenario) -> None:
        super().__init__(parent, "Counts", "Start again")
        now = scenario.data.sample.row_counts()
        self.entries_by_cell = [
            QSpinBox(maximum=int(MOST_COUNT), value=int(count)) for count in now
        ]
        for cell, entry in zip(scenario.declared.values.cells, self.entries_by_cell, strict=True):
            self.form.addRow(f"Count of {cell}", entry)

    def counts(self) -> Array:
        return np.array([entry.value() for entry in self.entries_by_cell], float)
