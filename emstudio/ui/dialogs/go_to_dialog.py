"""The timeline, for the keyboard."""

from PySide6.QtWidgets import QSpinBox, QWidget

from emstudio.ui.dialogs.form import Form


class GoToDialog(Form):
    """Asks for the number of the iteration to show."""

    def __init__(self, parent: QWidget, iteration: int) -> None:
        super().__init__(parent, "Go to iteration", "Go")
        self.iteration = QSpinBox(maximum=max(100_000, iteration), value=iteration)
        self.iteration.selectAll()
        self.form.addRow("&Iteration", self.iteration)
        self.submitted.connect(self.accept)
