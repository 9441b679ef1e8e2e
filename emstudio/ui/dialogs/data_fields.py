"""The entries that say what is fitted: columns, family, trials, K and true labels."""

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QSpinBox,
)

from emstudio.data.table import Table
from emstudio.models.blueprint import MOST_COMPONENTS, Blueprint
from emstudio.models.catalogue import NAMED
from emstudio.models.families import FAMILIES
from emstudio.models.families.binomial import MOST_TRIALS
from emstudio.scenarios.options import DEFAULT_K, Options
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.dialogs.form import choices

TICKED = Qt.CheckState.Checked


class DataFields(QObject):
    changed = Signal()

    def __init__(self, form: QFormLayout, table: Table | None, now: Scenario | None) -> None:
        super().__init__()
        self._form, self._now = form, now
        names = [column.name for column in table.candidates()] if table else []
        self._columns = (now.data.columns or tuple(filter(None, [now.data.counts]))) if now else ()
        names += [name for name in self._columns if name not in names]
        trials = now.data.trials if now else None
        self.column = choices({name: name for name in names}, *self._columns[:1])
        self.more = QListWidget()
        for name in names:
            item = QListWidgetItem(name, self.more)
            item.setCheckState(TICKED if name in self._columns[1:] else Qt.CheckState.Unchecked)
        lines = min(max(len(names) - 1, 1), 3.5)  # half a line shows that there are more
        self.more.setFixedHeight(round(self.column.sizeHint().height() * lines))
        self.more.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.markov = QCheckBox("The rows are a sequence: hidden Mar&kov")
        self.markov.setChecked(bool(now and now.family.is_markov))
        self.family = choices(
            {name: family.title for name, family in NAMED.items()},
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
        self._counted = (now.data.counts or "") if now and not now.family.cells else ""
        self.counts = choices(
            {"": "One observation", **{it: f"As many as {it}" for it in names}}, self._counted
        )
        self.log = QCheckBox("Fit the log&arithms")
        self.log.setChecked(bool(now and now.data.log))
        form.addRow("&Column", self.column)
        form.addRow("And &with", self.more)
        form.addRow("", self.log)
        form.addRow("Each &row is", self.counts)
        form.addRow("&Family", self.family)
        form.addRow("", self.markov)
        form.addRow("&Trials", self.trials_from)
        form.addRow("&Number of trials", self.trials)
        form.addRow("Components, &K", self.k)
        form.addRow("True la&bels", self.truth)
        form.setRowVisible(self.column, bool(names))
        for signal in (self.log.toggled, self.markov.toggled, self.more.itemChanged):
            signal.connect(self._update)
        for box in (self.column, self.family, self.trials_from, self.counts, self.truth):
            box.currentIndexChanged.connect(self._update)
        self.k.valueChanged.connect(self._update)
        self._update()

    def options(self) -> Options:
        """An unchanged column and trials are left out, so that the data is not read again."""
        like, columns, trials = self._like, self.columns(), None
        if like.cells:
            return Options(
                like.name, counts=columns[0] if columns else None, log=False, markov=False
            )
        if self._asks_trials():
            trials = self.trials_from.currentData() or self.trials.value()
        if self._now and (columns, trials) == (self._now.data.columns, self._now.data.trials):
            columns, trials = (), None
        truth, counts = self.truth.currentData(), self.counts.currentData()
        changed = self.truth.count() > 1 and truth != self._labelled and not like.part_names
        return Options(
            like.name,
            None if like.part_names else self.k.value(),
            columns,
            trials,
            truth=truth if changed else None,
            counts=None if counts == self._counted else counts,
            log=self.log.isChecked(),
            markov=self._can_be_markov and self.markov.isChecked(),
        )

    def columns(self) -> tuple[str, ...]:
        items = map(self.more.item, range(self.more.count() * self._takes_several))
        ticked = [item.text() for item in items if item.checkState() is TICKED]
        chosen = tuple(dict.fromkeys(filter(None, [self.column.currentData(), *ticked])))
        return (
            self._columns
            if sorted(chosen) == sorted(self._columns) and chosen[:1] == self._columns[:1]
            else chosen
        )

    @property
    def width(self) -> int:
        """Data that came from no file keeps its own."""
        return len(self.columns()) or (self._now.data.sample.width if self._now else 1)

    @property
    def _like(self) -> Blueprint:
        return NAMED[self.family.currentData()]

    @property
    def _takes_several(self) -> bool:
        return self._like.name == "gaussian" or self._like.keeps_gaps

    @property
    def _can_be_markov(self) -> bool:
        return self._like.name in FAMILIES and self.width == 1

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
        roles = {box.currentData(): role for role, box in boxes.items()}
        return roles | dict.fromkeys(self.columns(), "value")

    def keeps_the_model(self) -> bool:
        now, k = self._now, len(self._like.part_names) or self.k.value()
        if now is None or now.data.log != self.log.isChecked():
            return False
        return (self.columns(), self._like.name, k) == (self._columns, now.family.name, now.k)

    def _asks_trials(self) -> bool:
        return self._like.needs_trials and not self._given_per_row

    def _update(self) -> None:
        asks, like, offered = self._asks_trials(), self._like, self.column.count()
        for entry, applies in {
            self.trials_from: asks and offered > 1,
            self.trials: asks and not self.trials_from.currentData(),
            self.more: offered > 1 and self._takes_several,
            self.log: offered > 0 and not like.cells,
            self.counts: offered > 1 and not like.part_names,
            self.markov: self._can_be_markov,
            self.k: not like.part_names,
            self.truth: self.truth.count() > 1 and not like.part_names,
        }.items():
            self._form.setRowVisible(entry, applies)
        for at in range(self.more.count()):
            self.more.setRowHidden(at, at == self.column.currentIndex())
        self.changed.emit()
