"""Typing a model: a few lines of text beside its diagram, checked as they are typed.

SymPy is first imported by the first check, and so never on the window's own thread.
"""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QMenu, QPushButton, QSizePolicy, QWidget

from emstudio.data.reading import Question
from emstudio.explain.kinds.typed.diagram import diagram
from emstudio.explain.pictures.look import Look
from emstudio.explain.text.numbers import listed, shortened
from emstudio.explain.views.help_pages import TYPING
from emstudio.models.formulas import Mistake
from emstudio.scenarios.typed.examples import EXAMPLES, Example, as_written
from emstudio.scenarios.typed.subject import Subject
from emstudio.ui.dialogs.form import Form
from emstudio.ui.dialogs.help_window import HelpWindow
from emstudio.ui.dialogs.model_entries import ModelEntries
from emstudio.ui.dialogs.model_text import ModelText
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.kit.entries import choices
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.screen_reader import Role, announce, expose
from emstudio.ui.kit.tab_order import TabOrder
from emstudio.ui.kit.widgets import (
    DROPS_DOWN,
    Button,
    CardFrame,
    column,
    label,
    menu_text,
    named,
    row,
)
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.state.keys import key_name

if TYPE_CHECKING:
    from emstudio.explain.kinds.typed.checking import Checked
    from emstudio.models.typed.distributions import Distribution

PAUSE_MS = 300
"""The text is checked once the keys have rested for this long."""
TEXT_EMS, DIAGRAM_EMS, HEIGHT_EMS = 43, 26, 35
MOST_COLUMNS, LONGEST_VERDICT = 200, 300
OPEN, SIMULATED = "open", "simulated"
HOW_TO_BEGIN = (
    "Write one line for each variable: its name, then ~, then its distribution. "
    "Or start from an example."
)
SUCH_AS = "Such as:\nz ~ Categorical(weight)\nx ~ Normal(mean[z], sd[z])"
OF_TRUE_VALUES = "Type the true values. A range, such as 0 to 10, makes a name a predictor."


