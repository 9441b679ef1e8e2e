"""A slider over the half-steps, which also reaches ahead of those taken."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from emstudio.explain.pictures.look import Look
from emstudio.explain.text.scale import Scale
from emstudio.explain.views.traces import iteration_limit
from emstudio.ui.kit.track import Track


class Timeline(Track):
    """A slider over the half-steps, which also reaches ahead of those taken."""

    scrubbed = Signal(int)

    def __init__(self) -> None:
        super().__init__("Timeline, in half-steps", "Click or drag to go to any half-step")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.valueChanged.connect(self.scrubbed)
        self.forget()

    def forget(self) -> None:
        """For a new run: the range grows with a run, and never shrinks within it."""
        self.blockSignals(True)
        self.setRange(0, 2 * iteration_limit(0))
        self.blockSignals(False)

    def show_position(self, look: Look, position: int) -> None:
        self._look = look
        if not self.isSliderDown():
            self.blockSignals(True)
            self.setMaximum(max(self.maximum(), 2 * iteration_limit(position // 2)))
            self.setValue(position)
            self.blockSignals(False)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.show_position(self._look, self.value())

    def marks(self) -> list[tuple[float, str]]:
        if self.x_of(1) - self.x_of(0) >= self._look.px(1.6):
            steps = [(at, "E" if at % 2 else "M") for at in range(1, self.maximum() + 1)]
            return [(0, "start"), *steps]
        ticks = Scale(0, self.maximum() / 2, whole=True).ticks(self.width() / self._look.px(3.5))
        return [(2 * iteration, text if iteration else "start") for iteration, text in ticks]
