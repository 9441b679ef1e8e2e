"""Everything that can be asked for, with its keys. Object names are public: see docs/python.md."""

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget


class Actions:
    def __init__(self, window: QWidget) -> None:
        self._window = window
        add = self._add
        self.pick_scenario = add("Choose a &scenario…", "Ctrl+L")
        self.open_data = add("&Open data…", "Ctrl+O", tip="Fit a column of a CSV file")
        self.quit = add("&Quit", "Ctrl+Q")

        self.step_forward = add("Step &forward", "Right", name="step_forward")
        self.step_back = add("Step &back", "Left", name="step_back", tip="Back one half-step")
        self.e_step = add("&E-step", "E", name="e_step", tip="Share out the data")
        self.m_step = add("&M-step", "M", name="m_step", tip="Refit the parameters")
        self.play = add("Play", "Space", name="play", tip="Play or pause")
        self.faster = add("&Faster", "]", "+")
        self.slower = add("&Slower", "[", "-")
        self.run_to_end = add("Run to e&nd", "End", name="run_to_end", tip="Run until EM stops")
        self.restart = add("&Restart", "Home", name="restart", tip="Back to the start")
        self.go_to = add("&Go to iteration…", "Ctrl+G")
        self.cancel = add("&Cancel", "Esc", tip="Stop the work in progress")

        self.model = add("&Model…", "Ctrl+M", tip="Family, components, start and stop rule")
        self.pin = add("&Pin or free the selected value", "P")
        self.starts = {
            "quantiles": add("At the &quantiles"),
            "kmeans++": add("By &k-means++"),
            "random": add("At &random", "N"),
        }
        self.revert = add("As first &opened")

        self.view_fit = add("&Fit", "Ctrl+1", name="view_fit", checkable=True)
        self.kernel_estimate = add("&Kernel density estimate", "K", checkable=True)
        self.dark = add("&Dark theme", "Ctrl+D", checkable=True)

    def _add(
        self, text: str, *keys: str, name: str = "", tip: str = "", checkable: bool = False
    ) -> QAction:
        action = QAction(text, self._window)
        action.setObjectName(name)
        action.setIconText(text.replace("&", ""))
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setCheckable(checkable)
        action.setIconVisibleInMenu(False)
        if tip:
            key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{tip} ({key})")
        self._window.addAction(action)
        return action
