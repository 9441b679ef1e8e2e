"""A page's prediction: the choices, which is right, why each tempts, and the answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QComboBox, QGridLayout, QRadioButton, QWidget

from emstudio.explain.teaching.lesson import Option
from emstudio.explain.teaching.mistakes import choice_field
from emstudio.scenarios.lesson import END, MOST_CHOICES, Page
from emstudio.ui.kit.widgets import column, label, named, row, stretched
from emstudio.ui.lecture.fields import Field, LineField, TextField


@dataclass(eq=False)
class _Row:
    right: QRadioButton
    words: LineField
    why: LineField
    condition: str | None = None
    """A page written by hand has its own, which holds until another choice is marked as right."""

    @property
    def is_used(self) -> bool:
        return bool(self.words.words.strip() or self.why.words.strip())


class PredictionForm(QWidget):
    """Edits a page's prediction. With nothing typed, there is none."""

    edited = Signal(object, str)
    """It carries the page's keys, and the name of the box that was typed in, if any."""
    answer_wanted = Signal(object)
    """It carries the choice whose temptation is being written, or None for the answer itself."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[_Row] = []
        self._marks, grid = QButtonGroup(self), QGridLayout()
        grid.setSpacing(4)
        for at in range(MOST_CHOICES):
            self._add_row(grid, at)
        self.answer = TextField("Answer", "The answer, and why")
        self.answer.typed.connect(partial(self._send, "answer"))
        self.answer.entered.connect(partial(self.answer_wanted.emit, None))
        self.then = named(QComboBox(), "The answer shows")
        self.then.activated.connect(lambda _: self._send(""))
        hint = label("Ask the question in the text, and mark the right choice.", "muted", wrap=True)
        shows = stretched(row(label("The answer shows"), self.then), 0, 1)
        self.setLayout(stretched(column(hint, grid, self.answer, shows), 0, 0, 1))
        self._marks.buttonClicked.connect(self._mark_by_hand)

    def fields(self) -> dict[str, Field]:
        """Return the boxes under the names by which mistakes refer to them."""
        used = self._used
        fields: dict[str, Field] = {"answer": self.answer, "choices": self.rows[0].words}
        for at, each in enumerate(used):
            fields |= {choice_field(at, "words"): each.words, choice_field(at, "why"): each.why}
        if len(used) == 1:
            fields["choices"] = next(each.words for each in self.rows if not each.is_used)
        return fields

    def show_page(self, page: Page) -> None:
        choices = page.choices or ()
        self._marks.setExclusive(False)
        for at, each in enumerate(self.rows):
            choice = choices[at] if at < len(choices) else None
            each.words.show_words(choice.words.strip() if choice else "")
            each.why.show_words((choice and choice.why) or "")
            each.condition = (
                choice.condition if choice and isinstance(choice.condition, str) else None
            )
            each.right.setChecked(bool(choice and choice.condition is True))
        self._marks.setExclusive(True)
        self.answer.show_words(page.answer)
        shown = page.position if page.play is None else page.play
        ways: dict[int | str | None, str] = {None: "the next half-step"}
        if isinstance(shown, int) and shown % 2 == 0:
            ways[shown + 2] = "the next whole iteration"
        ways |= {shown: "the same picture", END: "the end of the run"}
        ways.setdefault(page.then, f"position {page.then}")
        self.then.clear()
        for then, words in ways.items():
            self.then.addItem(words, then)
        self.then.setCurrentIndex([*ways].index(page.then))

    def show_outcome(self, options: Sequence[Option]) -> None:
        """Show which condition holds, which is known only once the run is."""
        for each, option in zip(self._used, options, strict=False):
            if each.condition and option.is_right:
                each.right.setChecked(True)

    @property
    def _used(self) -> list[_Row]:
        return [each for each in self.rows if each.is_used]

    def _add_row(self, grid: QGridLayout, at: int) -> None:
        each = _Row(
            named(QRadioButton(), f"Choice {at + 1} is right"),
            LineField(f"Choice {at + 1}"),
            LineField(f"Why choice {at + 1} tempts", "If wrong, why it tempts"),
        )
        for place, widget in enumerate((each.right, each.words, each.why)):
            grid.addWidget(widget, at, place)
        each.right.setToolTip("This one is right")
        self._marks.addButton(each.right)
        each.words.typed.connect(partial(self._send, f"choice {at}"))
        each.why.typed.connect(partial(self._send, f"why {at}"))
        each.why.entered.connect(
            lambda: self.answer_wanted.emit(sum(each.is_used for each in self.rows[:at]))
        )
        self.rows.append(each)

    def _mark_by_hand(self) -> None:
        for each in self.rows:
            each.condition = None
        self._send("")

    def _send(self, typed_in: str) -> None:
        choices: dict[str, Any] = {}
        for each in self._used:
            words, why = each.words.words.strip(), each.why.words
            while words in choices:  # it is a mistake, but must not be lost
                words += " "
            when = each.condition or each.right.isChecked()
            choices[words] = {"when": when, **({"why": why} if why else {})}
        answer, then = self.answer.words, self.then.currentData()
        keys = {"choices": choices, "answer": answer or None, "then": then}
        self.edited.emit(keys if choices or answer else dict.fromkeys(keys), typed_in)
