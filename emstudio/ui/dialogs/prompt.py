"""A question with a few answers, which does not hold up the caller."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget


def prompt(
    parent: QWidget,
    question: str,
    answers: Mapping[str, Callable[[], object]],
    way_out: str,
    declined: Callable[[], object] = lambda: None,
) -> None:
    """The first answer is the default, and `way_out` does nothing but call `declined`."""
    box = QMessageBox(parent)
    box.setWindowTitle("EM Studio")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    roles = QMessageBox.ButtonRole
    deeds = {box.addButton(text, roles.AcceptRole): do for text, do in answers.items()}
    box.setDefaultButton(next(iter(deeds)))
    box.setEscapeButton(escape := box.addButton(way_out, roles.RejectRole))
    deeds[escape] = declined

    for button, do in deeds.items():
        # Once the box has gone, since an answer may open a dialog of its own.
        button.clicked.connect(lambda _=False, do=do: QTimer.singleShot(0, parent, do))
    box.open()
