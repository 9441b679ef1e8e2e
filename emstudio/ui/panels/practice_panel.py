"""The next half-step, with its results left for the student to fill in."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QGridLayout, QLineEdit, QScrollArea, QSpinBox, QWidget

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.bayes import shares_of
from emstudio.explain.teaching import practice
from emstudio.explain.teaching.practice import Question, Verdict
from emstudio.explain.text import markup, numbers
from emstudio.explain.views.worksheet import Worksheet
from emstudio.ui.kit.rich_text import SHRINKING, RichText
from emstudio.ui.kit.theme import Look
from emstudio.ui.kit.widgets import Button, column, label, named, row, stretched
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.state.actions import Actions

TOO_LARGE = (
    f"Practice is for one-column mixtures of at most {practice.MOST_ROWS} rows, "
    "to be done by hand. **New exercise** makes a small problem of this kind; "
    "the same seed always gives the same one."
)
HOW = "Type an answer and press Enter. A sum such as 0.2 / (0.2 + 0.3) will do too."


class Blank(QLineEdit):
    """A field for the answer to one practice question, with a sign for right or wrong."""

    def __init__(self, question: Question) -> None:
        super().__init__(alignment=Qt.AlignmentFlag.AlignRight, maxLength=120)
        self.question = question
        self.verdict: Verdict | None = None
        self.sign = label(role="heading")
        self.setAccessibleName(question.title)
        self.textEdited.connect(lambda: self._show(None))

    def check(self) -> None:
        self._show(practice.mark(self.question, self.text()) if self.text().strip() else None)

    def _show(self, verdict: Verdict | None) -> None:
        self.verdict = verdict
        self.sign.setText("" if verdict is None else "✓" if verdict.is_right else "✗")
        self.setAccessibleDescription(verdict.words if verdict else "")


class PracticePanel(Panel):
    """Sets the next half-step as an exercise, and checks the student's answers."""

    room_ems = (60, 34)

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.seed = named(QSpinBox(minimum=1, maximum=999_999), "Seed of the exercise")
        self.seed.lineEdit().returnPressed.connect(actions.new_exercise.trigger)
        self._exercise = Button(actions.new_exercise)
        self.controls += [label("Seed", "muted"), self.seed, self._exercise]
        self.controls += [Button(actions.export_exercise), Button(actions.practice)]
        self.fill_header(label("Worksheet", "heading"), None, *self.controls)
        self.task, self.feedback = RichText("Task"), RichText("Feedback")
        self.feedback.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.task.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.score = label(role="muted")
        self._reveal = QAction("Show the working", self)
        self._reveal.triggered.connect(self._show_working)
        step = QAction("Take the step", self)
        step.triggered.connect(actions.step_forward.trigger)
        step.triggered.connect(self.begin)
        self._step = Button(step)
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._area.setProperty("role", "clear")
        self._foot = QWidget()
        self._foot.setLayout(row(self.score, None, Button(self._reveal), self._step))
        self.column.addSpacing(4)
        self.column.addWidget(self.task)
        self.column.addLayout(stretched(row(self._area, self.feedback), 62, 38), 1)
        self.column.addWidget(self._foot)
        self.blanks: list[Blank] = []
        self._current: Blank | None = None
        self._shown: tuple[Snapshot, Look] | None = None
        self._typed: dict[tuple[int, str], str] = {}
        """By position and question, so that stepping to and fro loses no answer."""

    def least_ems(self, scene: Scene) -> float:
        return 48

    def draw(self, scene: Scene) -> None:
        snapshot, look = scene.snapshot, scene.look
        if self._shown == (snapshot, look):
            return
        if self._shown and self._shown[0].history is snapshot.history:
            at = self._shown[0].position
            self._typed |= {(at, blank.question.title): blank.text() for blank in self.blanks}
        else:
            self._typed.clear()
        self._shown, small = (snapshot, look), practice.is_small(snapshot)
        had_focus = self.isAncestorOf(self.window().focusWidget() or self.window())
        self.task.setFixedHeight(look.px(5.4))
        self.task.show_markdown(
            look, practice.task(snapshot) if small else TOO_LARGE, False, (1.07, *SHRINKING)
        )
        self.blanks = (
            [Blank(question) for question in practice.questions_for(snapshot)] if small else []
        )
        self._current = None
        self._area.setWidget(self._form(snapshot, look) if small else QWidget())
        previous: QWidget = self.controls[-1]
        for blank in self.blanks:
            blank.setText(self._typed.get((snapshot.position, blank.question.title), ""))
            blank.check()
            blank.editingFinished.connect(partial(self._check, blank))
            blank.returnPressed.connect(partial(self._go_on, blank))
            QWidget.setTabOrder(previous, previous := blank)
        self._foot.setVisible(small and not look.on_paper)
        self._reveal.setEnabled(bool(self.blanks))
        if self.blanks:
            self._tell(HOW)
        else:
            self._tell("No value is left to work out by hand." if small else "")
        if had_focus:
            self.begin()

    def begin(self) -> None:
        """Put the cursor where there is something to do."""
        small = self._shown is not None and practice.is_small(self._shown[0])
        next(iter(self._unsolved()), self._step if small else self._exercise).setFocus()

    def _form(self, snapshot: Snapshot, look: Look) -> QWidget:
        scenario, sheet, data = snapshot.scenario, Worksheet(snapshot), QGridLayout()
        values, right = QGridLayout(), Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        first = 1 + sheet.data_columns
        names = scenario.names if max(map(len, scenario.names)) < 9 else markup.subscripts(scenario)

        def put(grid: QGridLayout, line: int, at: int, text: str, j: int | None = None) -> None:
            grid.addWidget(
                words := label(text[:24], "" if line and at else "muted"), line, at, right
            )
            if j is not None:
                words.setStyleSheet(f"color: {look.ink(j).name()}")

        for at in range(sheet.data_columns):
            put(data, 0, 1 + at, sheet.columns[at].group)
        for j, name in enumerate(names):
            put(data, 0, first + 2 * j, f"r of {name}", j)
        for line in range(sheet.rows):
            put(data, 1 + line, 0, str(line + 1))
            for at in range(sheet.data_columns):
                put(data, 1 + line, 1 + at, sheet.cell(line, at))
            if snapshot.after_e_step:
                for j, share in enumerate(shares_of(snapshot, line)):
                    put(data, 1 + line, first + 2 * j, numbers.share(share), j)
        wanted = {blank.question.slot[0] for blank in self.blanks if blank.question.slot}
        specs = [spec for spec in scenario.model.specs if spec.name in wanted]
        asked = [spec.name for spec in specs]
        for at, spec in enumerate(specs):
            put(values, 0, 1 + 2 * at, f"{'Shared' if spec.shared else 'New'} {spec.name}")
        if asked:
            for j, name in enumerate(names):
                put(values, 1 + j, 0, name, j)
        for blank in self.blanks:
            question, j = blank.question, blank.question.component
            if question.slot:
                grid, line, at = values, 1 + j, 1 + 2 * asked.index(question.slot[0])
            else:
                grid, line, at = data, 1 + (question.row or 0), first + 2 * j
            blank.setFixedWidth(look.px(6.5))
            blank.sign.setFixedWidth(look.px(1.2))
            grid.addWidget(blank, line, at)
            grid.addWidget(blank.sign, line, at + 1)
        for grid in (data, values):
            grid.setSpacing(look.px(0.6))
        form = QWidget()
        form.setStyleSheet(f"QWidget {{ font-size: {look.px(1.12)}px; }}")
        form.setLayout(layout := column(row(data, None), row(values, None), None))
        layout.setSpacing(look.px(1.2))
        return form

    def _unsolved(self) -> list[Blank]:
        return [blank for blank in self.blanks if not (blank.verdict and blank.verdict.is_right)]

    def _check(self, blank: Blank) -> None:
        if blank not in self.blanks:
            return
        blank.check()
        if verdict := blank.verdict:
            self._current = None if verdict.is_right else blank
            done = "" if self._unsolved() else "\n\n**All right.** Take the step to see it happen."
            self._tell(f"{self._title(blank)}\n\n{markup.plain(verdict.words)}{done}")

    def _go_on(self, blank: Blank) -> None:
        self._check(blank)
        if blank in self._unsolved():
            blank.selectAll()
            return
        later = [
            other
            for other in self._unsolved()
            if self.blanks.index(other) > self.blanks.index(blank)
        ]
        following = next(iter(later or self._unsolved()), self._step)
        following.setFocus()
        self._area.ensureWidgetVisible(following)

    def _show_working(self) -> None:
        focused = self.focusWidget()
        blank = focused if isinstance(focused, Blank) else self._current
        blank = blank or (self._unsolved() or self.blanks)[0]
        if self._shown:
            lines = practice.working(self._shown[0], blank.question)
            self._tell("\n\n".join([self._title(blank), *lines]))

    def _title(self, blank: Blank) -> str:
        return f"**{markup.plain(blank.question.title)}**"

    def _tell(self, markdown: str) -> None:
        total = len(self.blanks)
        self.score.setText(f"{total - len(self._unsolved())} of {total} right" if total else "")
        if self._shown:
            self.feedback.show_markdown(self._shown[1], markdown, sizes=(1.07, *SHRINKING))
