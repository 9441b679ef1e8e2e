"""Family, K, start and stop rule."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QLineEdit, QSpinBox, QWidget

from emstudio.engine.stopping import DEFAULT_TOLERANCE
from emstudio.models.families import FAMILIES
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.data_fields import DataFields
from emstudio.ui.dialogs.form import Form, choices, typed_number

ON_SCREEN = ""
STARTS = {
    ON_SCREEN: "The parameters on screen",
    "quantiles": "At the quantiles",
    "kmeans++": "By k-means++",
    "random": "At random",
}
RULES = {
    "likelihood": "Little likelihood is left to gain",
    "parameters": "The parameters stop moving",
}
COVARIANCES = {
    "full": "Full: any ellipses",
    "tied": "Tied: one ellipse for all",
    "diagonal": "Diagonal: no tilt",
    "spherical": "Spherical: round",
}
LARGEST_WHOLE = 2**31 - 1


class ModelDialog(Form):
    def __init__(self, parent: QWidget, scenario: Scenario) -> None:
        super().__init__(parent, "Model", "Start again")
        rule = scenario.rule
        self.fields = DataFields(self.form, scenario.data.table, scenario)
        self.start = choices(STARTS)
        self.seed = QSpinBox(maximum=LARGEST_WHOLE)
        self.stop = choices(RULES, rule.on)
        self.tolerance = QLineEdit(f"{rule.tolerance:g}")
        self.limit = QSpinBox(minimum=1, maximum=LARGEST_WHOLE)
        self.limit.setValue(min(rule.max_iterations, LARGEST_WHOLE))
        self.guard = QCheckBox("&Guard against collapse")
        self.guard.setToolTip("Keep a component from shrinking onto a single value")
        self.guard.setChecked(scenario.guard)
        self.tied = QCheckBox("One s&d for all components")
        self.tied.setChecked(scenario.family.covariance == "tied")
        self.covariance = choices(COVARIANCES, scenario.family.covariance)
        self.form.addRow("Co&variance", self.covariance)
        self.hard = QCheckBox("&Hard assignment")
        self.hard.setToolTip("Give each observation wholly to its likeliest component")
        self.hard.setChecked(scenario.hard)
        self.form.addRow("&Start", self.start)
        self.form.addRow("S&eed", self.seed)
        self.form.addRow("Stop &when", self.stop)
        self.form.addRow("T&olerance", self.tolerance)
        self.form.addRow("Iteration &limit", self.limit)
        for box in (self.guard, self.tied, self.hard):
            self.form.addRow("", box)
        self.fields.changed.connect(self._offer_what_applies)
        self.start.currentIndexChanged.connect(self._offer_what_applies)
        self.stop.currentIndexChanged.connect(self._suggest_tolerance)
        self._offer_what_applies()

    def options(self) -> Options:
        return replace(
            self.fields.options(),
            init=self.start.currentData() or None,
            seed=self.seed.value(),
            stop=self.stop.currentData(),
            tol=typed_number(self.tolerance.text(), "The tolerance"),
            max_iterations=self.limit.value(),
            guard=self.guard.isChecked(),
            hard=self.hard.isChecked() and self.form.isRowVisible(self.hard),
            covariance=self._covariance() if self._is_gaussian else None,
        )

    def _covariance(self) -> str:
        if self.fields.width > 1:
            return str(self.covariance.currentData())
        return "tied" if self.tied.isChecked() else "full"

    @property
    def _is_gaussian(self) -> bool:
        return bool(self.fields.family.currentData() == "gaussian")

    def _offer_what_applies(self) -> None:
        """The parameters on screen cannot start another model."""
        offered = self.start.findData(ON_SCREEN) == 0
        if self.fields.keeps_the_model() and not offered:
            self.start.insertItem(0, STARTS[ON_SCREEN], ON_SCREEN)
        elif offered and not self.fields.keeps_the_model():
            self.start.removeItem(0)
        fields = self.fields
        self.form.setRowVisible(self.tied, self._is_gaussian and fields.width == 1)
        self.form.setRowVisible(self.covariance, self._is_gaussian and fields.width > 1)
        is_mixture = fields.family.currentData() in FAMILIES and not fields.options().markov
        self.form.setRowVisible(self.hard, is_mixture)
        self.seed.setEnabled(self.start.currentData() in ("kmeans++", "random"))

    def _suggest_tolerance(self) -> None:
        self.tolerance.setText(f"{DEFAULT_TOLERANCE[self.stop.currentData()]:g}")
