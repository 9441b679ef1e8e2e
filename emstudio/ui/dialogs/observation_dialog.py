"""Adding an observation by keyboard."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtWidgets import QComboBox, QLineEdit, QSpinBox, QWidget

from emstudio.models.families.binomial import MOST_TRIALS
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.form import Form
from emstudio.ui.kit.entries import choices, typed_number
from emstudio.ui.kit.widgets import label, named


class ObservationDialog(Form):
    """An entry for each column: a list if it holds words, and otherwise a box for a number."""

    def __init__(self, parent: QWidget, scenario: Scenario) -> None:
        super().__init__(parent, "Add an observation", "Add")
        sample, self._may_be_missing = scenario.data.sample, scenario.declared.values.may_be_missing
        gap = {"": "(missing)"} if self._may_be_missing and sample.width > 1 else {}
        hint, words = "missing" if self._may_be_missing else "", _words_by_column(sample)
        self.boxes: list[QComboBox | QLineEdit] = [
            choices({str(value): word for value, word in own.items()} | gap)
            if own
            else QLineEdit(placeholderText=hint)
            for own in words
        ]
        for name, entry in zip(scenario.value_names, self.boxes, strict=True):
            self.form.addRow(label(name[:30] if sample.width > 1 else "Value"), named(entry, name))
        self.trials = None
        if sample.trials is not None:
            self.trials = QSpinBox(minimum=1, maximum=int(MOST_TRIALS), value=sample.usual_trials)
            self.form.addRow("&Out of", self.trials)

    def observation(self) -> tuple[Array, float | None]:
        values = []
        for box in self.boxes:
            text = box.currentData() if isinstance(box, QComboBox) else box.text()
            is_missing = self._may_be_missing and not text.strip()
            values.append(np.nan if is_missing else typed_number(text, "The value"))
        return np.squeeze(values), self.trials.value() if self.trials else None


def _words_by_column(sample: Sample) -> list[Mapping[int, str]]:
    """Return the word for each value of each column. A column of numbers has none."""
    if sample.symbols:
        return [dict(enumerate(own, 1)) for own in sample.symbols]
    if sample.words:
        return [sample.words.get(title, {}) for title in sample.titles]
    return [{}] * sample.width
