"""The user's settings, and the look that follows from them."""

from PySide6.QtCore import QByteArray, QObject, QSettings, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from emstudio.explain.pictures.look import DARK, LIGHT, Look, em_for
from emstudio.ui.state.actions import TEXT_SIZES, Actions


class Preferences(QObject):
    """They outlast the window only after `keep_in`, so a script's window starts plain."""

    changed = Signal()

    def __init__(self, actions: Actions, parent: QObject) -> None:
        super().__init__(parent)
        self._actions = actions
        self._store: QSettings | None = None
        self._values: dict[str, object] = {}
        self._switches = {
            "dark": actions.dark,
            "reduced_motion": actions.reduce_motion,
            "lecturer_screen": actions.lecturer_screen,
            "letter_keys": actions.letter_keys,
        }
        actions.lecturer_screen.setChecked(True)
        actions.dark.setChecked(QGuiApplication.styleHints().colorScheme() is Qt.ColorScheme.Dark)
        actions.text_sizes[100].setChecked(True)
        for key, action in self._switches.items():
            action.triggered.connect(lambda on, key=key: self.set(key, "on" if on else "off"))
        for size, action in actions.text_sizes.items():
            action.triggered.connect(lambda _=False, size=size: self.set("text_size", str(size)))
        actions.larger_text.triggered.connect(lambda: self._shift_text_size(1))
        actions.smaller_text.triggered.connect(lambda: self._shift_text_size(-1))

    def keep_in(self, store: QSettings) -> None:
        """Whatever is not understood there is passed over."""
        self._store = store
        self._values = {key: store.value(key) for key in store.childKeys()}
        for key, action in self._switches.items():
            if self.get(key) in ("on", "off"):
                action.setChecked(self.get(key) == "on")
        for size, action in self._actions.text_sizes.items():
            if self.get("text_size") == str(size):
                action.setChecked(True)
        self.changed.emit()

    def get(self, key: str) -> str:
        value = self._values.get(key)
        return value if isinstance(value, str) else ""

    def set(self, key: str, value: str) -> None:
        self._values[key] = value
        if self._store:
            self._store.setValue(key, value)
            self._store.sync()
        self.changed.emit()

    def remember_geometry(self, geometry: QByteArray) -> None:
        self.set("geometry", geometry.toHex().toStdString())

    def restore_geometry(self, window: QWidget) -> bool:
        return window.restoreGeometry(QByteArray.fromHex(self.get("geometry").encode()))

    def look_for(self, window: QWidget, in_hall: bool) -> Look:
        em = em_for(window.width(), window.height(), self._text_size / 100, in_hall)
        return Look(DARK if self._actions.dark.isChecked() else LIGHT, em, not in_hall, in_hall)

    @property
    def _text_size(self) -> int:
        return next(size for size, action in self._actions.text_sizes.items() if action.isChecked())

    def _shift_text_size(self, by: int) -> None:
        at = min(max(TEXT_SIZES.index(self._text_size) + by, 0), len(TEXT_SIZES) - 1)
        self._actions.text_sizes[TEXT_SIZES[at]].trigger()
