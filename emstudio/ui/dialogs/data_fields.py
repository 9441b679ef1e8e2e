"""The entries that say what is fitted: the columns, their roles, the family and K."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QSpinBox,
)

from emstudio.data.table import Table
from emstudio.explain.text.numbers import capitalised
from emstudio.models import catalogue
from emstudio.models.declaration import (
    DEFAULT_K,
    LOG,
    MOST_COMPONENTS,
    STANDARDISE,
    TRUTH,
    Declaration,
    Holds,
    K,
    Role,
)
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.option_entries import RoleEntry, SettingEntry
from emstudio.ui.kit.entries import choices

MORE_COLUMNS = "And &with"
TICKED, UNTICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class DataFields(QObject):
    """Each entry is in sight only while the model that is chosen declares its option."""

    changed = Signal()

    def __init__(self, form: QFormLayout, table: Table | None, now: Scenario | None) -> None:
        super().__init__()
        self._form, self._now = form, now
        self._columns = _columns_in_use(now) if now else ()
        self._numeric = [column.name for column in table.numeric()] if table else []
        worded = [column.name for column in table.worded()] if table else []
        names = [*dict.fromkeys([*self._numeric, *worded, *self._columns])]
        self.column = choices({name: name for name in names}, *self._columns[:1])
        self.more = QListWidget()
        for name in names:
            item = QListWidgetItem(name, self.more)
            item.setCheckState(TICKED if name in self._columns[1:] else UNTICKED)
        self.more.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.family = choices(catalogue.TITLES, now.declared.name if now else None)
        self.k = QSpinBox(minimum=1, maximum=MOST_COMPONENTS, value=now.k if now else DEFAULT_K)
        form.addRow("&Column", self.column)
        form.setRowVisible(self.column, bool(names))
        form.addRow(MORE_COLUMNS, self.more)
        self.every = QCheckBox("A&ll of these")
        self.every.clicked.connect(self.tick_all)
        form.addRow("", self.every)
        self.log = SettingEntry(form, LOG, now and now.data.log)
        form.addRow("&Family", self.family)
        self.switches = {
            key: SettingEntry(form, switch, now and now.declared.switch is switch)
            for key, switch in catalogue.SWITCHES.items()
        }
        form.addRow("Components, &K", self.k)
        self.roles = {
            role: self._role_entry(role, table)
            for role in catalogue.MODEL_OPTIONS.values()
            if isinstance(role, Role) and not role.joins_values
        }
        self.standardise = SettingEntry(form, STANDARDISE, now and now.data.standardised)
        self.rare = QCheckBox("&More: censoring, known labels, scaling")
        self.rare.toggled.connect(self._update)
        form.addRow("", self.rare)
        self._usual_k = now.declared.usual_k if now else DEFAULT_K
        for setting in (self.log, self.standardise, *self.switches.values()):
            setting.changed.connect(self._update)
        for entry in self.roles.values():
            entry.changed.connect(self._update)
        for box in (self.column, self.family):
            box.currentIndexChanged.connect(self._update)
        self.more.itemChanged.connect(self._update)
        self.k.valueChanged.connect(self._update)
        self._update()

    @property
    def declared(self) -> Declaration:
        """The model that the entries choose, or the nearest while they suit none."""
        name = self.family.currentData()
        switch = next((key for key, entry in self.switches.items() if entry.value), None)
        found = catalogue.find(name, self.width, switch) or catalogue.find(name, self.width)
        return found or catalogue.choose(name)

    def options(self) -> Options:
        """Unchanged columns and roles are left out, so that the data is not read again."""
        declared, columns = self.declared, self.columns()
        given: dict[str, Any] = {
            key: declared.switch is catalogue.SWITCHES[key] for key in self.switches
        }
        for role, entry in self.roles.items():
            if self._asks_for(role) and entry.is_changed:
                given[role.key] = entry.value
        is_as_before = self._now and self._now.declared.values.key == declared.values.key
        if columns and not (is_as_before and columns == self._columns):
            given |= declared.naming(columns)
        given[K.key] = self.k.value() if declared.takes(K) else None
        given[LOG.key] = declared.takes(LOG) and self.log.value
        given[STANDARDISE.key] = declared.takes(STANDARDISE) and self.standardise.value
        return Options(family=declared.name, **given)

    def columns(self) -> tuple[str, ...]:
        ticked = [item.text() for item in self._tickable() if item.checkState() is TICKED]
        chosen = tuple(filter(None, [self.column.currentData(), *ticked]))
        is_as_before = sorted(chosen) == sorted(self._columns) and chosen[:1] == self._columns[:1]
        return self._columns if is_as_before else chosen

    @property
    def width(self) -> int:
        """Data that came from no file keeps its own."""
        return len(self.columns()) or (self._now.data.sample.width if self._now else 1)

    def preselect(self, family: str, roles: Mapping[str, str]) -> None:
        """`roles` has a column for some of the roles' keys."""
        self.blockSignals(True)
        self.family.setCurrentIndex(self.family.findData(family))
        for role, entry in self.roles.items():
            if role.key in roles:
                entry.choose(roles[role.key])
        self.blockSignals(False)

    def tick_all(self, on: bool) -> None:
        """But for the columns that have another role."""
        taken = {entry.column for role, entry in self.roles.items() if self._asks_for(role)}
        with QSignalBlocker(self.more):
            for item in self._tickable():
                item.setCheckState(TICKED if on and item.text() not in taken else UNTICKED)
        self.every.setChecked(on)
        self._update()

    def role_names(self) -> dict[str, str]:
        """What each column is for, by its name."""
        asked = (role for role in self.roles if self._asks_for(role))
        roles = {self.roles[role].column: role.caption or role.header for role in asked}
        columns, joining = self.columns(), self.declared.joining_role
        roles |= dict.fromkeys(columns, "value")
        return roles | (dict.fromkeys(columns[1:], joining.header) if joining else {})

    def keeps_the_model(self) -> bool:
        now, declared = self._now, self.declared
        if now is None or (now.data.log, now.data.standardised) != (
            self.log.value,
            self.standardise.value,
        ):
            return False
        k = self.k.value() if declared.takes(K) else now.k
        return (self.columns(), declared.name, k) == (self._columns, now.declared.name, now.k)

    def _role_entry(self, role: Role, table: Table | None) -> RoleEntry:
        now, columns = self._now, self._numeric
        source: int | str | None = None
        if role.holds_labels and table:
            most = MOST_COMPONENTS if role is TRUTH else table.rows
            most = MOST_COMPONENTS if role.may_be_empty else most
            columns = [column.name for column in table.groupings(most)]
        if now and role is TRUTH:
            source = now.data.labels.column if now.data.labels else None
        elif now and role.key != now.declared.values.key:
            source = now.data.sources.get(role.key)
        return RoleEntry(self._form, role, columns, source)

    def _asks_for(self, role: Role) -> bool:
        now, declared = self._now, self.declared
        came_by_row = now and role.key in now.data.sample.beside.keys() - now.data.sources
        return declared.takes(role) and role.key != declared.values.key and not came_by_row

    def _tickable(self) -> list[QListWidgetItem]:
        """The other columns that this family could fit together with the first."""
        name = self.family.currentData()
        if catalogue.most_columns(name) == 1:
            return []
        takes_words = catalogue.choose(name).values.holds is Holds.SYMBOLS
        items = [self.more.item(at) for at in range(self.more.count())]
        del items[self.column.currentIndex() : self.column.currentIndex() + 1]
        return [item for item in items if takes_words or item.text() in self._numeric]

    def _update(self) -> None:
        declared, tickable = self.declared, {item.text() for item in self._tickable()}
        for at in range(self.more.count()):
            self.more.setRowHidden(at, self.more.item(at).text() not in tickable)
        lines = min(len(tickable), 3.5)  # half a line shows that there are more
        self.more.setFixedHeight(round(self.column.sizeHint().height() * lines))
        self._form.setRowVisible(self.more, bool(tickable))
        self._form.setRowVisible(self.every, len(tickable) > lines)
        joining, more_label = declared.joining_role, self._form.labelForField(self.more)
        more_label.setProperty("text", joining.label if joining else MORE_COLUMNS)
        self._form.setRowVisible(self.k, declared.takes(K))
        self._form.labelForField(self.k).setProperty("text", f"{capitalised(declared.noun[1])}, &K")
        if declared.usual_k != self._usual_k:
            self._usual_k = declared.usual_k
            self.k.setValue(declared.usual_k)
        shows_rare = self.rare.isChecked()
        self._form.setRowVisible(self.rare, any(option.is_rare for option in declared.options))
        self.standardise.offer(
            declared.takes(STANDARDISE) and (shows_rare or self.standardise.value)
        )
        self.log.offer(self.column.count() > 0 and declared.takes(LOG))
        for key, switch in self.switches.items():
            switch.offer(catalogue.find(declared.name, self.width, key) is not None)
        for role, entry in self.roles.items():
            is_wanted = shows_rare or not role.is_rare or bool(entry.column)
            entry.offer(self._asks_for(role) and is_wanted, self.column.currentData())
        self.changed.emit()


def _columns_in_use(scenario: Scenario) -> tuple[str, ...]:
    source = scenario.data.sources.get(scenario.declared.values.key)
    return (source,) if isinstance(source, str) else scenario.data.columns
