"""The entry in a dialog for each option that a model declares."""

from collections.abc import Collection, Iterable
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QSpinBox

from emstudio.explain.text.numbers import capitalised
from emstudio.models.declaration import Option, Role
from emstudio.ui.kit.entries import choices

USUAL_CONSTANT = 10


class SettingEntry(QObject):
    """A tick box for a switch, or a list for a choice."""

    changed = Signal()

    def __init__(self, form: QFormLayout, option: Option, value: Any) -> None:
        super().__init__()
        self._form, self._option = form, option
        self.box = choices(option.offered, value) if option.offered else QCheckBox(option.label)
        if isinstance(self.box, QCheckBox):
            self.box.setChecked(bool(value))
            self.box.setToolTip(capitalised(option.tooltip or option.help))
            self.box.toggled.connect(self.changed)
        else:
            self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            self.box.currentIndexChanged.connect(self.changed)
        form.addRow(option.label if option.offered else "", self.box)

    @property
    def value(self) -> Any:
        return self.box.isChecked() if isinstance(self.box, QCheckBox) else self.box.currentData()

    def turn_on(self) -> None:
        self.box.setProperty("checked", True)

    def offer(self, applies: bool) -> None:
        self._form.setRowVisible(self.box, applies)


class RoleEntry(QObject):
    """A list of the columns that could have a role, and a number if that may stand for all."""

    changed = Signal()

    def __init__(
        self, form: QFormLayout, role: Role, columns: Iterable[str], source: int | str | None
    ) -> None:
        super().__init__()
        self._form, self._role, self._source = form, role, source or ""
        names = [*columns, *([source] if isinstance(source, str) else [])]
        listed = {
            "": role.without_column,
            **{name: role.with_column.format(name) for name in names},
        }
        self.box = choices(listed, str(source))
        self.box.currentIndexChanged.connect(self.changed)
        if role.is_rare:
            self.box.setToolTip(capitalised(role.tooltip or role.help))
        form.addRow(role.label, self.box)
        self.constant = None
        if role.largest_constant:
            self.constant = QSpinBox(minimum=1, maximum=role.largest_constant)
            self.constant.setValue(source if isinstance(source, int) else USUAL_CONSTANT)
            form.addRow(f"&Number of {role.key}", self.constant)

    @property
    def column(self) -> str:
        """Empty for none."""
        return self.box.currentData()

    @property
    def value(self) -> int | str:
        return self.column or (self.constant.value() if self.constant else "")

    @property
    def is_changed(self) -> bool:
        return self.value != self._source

    def choose(self, column: str) -> None:
        self.box.setCurrentIndex(self.box.findData(column))

    def has_a_choice(self, fitted: Collection[str]) -> bool:
        """Whether the list has any column but those that are `fitted`."""
        others = {self.box.itemData(at) for at in range(self.box.count())} - {"", *fitted}
        return bool(others or self.column)

    def offer(self, applies: bool, fitted: Collection[str]) -> None:
        self._form.setRowVisible(self.box, applies and self.has_a_choice(fitted))
        if self.constant:
            self._form.setRowVisible(self.constant, applies and not self.column)
