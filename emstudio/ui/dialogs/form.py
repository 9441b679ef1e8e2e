"""A dialog that stays open, with its entries kept, until what it asks for has worked."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLayout,
    QPushButton,
    QWidget,
)

from emstudio.errors import InputError
from emstudio.ui.kit.screen_reader import announce
from emstudio.ui.kit.widgets import column, label, row
from emstudio.ui.state.session import Session


class Form(QDialog):
    """A dialog that stays open, with its entries kept, until what it asks for has worked."""

    submitted = Signal()

    def __init__(self, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout()
        self.form.setVerticalSpacing(6)
        self.problem = label(role="warning", wrap=True)
        self.problem.hide()
        buttons = QDialogButtonBox()
        self.ok = buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self._submit)
        buttons.rejected.connect(self.reject)
        # A dialog can add a preview beside the entries, more under them, and answers at the foot.
        self.side, self.entries, self.foot = column(), column(self.form), row(buttons)
        layout = column(row(self.side, self.entries), self.problem, self.foot)
        layout.setContentsMargins(16, 16, 16, 12)
        layout.setSpacing(14)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        self.ok.setDefault(True)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        (self.first_entry() or self.ok).setFocus()
        for _ in self.findChildren(QPushButton):  # step past the buttons, to the first entry
            if isinstance(self.focusWidget(), QPushButton):
                self.focusNextChild()

    def first_entry(self) -> QWidget | None:
        """Only needed where that is not the first in the order of tabbing."""
        return None

    def add_way_out(self, text: str) -> QPushButton:
        """Return a new button at the foot, which closes this dialog to make way for another."""
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(self.reject)
        self.foot.insertWidget(0, button)
        return button

    def ask(self, session: Session, apply: Callable[[], None]) -> None:
        """Show it. `apply` is to begin a new run, which closes the dialog, or to refuse."""

        def submit() -> None:
            try:
                apply()
            except InputError as error:
                self.refuse(str(error))

        session.worker.cancel()
        self.submitted.connect(submit)
        self.rejected.connect(session.worker.cancel)
        session.began.connect(self.accept)
        self.open()

    def refuse(self, reason: str) -> None:
        self.problem.setText(reason)
        self.problem.show()
        self.ok.setEnabled(True)
        announce(self, lambda: reason)

    def _submit(self) -> None:
        self.ok.setEnabled(False)
        self.submitted.emit()
