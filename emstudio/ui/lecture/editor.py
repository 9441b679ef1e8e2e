"""The column beside the stage in which a lecture's pages are listed, and one is written."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QLayout, QSizePolicy, QStackedWidget, QWidget

from emstudio.explain.pictures.look import Look
from emstudio.explain.teaching.lesson import Stop
from emstudio.explain.teaching.mistakes import Mistake
from emstudio.explain.text.numbers import shortened
from emstudio.scenarios.draft import Draft
from emstudio.ui.kit.widgets import Button, CardFrame, column, label, row, stretched
from emstudio.ui.lecture.capture import is_made_up
from emstudio.ui.lecture.fields import Field, LineField, TextField
from emstudio.ui.lecture.page_list import PageList
from emstudio.ui.lecture.prediction_form import PredictionForm
from emstudio.ui.lecture.stage_form import StageForm
from emstudio.ui.state.lecture_actions import LectureActions

TEXT_HINT = (
    "What there is to see. Click a number in the picture to put it here.\n\n"
    "**bold**   *italic*   $\\mu_1$ for a formula"
)
NOTES_HINT = "For your own screen while you present. The hall and the handouts never show them."
TASK = "This page sets a task, which stays as it was written. It can have a prediction instead."
LONGEST_MISTAKE = 260


class _Steady(QWidget):
    """Keeps the room that it is given whatever it holds, so that a mistake moves no box."""

    def __init__(self, contents: QLayout) -> None:
        super().__init__()
        self.setLayout(contents)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def hasHeightForWidth(self) -> bool:
        return False


class LectureEditor(CardFrame):
    """Shows one page of a draft, and sends each change to it. The stage is its preview."""

    edited = Signal(object, str)
    """It carries the page's keys that have changed, and the name of the box that was typed in."""
    preview_wanted = Signal(bool, object)
    """It says whether to preview the answer, and which choice is to be explained there."""

    def __init__(self, actions: LectureActions) -> None:
        super().__init__()
        self.setAccessibleName("Lecture editor")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.pages, self.stage, self.prediction = PageList(), StageForm(), PredictionForm()
        self.title = LineField("Page title")
        self.text, self.notes = TextField("Page text", TEXT_HINT), TextField("Notes", NOTES_HINT)
        self._own: dict[str, Field] = {"title": self.title, "text": self.text, "notes": self.notes}
        self.mistake = label(role="warning", wrap=True)
        self._drop_task = QAction("Remove the task", self)
        self._task = QWidget()
        self._task.setLayout(
            column(label(TASK, wrap=True), row(Button(self._drop_task), None), None)
        )
        self._sheets, self._tabs = QStackedWidget(), QActionGroup(self)
        self._has_task = False
        self._lay_out(actions)
        self._connect()

    @property
    def writing_in(self) -> TextField:
        """Return the box into which a number, a picture, a link or code is inserted."""
        return (self.text, self.prediction.answer, self.notes)[self._tab]

    def fields(self) -> list[Field]:
        return [*self.findChildren(LineField), *self.findChildren(TextField)]

    def show_page(self, draft: Draft, at: int) -> None:
        """Fill the boxes. Do not call it for a change made in them, which the page may lack."""
        page = draft.pages[at]
        for key, field in self._own.items():
            field.show_words(getattr(page, key))
        self.prediction.show_page(page)
        self._has_task = bool(page.task or page.ask)
        self._show_tab()

    def show_results(
        self, look: Look, draft: Draft, at: int, stop: Stop | None, mistakes: Mapping[int, Mistake]
    ) -> None:
        self.pages.show_draft(draft, at, mistakes)
        if not self.title.hasFocus():  # Play can change it
            self.title.show_words(draft.pages[at].title)
        self.stage.show_page(draft, at, stop.snapshot.scenario if stop else None)
        if stop:
            self.prediction.show_outcome(stop.options)
        mistake = mistakes.get(at + 1)
        wrong = (self._own | self.prediction.fields()).get(mistake.field) if mistake else None
        for field in self.fields():
            field.mark(look, mistake.words if mistake and field is wrong else None)
        self.mistake.setText(shortened(str(mistake or ""), LONGEST_MISTAKE))
        self.mistake.setVisible(mistake is not None)
        sheets = self.text, self.prediction, self.notes
        for tab, sheet in zip(self._tabs.actions(), sheets, strict=True):
            is_there = wrong is not None and (sheet is wrong or sheet.isAncestorOf(wrong))
            tab.setText(tab.data() + (" ⚠" if is_there else ""))

    def begin_typing(self) -> None:
        self._tabs.actions()[0].trigger()

    def put_notes_away(self) -> None:
        self._tabs.actions()[0].setChecked(True)
        self._show_tab()

    @property
    def _tab(self) -> int:
        return self._tabs.actions().index(self._tabs.checkedAction())

    def _show_tab(self) -> None:
        sheets = self.text, self._task if self._has_task else self.prediction, self.notes
        self._sheets.setCurrentWidget(sheets[self._tab])

    def _open_tab(self) -> None:
        self._show_tab()
        asking = self._task if self._has_task else self.prediction.rows[0].words
        (self.text, asking, self.notes)[self._tab].setFocus()

    def _lay_out(self, actions: LectureActions) -> None:
        for title in ("Text", "Prediction", "Notes"):
            tab = self._tabs.addAction(title)
            tab.setCheckable(True)
            tab.setChecked(title == "Text")
            tab.setData(title)
        for sheet in (self.text, self.prediction, self._task, self.notes):
            self._sheets.addWidget(sheet)
        self._sheets.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.column.setSpacing(6)
        of_a_page, inserts = [*map(Button, actions.of_a_page)], [*map(Button, actions.inserts)]
        tabs = [Button(tab, "tab") for tab in self._tabs.actions()]
        parts = column(
            row(label("Pages", "heading"), None, *of_a_page),
            self.pages,
            self.title,
            self.stage,
            row(*tabs, None),
            _Steady(stretched(column(self._sheets, self.mistake), 1)),
            row(label("Insert", "muted"), *inserts, None),
        )
        self.column.addLayout(stretched(parts, 0, 2, 0, 0, 0, 5))
        self.mistake.hide()

    def _connect(self) -> None:
        for key, field in self._own.items():
            field.typed.connect(partial(self._send, key, field))
        for field in (*self._own.values(), *(each.words for each in self.prediction.rows)):
            field.entered.connect(partial(self.preview_wanted.emit, False, None))
        self.prediction.answer_wanted.connect(partial(self.preview_wanted.emit, True))
        self.prediction.edited.connect(self._send_prediction)
        self.stage.edited.connect(self.edited)
        self._drop_task.triggered.connect(lambda: self.edited.emit({"task": None, "ask": None}, ""))
        self._tabs.triggered.connect(self._open_tab)
        self.title.returnPressed.connect(self.begin_typing)

    def _send_prediction(self, keys: dict[str, object], typed_in: str) -> None:
        """A title that only names a step would be untrue once the answer has moved the run on."""
        is_stale = keys["choices"] and is_made_up(self.title.words)
        self.edited.emit(keys | ({"title": "A prediction"} if is_stale else {}), typed_in)

    def _send(self, key: str, field: Field) -> None:
        self.edited.emit({key: field.words or None}, key)
