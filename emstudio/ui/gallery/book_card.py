"""A textbook's example in the gallery, with the book's figures beside ours."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout

from emstudio.explain.text.numbers import capitalised
from emstudio.explain.views.printed import compared
from emstudio.scenarios.books import Example
from emstudio.ui.gallery.card import Card
from emstudio.ui.kit.widgets import give_tip, label


class BookCard(Card):
    """Its first way in opens the example, and its second goes on to the table of iterations."""

    def __init__(self, example: Example) -> None:
        super().__init__(example.name, "Open", "See its iterations")
        scenario = example.scenario
        self.buttons[0].setAccessibleName(f"Open {scenario.title}")
        self.buttons[1].setAccessibleName(f"See its iterations: {scenario.title}")
        self.setAccessibleName(f"{example.authors}, {example.book}")
        give_tip(self, scenario.summary)
        # Without a printed figure, the book may teach the model on other data.
        told = example.note if example.printed else f"{scenario.summary} Data: {scenario.credit}."
        place = ", ".join(
            filter(None, (example.book, example.place.replace(" ", "\N{NO-BREAK SPACE}")))
        )
        self.fill(
            label(scenario.title, "muted"),
            self.make_picture(scenario.title),
            label(example.authors, "lesson", wrap=True),
            label(place, wrap=True),
            *([_figures(example)] if example.printed else []),
            *([label(told, "muted", wrap=True)] if told else []),
        )


def _figures(example: Example) -> QGridLayout:
    grid, right = QGridLayout(), Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
    grid.setVerticalSpacing(0)
    grid.setHorizontalSpacing(12)
    grid.setColumnStretch(0, 1)
    for at, title in enumerate(("Book", "Ours"), 1):
        grid.addWidget(label(title, "muted"), 0, at, right)
    for line, figures in enumerate(compared(example), 1):
        what = figures.what if len(figures.what.split()[0]) == 1 else capitalised(figures.what)
        grid.addWidget(label(what, "muted", wrap=True), line, 0, Qt.AlignmentFlag.AlignTop)
        for at, texts in enumerate((figures.printed, figures.ours), 1):
            grid.addWidget(cell := label("\n".join(texts)), line, at)
            cell.setAlignment(right)
    return grid
