"""EM for the model on screen as a few lines of code, with those of the half-step lit."""

from typing import TYPE_CHECKING, Self
from weakref import ref

from PySide6.QtGui import QAction

from emstudio.explain.code import offer
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.card import heading_for
from emstudio.ui.kit.widgets import Button, label, shrinkable
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.actions import Actions

if TYPE_CHECKING:
    from emstudio.ui.panels.code_sheet import CodeSheet


class CodePanel(Panel):
    """Shows Python, or R where that is asked for and offered. It is filled when first drawn."""

    margins = (0.6, 0.6, 0.4, 0.45)

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self._actions = actions
        self.sheet: CodeSheet | None = None
        self._about: object = None
        """What the listing is of. It must not keep a run alive once the panel is put away."""
        actions.code_in_r.toggled.connect(self.redraw)

    def copy_choices(self, original: Self) -> None:
        self._actions.code.setChecked(original._actions.code.isChecked())
        self._actions.code_in_r.setChecked(original._actions.code_in_r.isChecked())

    def draw(self, scene: Scene) -> None:
        from emstudio.explain.code.listing import listing_for  # most sittings never need it

        sheet, snapshot, look = self.sheet or self._fill(), scene.snapshot, scene.look
        has_r = offer.suits_r(snapshot.scenario)
        in_r = has_r and self._actions.code_in_r.isChecked()
        if (about := (ref(snapshot), in_r)) != self._about:
            self._about, self._listing = about, listing_for(snapshot, in_r)
        sheet.put_up(self._listing, look, scene.emphasis, self.is_alone or scene.is_staged)
        heading = heading_for(snapshot)
        is_free = look.controls and not scene.is_staged
        self._title.setText(f"{heading.kicker}. {heading.title}")
        self._title.setVisible(is_free)
        self._kicker.setText("The code, in base R" if in_r else "The code, in Python")
        self._other.setText("Python" if in_r else "R")
        for widget in (self._kicker, *self._links):
            widget.setVisible(is_free and (has_r or widget is not self._links[0]))
        caveat = self._listing.caveat and f"{self._listing.caveat} The code leaves that out."
        warnings = heading.warnings if snapshot.position and not scene.is_staged else []
        self.warning.setText(caveat or "".join(warnings[:1]))
        self.warning.setVisible(bool(self.warning.text()))

    def _fill(self) -> "CodeSheet":
        from emstudio.ui.panels.code_sheet import CodeSheet

        actions = self._actions
        self._kicker, self._title = (
            shrinkable(label(role="muted")),
            shrinkable(label(role="heading")),
        )
        self.warning = label(role="warning", wrap=True)
        self._other = _link(actions.code_in_r, "R", self)
        links = self._other, actions.export_code, _link(actions.code, "In words", self)
        self._links = [Button(action, "link") for action in links]
        self.header.insertWidget(0, self._kicker, 1)
        for at, button in enumerate(self._links, 1):
            self.header.insertWidget(at, button)
        self.sheet = CodeSheet()
        self.column.addWidget(self._title)
        self.column.addWidget(self.sheet, 1)
        self.column.addWidget(self.warning)
        return self.sheet


def _link(toggle: QAction, text: str, parent: Panel) -> QAction:
    """It says where it leads, and so is never shown as checked."""
    link = QAction(text, parent, toolTip=toggle.toolTip())
    link.triggered.connect(toggle.trigger)
    return link
