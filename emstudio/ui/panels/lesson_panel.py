"""The page of the lesson, above the view that it is about."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QWidget

from emstudio.explain.teaching.lesson import Stop
from emstudio.explain.text import markup
from emstudio.scenarios.lesson import MOST_CHOICES
from emstudio.ui.kit.rich_text import SHRINKING, RichText
from emstudio.ui.kit.theme import Look
from emstudio.ui.kit.typeset_document import TypesetDocument
from emstudio.ui.kit.widgets import Button, IconButton, label, menu_text, row, shrinkable
from emstudio.ui.panels.panel import Panel, Scene
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents

MOST_HEIGHT = 0.32
"""As a share of the window's."""


@dataclass(frozen=True, eq=False)
class Place:
    """Where the reader is."""

    lesson: str
    stops: Sequence[Stop]
    stop: Stop
    guess: str | None
    is_on_path: bool
    following: str
    """The title of the next lesson, on the last page."""


class LessonPanel(Panel):
    """Shows the present page of a lesson, with its question and the buttons to turn it."""

    margins = (0.9, 0.4, 0.75, 0.3)

    def __init__(self, actions: Actions, intents: Intents) -> None:
        super().__init__()
        self.place: Place | None = None
        self.is_open = False
        self.title, self.count = shrinkable(label(role="title")), shrinkable(label(role="muted"))
        self.text = RichText("Lesson")
        self.text.link_clicked.connect(intents.read_about)
        self._resume = Button(actions.resume_lesson, "link")
        self.controls += [IconButton(actions.previous, "back"), IconButton(actions.next, "next")]
        self.controls.append(IconButton(actions.close_lesson, "close", "quiet"))
        self.fill_header(self.title, None, self._resume, self.count, *self.controls)
        self.choices = [Button(QAction(self), "choice") for _ in range(MOST_CHOICES)]
        for at, button in enumerate(self.choices):
            button.defaultAction().triggered.connect(partial(intents.guess.emit, at))
        self._choices = QWidget()
        self._choices.setLayout(line := row(*self.choices, None))
        line.setContentsMargins(0, 0, 0, 4)
        self.column.addWidget(self.text, 1)
        self.column.addWidget(self._choices)
        self._measured: object = None

    def show_place(self, place: Place | None, is_open: bool) -> None:
        """It is open with no place while a lesson is being prepared."""
        self.place, self.is_open = place, is_open
        self.redraw()

    def draw(self, scene: Scene) -> None:
        if self.place is None:
            if self._measured is None:
                self.setFixedHeight(scene.look.px(12))
            self.title.setText("Preparing the lesson…")
            self.text.show_markdown(scene.look, "")
            for widget in (self.count, self._resume, self._choices):
                widget.hide()
            return
        place, stop, look = self.place, self.place.stop, scene.look
        self._take_height(look, place.stops)
        self.title.setText(stop.page.title)
        count = f"{stop.number} of {place.stops[-1].number}"
        self.count.setText(count if look.in_hall else f"{place.lesson[:40]} · {count}")
        self.count.setVisible(place.is_on_path)
        self._resume.setVisible(not place.is_on_path)
        offered = [*stop.page.choices] if stop.is_asking else []
        if not offered and self._choices.isAncestorOf(self.window().focusWidget() or self):
            self.window().setFocus()
        for at, button in enumerate(self.choices):
            button.setVisible(at < len(offered))
            if at < len(offered):
                button.defaultAction().setText(menu_text(offered[at]))
        self._choices.setVisible(bool(offered))
        self.column.activate()
        # Off the path, the page's numbers are not those on screen, so it steps back.
        faint = look if place.is_on_path else look.muted()
        sizes = [_text_ems(look) * size for size in SHRINKING]
        self.text.show_markdown(faint, _words(stop, place.guess, place.following), sizes=sizes)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.redraw()

    def _take_height(self, look: Look, stops: Sequence[Stop]) -> None:
        """That of the longest page, so that the plots hold still through the lesson."""
        most = int(MOST_HEIGHT * self.window().height())
        if (wanted := (look, id(stops), self.width(), most)) == self._measured:
            return
        self._measured, document, heights = wanted, TypesetDocument(), []
        document.setTextWidth(self.width() - look.px(self.margins[0] + self.margins[2]) - 4)
        for stop in stops:
            following = "A title of usual length" if stop is stops[-1] else ""
            document.typeset(look.scaled(_text_ems(look)), _words(stop, stop.answer, following))
            heights.append(document.size().height() + (look.px(2.5) if stop.is_asking else 0))
        self.setFixedHeight(min(int(max(heights)) + look.px(3.5 if look.controls else 2.7), most))


def _text_ems(look: Look) -> float:
    return 1 if look.in_hall else 1.1


def _foot(text: str, following: str) -> str:
    after_prose = text.endswith(".") and not text.splitlines()[-1][:1].isdigit()
    gap = " " if after_prose else "\n\n"
    return f"{gap}*Next lesson: {markup.plain(following)}.*" if following else ""


def _words(stop: Stop, guess: str | None, following: str) -> str:
    text = stop.text + _foot(stop.text, following)
    if stop.answer is None:
        return text
    verdict = f"**✓ {markup.plain(stop.answer)}"
    if guess is not None:
        other = f", though you said “{markup.plain(guess)}”"
        verdict += ", as you said" if guess == stop.answer else other
    starts_as_prose = text[:1].isalnum() or text[:1] in "[*"
    gap = "" if starts_as_prose else "\n\n"
    return f"{verdict}.** {gap}{text}"
