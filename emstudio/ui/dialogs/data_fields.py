"""The entries that say what is fitted: column, family, trials, K and true labels."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QSpinBox

from emstudio.data.table import Table
from emstudio.models.families import FAMILIES
from emstudio.models.families.binomial import MOST_TRIALS
from emstudio.models.mixture import MOST_COMPONENTS
from emstudio.scenarios.options import DEFAULT_K, Options
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.form import choices


class DataFields(QObject):
    changed = Signal()

    def __init__(self, form: QFormLayout, table: Table | None, now: Scenario | None) -> None:
        super().__init__()
        self._form, self._now = form, now
        names = [column.name for column in table.candidates()] if table else []
        if now and now.data.column and now.data.column not in names:
            names.append(now.data.column)
        trials = now.data.trials if now else None
        self.column = choices({name: name for name in names}, now.data.column if now else None)
        self.family = choices(
            {name: family.title for name, family in FAMILIES.items()},
            now.family.name if now else None,
        )
        sources = {"": "The same for every row", **{name: f"Column {name}" for name in names}}
        self._given_per_row = bool(now and trials is None and now.data.sample.trials is not None)
        self.trials_from = choices(sources, trials if isinstance(trials, str) else "")
        self.trials = QSpinBox(minimum=1, maximum=int(MOST_TRIALS))
        self.trials.setValue(trials if isinstance(trials, int) else 10)
        self.k = QSpinBox(minimum=1, maximum=MOST_COMPONENTS, value=now.k if now else DEFAULT_K)
        self._labelled = (now.data.labels.column or "") if now and now.data.labels else ""
        groupings = [column.name for column in table.groupings(MOST_COMPONENTS)] if table else []
        self.truth = choices({"": "None", **{name: name for name in groupings}}, self._labelled)
        self._counted = (now.data.counts or "") if now else ""
        self.counts = choices(
            {"": "One observation", **{it: f"As many as {it}" for it in names}}, self._counted
        )
        self.log = QCheckBox("Fit the log&arithms")
        self.log.setChecked(bool(now and now.data.log))
        form.addRow("&Column", self.column)
        form.addRow("", self.log)
        form.setRowVisible(self.log, bool(names))
        form.addRow("Each &row is", self.counts)
        form.setRowVisible(self.counts, len(names) > 1)
        form.addRow("&Family", self.family)
        form.addRow("&Trials", self.trials_from)
        form.addRow("&Number of trials", self.trials)
        form.addRow("Components, &K", self.k)
        form.addRow("True la&bels", self.truth)
        form.setRowVisible(self.truth, bool(groupings))
        form.setRowVisible(self.column, bool(names))
        self.log.toggled.connect(self._update)
        for box in (self.column, self.family, self.trials_from, self.counts, self.truth):
            box.currentIndexChanged.connect(self._update)
        self.k.valueChanged.connect(self._update)
        self._update()

    def options(self) -> Options:
        """An unchanged column and trials are left out, so that the data is not read again."""
        column, trials = self.column.currentData(), None
        if self._asks_trials():
            trials = self.trials_from.currentData() or self.trials.value()
        if self._now and (column, trials) == (self._now.data.column, self._now.data.trials):
            column = trials = None
        truth = self.truth.currentData()
        changed = self.truth.count() > 1 and truth != self._labelled
        family, counts = self.family.currentData(), self.counts.currentData()
        return Options(
            family,
            self.k.value(),
            column,
            trials,
            truth=truth if changed else None,
            counts=None if counts == self._counted else counts,
            log=self.log.isChecked(),
        )

    def preselect(self, family: str, trials: str | None) -> None:
        self.blockSignals(True)
        self.family.setCurrentIndex(self.family.findData(family))
        if trials:
            self.trials_from.setCurrentIndex(self.trials_from.findData(trials))
        self.blockSignals(False)

    def roles(self) -> dict[str, str]:
        """By the name of the column."""
        boxes = {"true label": self.truth, "counts": self.counts, "value": self.column}
        boxes |= {"trials": self.trials_from} if self._asks_trials() else {}
        return {box.currentData(): role for role, box in boxes.items()}

    def keeps_the_model(self) -> bool:
        now = self._now
        chosen = self.column.currentData(), self.family.currentData(), self.k.value()
        if now is None or now.data.log != self.log.isChecked():
            return False
        return chosen == (now.data.column, now.family.name, now.k)

    def _asks_trials(self) -> bool:
        return FAMILIES[self.family.currentData()].needs_trials and not self._given_per_row

    def _update(self) -> None:
        asks = self._asks_trials()
        self._form.setRowVisible(self.trials_from, asks and self.column.count() > 1)
        self._form.setRowVisible(self.trials, asks and not self.trials_from.currentData())
        self.changed.emit()