class ModelEditor(Form):
    """Asks for a model of the subject's data, or with `may_simulate` also of made-up data."""

    def __init__(
        self, parent: QWidget, look: Look, subject: Subject, text: str, may_simulate: bool
    ) -> None:
        super().__init__(parent, "Your own model", "Fit")
        self._look, self._subject, self._may_simulate = look, subject, may_simulate
        self.checked: Checked | None = None
        """It is None while the latest change has yet to be checked."""
        self._sound: Checked | None = None
        self._distributions: Mapping[str, Distribution] = {}
        self._true_values: dict[str, str] = {}
        self._is_submitting = False
        self._help: HelpWindow | None = None
        self._at_first = _one_to_a_line(text)
        self.text = ModelText(look, self._at_first)
        self.text.setPlaceholderText(SUCH_AS)
        self._worker, self._pause = Worker(self), QTimer(self, singleShot=True, interval=PAUSE_MS)
        sources = {OPEN: "Fit it to the open data", SIMULATED: "Simulate from true values"}
        self.data = choices(sources)
        self.more = ModelEntries(look)
        self.verdict, self.hint = label(wrap=True), label(role="muted")
        self.diagram = Plot("Diagram of the model")
        self.diagram.stale.connect(self._draw)
        expose(self.diagram, Role.Graphic)
        self.examples = _dropping("E&xamples", self._list_examples)
        self.distributions = _dropping("D&istributions", self._list_distributions)
        self.columns = _dropping("C&olumns", self._list_columns)
        self.help = QPushButton("&Help", autoDefault=False)
        self.distributions.setEnabled(False)  # until the first check has imported them
        self._lay_out()
        self.help.clicked.connect(self._open_help)
        QShortcut(QKeySequence("F1"), self, self._open_help)
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            QShortcut(QKeySequence(keys), self, self.ok.click)
        self.ok.setToolTip(key_name("Ctrl+Return"))
        for signal in (self.text.textChanged, self.more.changed):
            signal.connect(self._note_change)
        self.data.currentIndexChanged.connect(self._change_data)
        self._pause.timeout.connect(self._check)
        self.finished.connect(self._stop)
        self._say("Checking…" if text else HOW_TO_BEGIN)
        self._change_data()

    @property
    def is_simulating(self) -> bool:
        return bool(self.data.currentData() == SIMULATED)

    def simulate(self) -> None:
        self.data.setCurrentIndex(self.data.findData(SIMULATED))

    def first_entry(self) -> QWidget:
        return self.text

    def refuse(self, reason: str) -> None:
        self.verdict.hide()
        super().refuse(shortened(reason, LONGEST_VERDICT))

    def reject(self) -> None:
        if (
            self.text.toPlainText().strip() in ("", self._at_first.strip())
            and not self.more.answers
        ):
            super().reject()
        else:
            discard = {"&Discard": super().reject}
            prompt(self, "Discard what you have typed?", discard, "Keep it", is_risky=True)

    def _lay_out(self) -> None:
        """The whole has a fixed size, and the text gives way to whatever else needs room."""
        look = self._look
        room = self.screen().availableSize()
        height = min(look.px(HEIGHT_EMS), room.height() - look.px(9))
        heading, caption = label("The &model", "heading"), label("D&ata")
        heading.setBuddy(self.text)
        caption.setBuddy(self.data)
        if not self._may_simulate:
            caption.hide()
            self.data.hide()
        for line in (self.verdict, self.problem):  # they take turns
            line.setFixedHeight(look.px(5.8))
            line.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.verdict.setMargin(look.px(0.45))
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        menus = self.examples, self.distributions, self.columns
        left = QWidget()
        left.setLayout(
            column(
                *(row(heading, None, *menus), self.text, self.verdict, self.problem),
                *(row(caption, self.data, None), self.hint, self.more),
            )
        )
        left.setFixedSize(look.px(TEXT_EMS), height)
        self.text.setMinimumHeight(look.px(4))
        card = CardFrame()
        card.column.addWidget(self.diagram)
        width = min(look.px(DIAGRAM_EMS), room.width() - look.px(TEXT_EMS + 4))
        card.setFixedSize(max(width, look.px(12)), height)
        self.side.addLayout(row(left, card))
        self.foot.insertWidget(0, self.help)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(TabOrder(self).follow_focus)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(button is self.ok)

    def _change_data(self) -> None:
        titles = [shortened(title, 24) for title in self._subject.columns.titles]
        more = [f"{len(titles) - 5:,} more"] if len(titles) > 6 else []
        names = listed([*titles[:5], *more] if more else titles)
        columns = f"The data’s {'columns are' if titles[1:] else 'column is'} {names}."
        self.hint.setText(OF_TRUE_VALUES if self.is_simulating else columns if titles else "")
        self.columns.setVisible(bool(titles) and not self.is_simulating)
        self.ok.setText("Simulate" if self.is_simulating else "Fit")
        self.more.setFixedHeight(self._look.px(10 if self.is_simulating else 4))
        self.more.show_entries([])
        self._note_change()
        self._check()

    def _note_change(self) -> None:
        self.checked, self._is_submitting = None, False
        self.ok.setEnabled(True)
        self._worker.cancel()
        self._pause.start()

    def _check(self) -> None:
        subject, text, answers = self._subject, self.text.toPlainText(), {**self.more.answers}
        true_values = self._true_values if self.is_simulating else None

        def work(_: Job) -> "Checked":
            from emstudio.explain.kinds.typed.checking import check

            return check(subject, text, answers, true_values)

        self._pause.stop()
        self._worker.start(Job("Checking", work, self._show, self.refuse), at_once=False)

    def _show(self, checked: "Checked") -> None:
        from emstudio.models.typed.distributions import DISTRIBUTIONS

        self._distributions = DISTRIBUTIONS
        self.distributions.setEnabled(True)
        self.checked, error = checked, checked.error
        is_empty = not self.text.toPlainText().strip()
        if checked.entries is not None or is_empty:
            self.more.show_entries(checked.entries or [])
        self.text.mark(error.span if isinstance(error, Mistake) else None)
        if is_empty and not self._is_submitting:
            self._say(HOW_TO_BEGIN)
        elif error:
            self.refuse(checked.words)
        else:
            self._say(checked.words)
        self._sound = self._sound if error and not is_empty else checked
        self._draw()
        if self._is_submitting:
            self._submit()

    def _say(self, words: str) -> None:
        self.problem.hide()
        self.verdict.setText(shortened(words, LONGEST_VERDICT))
        self.verdict.show()
        announce(self, lambda: words)

    def _draw(self) -> None:
        """While there is a mistake, the last sound model stays, dimmed."""
        if not (self._sound and (model := self._sound.model)):
            self.diagram.blank(self._look)
            return
        self.diagram.draw(self._look, partial(diagram, graph=model.graph, rows=model.n))
        self.diagram.dim(bool(self.checked and self.checked.error))

    def _submit(self) -> None:
        self._is_submitting = self.checked is None
        if self.checked is None:
            if self._pause.isActive():
                self._check()
        elif self.checked.scenario or self._leaves_a_question():
            super()._submit()
        else:
            self.refuse(self.checked.words)
            self.text.go_to_mark()

    def _leaves_a_question(self) -> bool:
        """How a file is to be read is asked by the dialog that opens it."""
        return not self._may_simulate and isinstance(self.checked and self.checked.error, Question)

    def _stop(self) -> None:
        self._pause.stop()
        self._worker.cancel()

    def _list_examples(self, menu: QMenu) -> None:
        for example in EXAMPLES:
            fitting = example.text_for(self._subject.columns)
            if text := example.text if self.is_simulating else fitting:
                menu.addAction(example.title, partial(self._start_from, example, text))

    def _start_from(self, example: Example, text: str) -> None:
        self._true_values, self._sound = {**example.truth}, None
        self.text.replace_all(text)
        self._check()

    def _list_distributions(self, menu: QMenu) -> None:
        for name, distribution in self._distributions.items():
            written = distribution.signature
            insert = partial(self.text.insert, written, (len(name) + 1, len(written) - 1))
            menu.addAction(written, insert).setToolTip(f"It gives {distribution.values}")

    def _list_columns(self, menu: QMenu) -> None:
        for title in self._subject.columns.titles[:MOST_COLUMNS]:
            if written := as_written(title):
                menu.addAction(menu_text(title), partial(self.text.insert, written, None))

    def _open_help(self) -> None:
        """The window's own help could not be reached past this dialog."""
        if self._help is None:  # as far to the right as can be, so that the text stays in sight
            self._help, room = (
                HelpWindow(self, self._look, _keys),
                self.screen().availableGeometry(),
            )
            self._help.resize(self._look.px(52), room.height() - self._look.px(6))
            left = min(self.x() + self._look.px(TEXT_EMS + 2), room.right() - self._help.width())
            self._help.move(left, room.top() + self._look.px(2))
        self._help.open_at(TYPING)


def _keys() -> str:
    """Return the help's page of shortcuts, as they are while this dialog is open."""
    keys = {"Ctrl+Return": "Fit or simulate", "Ctrl+Z": "Undo the typing", "Esc": "Cancel"}
    rows = "".join(f"- **{key_name(key)}**: {does}\n" for key, does in keys.items())
    return f"# Keys in the editor\n\n{rows}"


def _dropping(title: str, fill: Callable[[QMenu], None]) -> Button:
    """Return a button whose menu is filled afresh whenever it drops down."""
    button = Button(menu := QMenu(toolTipsVisible=True))
    menu.setParent(button, menu.windowFlags())
    button.setText(title + DROPS_DOWN)
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(partial(fill, menu))
    return named(button, title.replace("&", ""))


def _one_to_a_line(text: str) -> str:
    """A model from the command line has semicolons. Those in its comments stay."""
    return re.sub(r"(#.*)|; *\n?", lambda found: found[1] or "\n", text)
