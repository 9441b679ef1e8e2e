"""In what form to export the code."""

from PySide6.QtWidgets import QWidget

from emstudio.explain.code import offer
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.form import Form
from emstudio.ui.kit.entries import choices
from emstudio.ui.kit.widgets import label

FORMS = {
    offer.SCRIPT: "A Python script",
    offer.R_SCRIPT: "An R script",
    offer.NOTEBOOK: "A Jupyter notebook, with the steps left blank",
}
NOTE = "It has the data and the start inside, and runs without EM Studio."


class CodeDialog(Form):
    """Offers the forms that the scenario has."""

    def __init__(self, parent: QWidget, scenario: Scenario, suffix: str) -> None:
        super().__init__(parent, "Export the code", "Export…")
        has_r = offer.suits_r(scenario)
        forms = {key: name for key, name in FORMS.items() if has_r or key != offer.R_SCRIPT}
        self.kind = choices(forms, suffix if suffix in forms else offer.SCRIPT)
        self.kind.setMinimumContentsLength(36)
        self.form.addRow("&As", self.kind)
        self.form.addRow("", label(NOTE, "muted"))
