"""Asking for formulas of the user's own, to use in the M-step."""

from PySide6.QtWidgets import QLineEdit, QWidget

from emstudio.models.families.binomial import TRIALS
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.form import Form
from emstudio.ui.kit.widgets import label


class UpdateDialog(Form):
    """Has one line for all of the formulas, with a semicolon between two."""

    def __init__(self, parent: QWidget, scenario: Scenario) -> None:
        super().__init__(parent, "Your own update", "Use")
        model = scenario.model
        free = [spec.name for spec in model.specs if model.free[spec.name].any()]
        data = "A column goes by its name."
        if scenario.blueprint.kind != "typed":
            has_trials = TRIALS.key in scenario.data.sample.role_keys
            data = f"x is the row’s value{', and m its trials' * has_trials}."
        self.formulas = QLineEdit("; ".join(scenario.updates))
        self.formulas.setMinimumWidth(self.fontMetrics().averageCharWidth() * 60)
        self.formulas.setPlaceholderText("parameter = sum(r * x) / sum(r)")
        self.form.addRow("&Update", self.formulas)
        words = (
            f"The M-step will use your formula for any of these: {', '.join(free)}. "
            "Put ; between two formulas, or leave the box empty for EM’s own.\n\n"
            "sum(…) adds over the rows, and n counts them. r is the component’s responsibility "
            f"for a row. {data}"
        )
        self.form.addRow(label(words, "muted", wrap=True))

    @property
    def updates(self) -> list[str]:
        return self.formulas.text().split(";")
