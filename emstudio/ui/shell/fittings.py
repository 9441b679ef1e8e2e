"""What the workspace fits around its panels."""

from functools import partial

from PySide6.QtWidgets import QBoxLayout, QMenu, QSizePolicy, QWidget

from emstudio.ui.kit.widgets import IconButton
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents
from emstudio.ui.state.panel_names import PANELS


def add_menu(panel: Panel, key: str, intents: Intents) -> None:
    panel.setAccessibleName(PANELS[key])
    menu = QMenu(f"{PANELS[key]}: fill, copy or export", panel)
    fill = menu.addAction("&Fill the window", partial(intents.fill.emit, key))
    fill.setCheckable(True)
    menu.aboutToShow.connect(lambda: fill.setChecked(panel.is_alone))
    menu.addAction("&Copy as a picture", partial(intents.copy_picture.emit, key))
    menu.addAction("&Export…", partial(intents.export_figure.emit, key))
    button = IconButton(menu, "more", "quiet")
    button.setToolTip("Fill the window, copy or export")
    panel.header.addWidget(button)
    panel.controls.append(button)


def flexible(widget: QWidget) -> QWidget:
    """Its size comes from its share alone, so that no change of text moves the layout."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    return widget


def holding(layout: QBoxLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return flexible(widget)
