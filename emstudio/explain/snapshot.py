"""One position in a run, with everything that the panels draw."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emstudio.engine.history import History
from emstudio.engine.state import State, Status
from emstudio.explain.chart import Chart
from emstudio.explain.truth import Comparison, compare
from emstudio.models.parameters import Array, Parameters, blend
from emstudio.scenarios.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Picture:
    """The part of a snapshot that moves smoothly from one half-step to the next."""

    theta: Parameters
    bars: Array
    """Each bar's height by component, of shape (K, bars)."""
    dots: Array
    """Responsibilities, of shape (K, dots)."""
    colour: float
    """0 while the data is grey, 1 once it has been shared out."""
    position: float

    def towards(self, goal: "Picture", share: float) -> "Picture":
        if share >= 1:
            return goal
        return Picture(
            blend(self.theta, goal.theta, share),
            self.bars + share * (goal.bars - self.bars),
            self.dots + share * (goal.dots - self.dots),
            self.colour + share * (goal.colour - self.colour),
            self.position + share * (goal.position - self.position),
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    scenario: Scenario
    history: History
    chart: Chart
    position: int
    earlier: tuple["Snapshot", ...] = ()
    """The runs before the latest edits, each as far as it was taken. The latest is last."""

    @property
    def iteration(self) -> int:
        """The iteration under way or just finished."""
        return (self.position + 1) // 2

    @property
    def after_e_step(self) -> bool:
        return self.position % 2 == 1

    @property
    def after_m_step(self) -> bool:
        return self.position > 0 and self.position % 2 == 0

    @property
    def state(self) -> State:
        return self.history.states[self.position // 2]

    @property
    def before(self) -> State:
        """The state at which the latest E-step was taken; at the start, the start."""
        return self.history.states[max(self.iteration - 1, 0)]

    @property
    def has_ended(self) -> bool:
        return self.state.status is not Status.RUNNING

    def shares_of(self, row: int) -> Array:
        """One observation's responsibilities, as `picture` would have them."""
        if self.position == 0:
            return np.full(self.scenario.k, 0.5)
        one = self.chart.sample[row : row + 1]
        return self.scenario.model.assign(one, self.before.parameters)[0][:, 0]

    @cached_property
    def comparison(self) -> Comparison | None:
        """With the true labels, where the data has them."""
        return compare(self.scenario, self.before.parameters)

    @cached_property
    def picture(self) -> Picture:
        chart, model = self.chart, self.scenario.model
        bars = chart.split_bars(model.assign(chart.stand_ins, self.before.parameters)[0])
        if self.position == 0:
            undecided = np.full((model.k, len(chart.dots)), 0.5)
            return Picture(self.state.parameters, bars, undecided, 0, 0)
        dots = model.assign(chart.dots, self.before.parameters)[0]
        return Picture(self.state.parameters, bars, dots, 1, self.position)
