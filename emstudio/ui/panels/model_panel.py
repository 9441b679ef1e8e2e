"""The model that a derivation starts from: its lines, its diagram, and what is hidden."""

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QAction

from emstudio.explain.derivation.document import model_markdown, written_out
from emstudio.explain.kinds.typed.diagram import diagram
from emstudio.explain.pictures.scene import Scene
from emstudio.ui.kit.rich_text import SHRINKING, RichText
from emstudio.ui.kit.typeset_document import text_height
from emstudio.ui.kit.widgets import GAP, Button, label, row
from emstudio.ui.panels.derivation_source import DerivationSource
from emstudio.ui.panels.panel import Panel

LEAST_EMS, MOST_FOR_LINES = 15, 0.4
LETTER_EMS, SMALLEST = 0.63, 0.75
"""The lines shrink as far as the second, so that none of them need be broken."""


class ModelPanel(Panel):
    """A model that has no diagram gives that room to its words."""

    def __init__(self, edit: QAction, edit_as_text: QAction, derive: QAction) -> None:
        super().__init__()
        self._source = DerivationSource(self)
        self.lines, self.hidden = RichText("The model’s lines"), RichText("What is hidden")
        self.plot = self.new_plot("The model’s diagram")
        self.edit, self.edit_as_text = Button(edit), Button(edit_as_text)
        self.derive = Button(derive)
        self.fill_header(label("The model", "heading"), None)
        self.column.addSpacing(GAP)
        self.column.addWidget(self.lines)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.hidden)
        self.column.addLayout(row(self.edit, self.edit_as_text, None))
        self.column.addLayout(row(self.derive, None))

    @property
    def is_busy(self) -> bool:
        return self._source.is_busy

    def least_ems(self, scene: Scene) -> float:
        return LEAST_EMS

    def draw(self, scene: Scene) -> None:
        look, scenario = scene.look, scene.snapshot.scenario
        derivation = self._source.get(replace(scene.snapshot, position=0), None)
        graph = derivation.graph if derivation else None
        lines = model_markdown(derivation) if derivation else ""
        hidden = written_out(derivation.hidden) if derivation else ""
        width = self.width() - look.px(self.margins[0] + self.margins[2]) - 4
        longest = max(map(len, derivation.model), default=1) if derivation else 1
        unbroken = look.scaled(min(max(width / (LETTER_EMS * longest * look.em), SMALLEST), 1))
        texts = (self.lines, unbroken, lines), (self.hidden, look.muted(), hidden)
        for text, own, markdown in texts:
            most = int(self.height() * MOST_FOR_LINES * (1 if text is self.lines else 0.6))
            wanted = text_height(own, markdown, width) + look.px(0.7)
            is_last = text is self.hidden and not graph
            text.setMinimumHeight(0 if is_last else min(wanted, most))
            text.setMaximumHeight(self.height() if is_last else min(wanted, most))
        is_typed = scenario.blueprint.kind == "typed"
        self.edit.setVisible(scene.has_controls and is_typed)
        is_offered = self.edit_as_text.defaultAction().isVisible() and graph is not None
        self.edit_as_text.setVisible(scene.has_controls and is_offered and not is_typed)
        self.derive.setVisible(scene.has_controls and graph is not None)
        self.plot.setVisible(graph is not None)
        self.column.activate()
        for text, own, markdown in texts:
            text.show_markdown(own, markdown, sizes=SHRINKING)
        if derivation and graph:
            rows, written = round(scenario.data.sample.n), derivation.in_diagram
            draw = partial(diagram, graph=graph, rows=rows, written=written)
            self.plot.draw(look, draw, (graph, rows))
