"""The entries that choose the columns to fit: a list for the first, and ticks for the others."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QObject, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QListWidget, QListWidgetItem, QSizePolicy

from emstudio.models import catalogue
from emstudio.models.declaration import Declaration, Holds
from emstudio.models.typed.declaration import TYPED
from emstudio.ui.kit.entries import choices

COLUMN, MORE_COLUMNS = "&Column", "And &with"
MOST_LINES = 3.5
"""Half a line shows that there are more."""
TICKED, UNTICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class ColumnEntries(QObject):
    """Chooses columns. It ticks some itself for a family that cannot do with one."""

    changed = Signal()

    def __init__(
        self,
        form: QFormLayout,
        numeric: Sequence[str],
        worded: Sequence[str],
        now: tuple[str, ...],
        likely: Sequence[str],
    ) -> None:
        """The list opens on the first column that is fitted `now`, or else that is `likely`."""
        super().__init__()
        self._form, self._numeric, self._now = form, numeric, now
        names = [*dict.fromkeys([*numeric, *worded, *now])]
        self.first = choices({name: name for name in names}, *[*now, *likely][:1])
        self.more, self.every = QListWidget(), QCheckBox("A&ll of these")
        for name in names:
            QListWidgetItem(name, self.more).setCheckState(TICKED if name in now[1:] else UNTICKED)
        self.more.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._before_guess: str | None = None
        """The first column as the user left it, while the ticks are still only our guess."""
        self._is_first_chosen = bool(now)
        form.addRow(COLUMN, self.first)
        form.setRowVisible(self.first, bool(names))
        form.addRow(MORE_COLUMNS, self.more)
        form.addRow("", self.every)
        self.first.currentIndexChanged.connect(self._choose_first)
        self.more.itemChanged.connect(self._keep_ticks)

    def chosen(self, family: str) -> tuple[str, ...]:
        ticked = [item.text() for item in self._tickable(family) if item.checkState() is TICKED]
        chosen = tuple(filter(None, [self.first.currentData(), *ticked]))
        is_as_before = sorted(chosen) == sorted(self._now) and chosen[:1] == self._now[:1]
        return self._now if is_as_before else chosen

    def has_others(self, family: str) -> bool:
        return bool(self._tickable(family))

    def tick_all(self, family: str, on: bool, taken: Collection[str]) -> None:
        """But for those that are `taken` by another role."""
        self._tick([item for item in self._tickable(family) if on and item.text() not in taken])
        self.every.setChecked(on)
        self._before_guess = None

    def choose(self, names: Sequence[str]) -> None:
        self._before_guess = None
        items = map(self.more.item, range(self.more.count()))
        self._tick([item for item in items if item.text() in names[1:]])
        self.first.setCurrentText(names[0])

    def guess_for(self, declared: Declaration, taken: Collection[str]) -> None:
        """Take back the last guess, and make one if this model has too few columns."""
        if self._before_guess is not None:
            self._tick([])
            with QSignalBlocker(self.first):
                self.first.setCurrentText(self._before_guess)
            self._before_guess = None
        if len(self.chosen(declared.name)) >= declared.values.least:
            return
        self._before_guess = self.first.currentText()
        free = [name for name in self._numeric if name not in taken]
        if declared.joining_role and free and not self._is_first_chosen:
            with QSignalBlocker(self.first):  # most tables have y after x
                self.first.setCurrentText(free[-1])
        others = [item for item in self._tickable(declared.name) if item.text() in free]
        self._tick(others[: 1 if declared.joining_role else declared.values.most - 1])

    def offer(self, declared: Declaration) -> None:
        form, tickable = self._form, {item.text() for item in self._tickable(declared.name)}
        for at in range(self.more.count()):
            self.more.setRowHidden(at, self.more.item(at).text() not in tickable)
        lines = min(len(tickable), MOST_LINES)
        self.more.setFixedHeight(round(self.first.sizeHint().height() * lines))
        form.setRowVisible(self.more, bool(tickable))
        form.setRowVisible(self.every, len(tickable) > MOST_LINES)
        joining = declared.joining_role
        titles = (f"{COLUMN}, y", f"{joining.label}, x") if joining else (COLUMN, MORE_COLUMNS)
        for entry, title in zip((self.first, self.more), titles, strict=True):
            form.labelForField(entry).setProperty("text", title)

    def _tickable(self, family: str) -> list[QListWidgetItem]:
        """The other columns that this family could fit together with the first."""
        if catalogue.most_columns(family) == 1 or family == TYPED.name:  # its text names them
            return []
        takes_words = catalogue.choose(family).values.holds is Holds.SYMBOLS
        items = [self.more.item(at) for at in range(self.more.count())]
        del items[self.first.currentIndex() : self.first.currentIndex() + 1]
        return [item for item in items if takes_words or item.text() in self._numeric]

    def _tick(self, items: Sequence[QListWidgetItem]) -> None:
        """These and no others."""
        names = {item.text() for item in items}
        with QSignalBlocker(self.more):
            for item in map(self.more.item, range(self.more.count())):
                item.setCheckState(TICKED if item.text() in names else UNTICKED)

    def _choose_first(self) -> None:
        self._is_first_chosen = True
        if self._before_guess is not None:
            self._before_guess = self.first.currentText()

    def _keep_ticks(self) -> None:
        self._before_guess = None
        self.changed.emit()
