"""The small table under a data panel's picture, which sets EM beside other ways to fit."""

from typing import Any

from PySide6.QtWidgets import QWidget

from emstudio.explain.pictures.fit import ChartPictures
from emstudio.explain.pictures.scene import Scene
from emstudio.ui.kit.rich_text import SHRINKING, RichText

TABLE_EMS = 44
"""In a hall, a table with less width than this would be too small to read."""


class Comparison(RichText):
    """Shows itself while its overlay is on and there is room."""

    def __init__(self) -> None:
        super().__init__("EM beside the shortcuts")
        self.hide()

    def follow(self, scene: Scene, pictures: ChartPictures[Any], panel: QWidget) -> bool:
        """Return whether it is shown."""
        look = scene.look
        has_room = not look.in_hall or panel.width() >= look.px(TABLE_EMS)
        table = (
            pictures.comparison(scene) if has_room and pictures.overlay in scene.overlays else ""
        )
        self.setVisible(bool(table))
        if table:
            self.setFixedHeight(min(look.px(5.9), panel.height() // 4))
            self.show_markdown(look, table, sizes=SHRINKING)
        return bool(table)
