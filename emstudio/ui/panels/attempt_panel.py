"""The log-likelihood under an update of the user's own, beside the right one."""

from functools import partial
from math import inf

from PySide6.QtCore import QAbstractAnimation, QVariantAnimation
from PySide6.QtGui import QHideEvent

from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.attempt import MOST, TITLE, Attempt, attempt_at, attempt_picture
from emstudio.ui.kit.deferred import QUICK_TERMS, Deferred
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel

MOST_STEP_TIMES = 6
"""A new line arrives within the time of this many half-steps, however long it is."""


class AttemptPanel(Panel):
    """On a stage it draws both runs whole. In the free window it keeps pace with the run."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = self.new_plot(TITLE)
        self.remark = label(role="muted", wrap=True)
        self.fill_header(label(TITLE, "heading"), None)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.remark)
        self._deferred: Deferred[Attempt] = Deferred(self)
        self._shown: Attempt | None = None
        self._arrival = QVariantAnimation(self)
        self._arrival.setStartValue(0.0)
        self._arrival.valueChanged.connect(self.redraw)
        self._arrival.finished.connect(self.redraw)

    @property
    def is_busy(self) -> bool:
        return self._deferred.worker.job is not None or self._is_arriving

    @property
    def _is_arriving(self) -> bool:
        return self._arrival.state() is QAbstractAnimation.State.Running

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._arrival.stop()
        self._deferred.give_up()

    def draw(self, scene: Scene) -> None:
        scenario, look = scene.snapshot.scenario, scene.look
        updates = scene.updates or scenario.updates
        work = partial(attempt_at, scenario, updates)
        # Always in the background, since the first formula has to wait for SymPy.
        attempt = self._deferred.get((scenario, updates), work, QUICK_TERMS + 1, self.redraw)
        if attempt is None:
            self._arrival.stop()
            if self._shown is None or self._deferred.worker.job is None:
                self.plot.blank(look)
                self._say(self._deferred.state)
            return
        is_whole = scene.is_staged or not scenario.updates
        if attempt is not self._shown:
            self._shown = attempt
            if is_whole and attempt.yours and scene.transition_ms and not look.on_paper:
                self._arrival.setEndValue(float(attempt.length))
                self._arrival.setDuration(
                    scene.transition_ms * min(attempt.length, MOST_STEP_TIMES)
                )
                self._arrival.start()
        right = attempt.length if is_whole else min(scene.snapshot.state.iteration, MOST)
        yours = min(right, self._arrival.currentValue() if self._is_arriving else inf)
        if is_whole:
            self._say(attempt.remark(yours))
        else:  # the card has the rest
            self._say(f"The first {MOST} iterations." * (scene.snapshot.state.iteration > MOST))
        self.plot.draw(look, partial(attempt_picture, attempt=attempt, yours=yours, right=right))

    def _say(self, words: str) -> None:
        self.remark.setText(words)
        self.remark.setVisible(bool(words))
        self.column.activate()
