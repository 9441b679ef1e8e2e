"""A question with a few answers, which does not hold up the caller."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QMessageBox, QWidget

Answers = dict[str, Callable[[], object]]
"""By the text of its button, what each answer does."""


def prompt(
    parent: QWidget,
    question: str,
    answers: Mapping[str, Callable[[], object]],
    way_out: str,
    declined: Callable[[], object] = lambda: None,
    is_risky: bool = False,
) -> None:
    """The first answer is the default unless it `is_risky`. `way_out` only calls `declined`."""
    box = QMessageBox(parent)
    box.setWindowTitle("EM Studio")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    roles = QMessageBox.ButtonRole
    deeds = {box.addButton(text, roles.AcceptRole): do for text, do in answers.items()}
    box.setEscapeButton(escape := box.addButton(way_out, roles.RejectRole))
    box.setDefaultButton(escape if is_risky else next(iter(deeds)))
    deeds[escape] = declined

    for button, do in deeds.items():
        # Once the box has gone, since an answer may open a dialog of its own.
        button.clicked.connect(lambda _=False, do=do: QTimer.singleShot(0, parent, do))
    box.open()
