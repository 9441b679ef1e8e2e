"""Typing a model of hidden counts: its probabilities, and its cells with their parts."""

from PySide6.QtWidgets import QPushButton, QWidget

from emstudio.explain.pictures.look import Look
from emstudio.explain.text.numbers import shortened
from emstudio.models.counts.definition import read_cells
from emstudio.scenarios.counts.draft import CELLS, COUNT, GROUPS, PARTS, CountsDraft, Fault
from emstudio.scenarios.scenario import Noun
from emstudio.ui.dialogs.form import Form
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.dialogs.typed_table import TypedTable
from emstudio.ui.kit.widgets import label, named

WIDTH_EMS = 52
GROUP_TITLES = ("Group", "Its probabilities, with commas between them")
CELL_TITLES = ("Cell", "Count", "Its chance: the hidden parts, with + between them")
OF_GROUPS = "&Probabilities: what EM is to find. Those in a group add up to 1."
OF_CELLS = "&Cells: what was counted. A part is a product such as 2*p*q, p^2 or p/4."
TOTALS = (Noun("cell", "cells"), Noun("part", "parts"), Noun("probability", "probabilities"))


class OwnCountsDialog(Form):
    """Checks its two tables at every key, and says what is wrong where.

    With `from_file`, the cells' names and counts are given and cannot be changed.
    """

    def __init__(
        self, parent: QWidget, look: Look, draft: CountsDraft, from_file: bool = False
    ) -> None:
        super().__init__(parent, "Your own hidden counts", "Open" if from_file else "Start")
        self.groups = named(TypedTable(look, GROUP_TITLES, draft.groups), "Probabilities")
        cells = TypedTable(look, CELL_TITLES, draft.cells, PARTS if from_file else 0)
        self.cells = named(cells, "Cells")
        self._tables = {GROUPS: self.groups, CELLS: self.cells}
        for table, words, lines in ((self.groups, OF_GROUPS, 3), (self.cells, OF_CELLS, 8)):
            table.setFixedSize(look.px(WIDTH_EMS), look.px(1.8) * lines + look.px(2.2))
            table.setColumnWidth(0, look.px(10))
            table.texts.typed.connect(self._check)
            table.selectionModel().currentChanged.connect(self._tell)
            self.form.addRow(heading := label(words))
            self.form.addRow(table)
            heading.setBuddy(table)
        self.cells.setColumnWidth(COUNT, look.px(6))
        self.verdict = label(role="muted", wrap=True)
        for line in (self.verdict, self.problem):  # they take turns, and the dialog holds still
            line.setFixedSize(look.px(WIDTH_EMS), look.px(3.7))
        self.entries.addWidget(self.verdict)
        self.entries.addWidget(self.problem)
        self.find_it = QPushButton("&Go to the mistake", autoDefault=False)
        self.find_it.clicked.connect(self._go_to_fault)
        self.foot.insertWidget(0, self.find_it)
        self._check()
        self._at_first = self.draft
        self._first = self.groups
        self.groups.setCurrentIndex(self.groups.texts.index(0, 0))

    def begin_at(self, column: int) -> None:
        """In this column of the first cell."""
        self._first = self.cells
        self.cells.setCurrentIndex(self.cells.texts.index(0, column))

    def first_entry(self) -> QWidget:
        return self._first

    def refuse(self, reason: str) -> None:
        self.verdict.hide()
        super().refuse(reason)

    def reject(self) -> None:
        if self.draft == self._at_first:
            super().reject()
        else:
            prompt(self, "Discard what you have typed?", {"&Discard": super().reject}, "Keep it")

    def _submit(self) -> None:
        if self.draft.faults:
            self._go_to_fault()
        else:
            super()._submit()

    def _check(self) -> None:
        self.draft = CountsDraft(tuple(self.groups.texts.rows), tuple(self.cells.texts.rows))
        for number, table in self._tables.items():
            table.show_faults(fault for fault in self.draft.faults if fault.table == number)
        self.find_it.setVisible(bool(self.draft.faults))
        self._summary = "" if self.draft.faults else _summary(self.draft)
        self._tell()

    def _tell(self) -> None:
        if fault := self._fault_in_hand():
            more = len(self.draft.faults) - 1
            others = f" ({more:,} more {'box is' if more == 1 else 'boxes are'} marked.)"
            self.refuse(f"{self._place(fault)}: {fault.reason}{others if more else ''}")
        else:
            self.problem.hide()
            self.verdict.setText(self._summary)
            self.verdict.show()

    def _fault_in_hand(self) -> Fault | None:
        """That of the box which is being typed in, or else the first."""
        for table in self._tables.values():
            has_focus = table.isAncestorOf(self.focusWidget() or self)
            if has_focus and (fault := table.texts.fault_at(table.currentIndex())):
                return fault
        return next(iter(self.draft.faults), None)

    def _place(self, fault: Fault) -> str:
        name = shortened(self._tables[fault.table].texts.rows[fault.row][0].strip(), 20)
        what = "Group" if fault.table == GROUPS else "Cell"
        return f"{what} “{name}”" if name else f"{what}s, row {fault.row + 1:,}"

    def _go_to_fault(self) -> None:
        if fault := self._fault_in_hand():
            self._tables[fault.table].go_to(fault)
            self._tell()


def _summary(draft: CountsDraft) -> str:
    cells = read_cells(draft.probabilities, draft.parts)
    sizes = len(cells.cells), len(cells.parts), len(cells.share_names)
    words = ", ".join(noun.counted(size) for noun, size in zip(TOTALS, sizes, strict=True))
    if cells.adds_up:
        words += ". The cells’ chances always add up to 1."
    elif cells.falls_short:
        words = f"⚠ {words}. The cells’ chances add up to less than 1. Is a part or a 2 missing?"
    else:
        words += (
            ". The cells’ chances can add up to more than 1. That is right only if one outcome "
            "can count towards several cells."
        )
    used = {share for part in cells.parts for share, _ in part.powers}
    unused = [name for at, name in enumerate(cells.share_names) if at not in used]
    return f"{words} No part has {unused[0]}." if unused else words
