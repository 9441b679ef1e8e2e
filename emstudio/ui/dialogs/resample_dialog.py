"""Making up data from the model on screen."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QSpinBox, QWidget

from emstudio.data.reading import MOST_ROWS
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import story_of
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.simulation import simulated
from emstudio.ui.dialogs.form import Form
from emstudio.ui.kit.widgets import label


class ResampleDialog(Form):
    """Asks how to simulate new data, with the parameters on screen as the truth."""

    def __init__(self, parent: QWidget, snapshot: Snapshot) -> None:
        super().__init__(parent, "Simulate data", "Simulate")
        self._snapshot, scenario = snapshot, snapshot.scenario
        words = (
            f"{story_of(scenario).title(scenario)}.\n"
            "The parameters on screen become the truth: to choose them,\n"
            "type or drag them first. The run keeps its present start."
        )
        self.form.addRow(label(words))
        self.rows = QSpinBox(minimum=1, maximum=MOST_ROWS, value=min(scenario.model.n, MOST_ROWS))
        self.seed = QSpinBox(maximum=2**31 - 1)
        self.form.addRow("&Observations", self.rows)
        self.form.addRow("S&eed", self.seed)

    def recipe(self, size: int) -> Callable[[], Scenario]:
        snapshot, seed = self._snapshot, self.seed.value()
        scenario = replace(snapshot.scenario, lesson=None, view="fit")
        return lambda: simulated(scenario, snapshot.state.parameters, size, [seed])
