from itertools import count, product

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QFileDialog,
    QLabel,
    QLineEdit,
    QPushButton,
    QTableView,
    QTableWidget,
    QWidget,
)

import emstudio
from emstudio.explain.teaching import sitting
from emstudio.ui import application
from emstudio.ui.dialogs.form import Form
from emstudio.ui.kit.rich_text import RichText
from emstudio.ui.kit.widgets import Button
from emstudio.ui.panels.card_panel import CardPanel
from emstudio.ui.panels.parameter_panel import ParameterPanel
from emstudio.ui.shell import displays
from emstudio.ui.state import keys, user_files
from tests.ui import plots

LEFT = Qt.MouseButton.LeftButton


def throw_away(window):
    """Close it after a test, without drawing it again as it leaves the hall or a lecture."""
    window.hide()
    window._preferences.look_for = lambda *_: window._look
    window._leaving._close()


class User:
    """Works a window by keys and mouse, and reads what it shows."""

    def __init__(self, qtbot, window, activate=True):
        self.qtbot, self.window = qtbot, window
        qtbot.addWidget(window, before_close_func=throw_away)
        if activate:
            self.activate()

    def activate(self):
        def is_active():
            # Off screen no window manager hands the focus back, so one request can be lost.
            if not (active := self.window.isActiveWindow()):
                self.window.activateWindow()
            return active

        self.window.activateWindow()
        self.qtbot.waitUntil(is_active)

    def find(self, kind):
        return next(child for child in self.window.findChildren(kind) if child.isVisible())

    def action(self, name):
        return self.window.findChild(QAction, name)

    def press(self, *keys, modifier=Qt.KeyboardModifier.NoModifier):
        for key in keys:
            target = QApplication.focusWidget() or self.window
            self.qtbot.keyClick(target, getattr(Qt.Key, f"Key_{key}"), modifier)

    def control(self, key):
        self.press(key, modifier=Qt.KeyboardModifier.ControlModifier)

    def trigger(self, text):
        next(act for act in self.window.actions() if act.iconText().startswith(text)).trigger()

    def click(self, text):
        buttons = self.window.findChildren(Button)
        button = next(it for it in buttons if it.text() == text and it.isVisible())
        self.qtbot.mouseClick(button, LEFT)

    def present(self, width, height):
        """The off-screen display has one size, so the window is given the projector's instead."""
        self.window._presentation._leave_unless_full = lambda: None
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(displays, "fill", lambda _, window: window.setFixedSize(width, height))
            self.press("F5")
        for _ in range(3):
            QApplication.processEvents()

    def shown(self, position=None):
        check = None if position is None else lambda at: at == position
        return self.qtbot.waitSignal(self.window.step_shown, timeout=30_000, check_params_cb=check)

    def words(self):
        labels = [it.text() for it in self.window.findChildren(QLabel) if it.isVisible()]
        texts = [it.toPlainText() for it in self.window.findChildren(RichText) if it.isVisible()]
        return "\n".join(labels + texts).replace("\N{NO-BREAK SPACE}", " ")

    def everything(self):
        """All the text in sight: labels, formulas, the plots' captions and the tables' cells."""
        texts = [self.words()]
        for widget in self.window.findChildren(QWidget):
            if not widget.isVisible():
                continue
            if isinstance(widget, RichText):
                texts.append(widget.markdown)
            elif isinstance(widget, QTableView):
                cells = widget.model()
                places = product(range(min(cells.rowCount(), 8)), range(cells.columnCount()))
                texts += [str(cells.index(*place).data()) for place in places]
            else:
                texts += getattr(widget, "texts", [])
        return "\n".join(texts)

    @property
    def card(self):
        """As Markdown, which holds the formulas too."""
        return self.find(CardPanel).text.markdown

    def at(self, plot, x, y):
        return (plot.corner + plots.pixel(plot, x, y)).toPoint()

    def drag(self, plot, origin, goal):
        start, end = self.at(plot, *origin), self.at(plot, *goal)
        self.qtbot.mousePress(plot.viewport(), LEFT, pos=start)
        for share in (0.3, 0.6, 1):
            self.qtbot.mouseMove(plot.viewport(), start + (end - start) * share)
        self.qtbot.mouseRelease(plot.viewport(), LEFT, pos=end)

    def point(self, widget, at):
        window = self.window.windowHandle()
        QTest.mouseMove(window, widget.mapTo(self.window, at))

    @property
    def table(self):
        return self.window.findChild(QTableWidget, "parameters")

    def cells(self, name):
        table = self.table
        names = [table.horizontalHeaderItem(at).text() for at in range(table.columnCount())]
        return [table.item(row, names.index(name)) for row in range(table.rowCount())]

    def cells_by_slot(self):
        """By the parameter's name, and the place in its flattened array."""
        layout = self.find(ParameterPanel)._scene.snapshot.layout
        return {
            slot: self.table.item(*((at, j + 1) if layout.is_tall else (j, at + 1)))
            for at, group in enumerate(layout.groups)
            for j, slot in group.filled.items()
        }

    def read(self, name):
        return [float(cell.text().replace("−", "-")) for cell in self.cells(name)]

    def click_cell(self, name, component, on_pin=False):
        box = self.table.visualItemRect(self.cells(name)[component])
        at = self.table.cell.pin_box(box.toRectF()).center().toPoint()
        self.qtbot.mouseClick(self.table.viewport(), LEFT, pos=at - QPoint(0 if on_pin else 25, 0))

    def type_value(self, name, component, text):
        self.click_cell(name, component)
        self.press("F2")
        editor = self.table.focusWidget()
        self.qtbot.keyClicks(editor, text)
        with self.qtbot.waitSignal(self.table.cell.closeEditor):
            self.qtbot.keyClick(editor, Qt.Key.Key_Return)

    def will_pick(self, path):
        def answer():
            dialog = self.find(QFileDialog)
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()

        QTimer.singleShot(0, answer)

    def open_file(self, path):
        self.will_pick(path)
        self.click("Open data…")

    def answer(self, text):
        buttons = self.window.findChildren(QPushButton)
        button = next(it for it in buttons if it.text().replace("&", "") == text and it.isVisible())
        self.qtbot.mouseClick(button, LEFT)

    @property
    def dialog(self):
        return self.find(Form)

    def submit(self):
        self.qtbot.keyClick(self.dialog.focusWidget(), Qt.Key.Key_Return)


@pytest.fixture
def sit_down(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(user_files, "folder", lambda: tmp_path / "kept")
    monkeypatch.setattr(sitting, "new_seed", count(1).__next__)
    monkeypatch.setattr(keys, "SYSTEM", "linux")  # the tests press the same keys on a Mac
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    return lambda source=None, animate=False: User(
        qtbot, emstudio.open_window(source, animate=animate)
    )


@pytest.fixture
def without_fonts(monkeypatch):
    """Cutting down its fonts is half the work of an SVG. test_web_fonts.py is about that."""
    monkeypatch.setattr("emstudio.ui.figures.web_fonts.Letters.rules", lambda _: ())


@pytest.fixture
def launch(sit_down, qtbot):
    """The app proper, with its settings and safety copies in a scratch folder."""

    def start(source=None):
        window = application.launch(source and str(source))
        window._animate = False
        return User(qtbot, window, activate=not QApplication.activeModalWidget())

    return start
