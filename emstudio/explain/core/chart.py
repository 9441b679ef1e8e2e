"""What every chart has. One is made for each set of data, so that the axes hold still."""

from abc import ABC, abstractmethod
from typing import Self

from numpy.typing import ArrayLike

from emstudio.explain.text.scale import Scale
from emstudio.models.blueprint import Blueprint
from emstudio.models.parameters import Array, Parameters
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario

OVERLAYS = ("kernel", "contours", "shortcuts", "viterbi")
"""Things that are drawn only on request."""


class Chart(ABC):
    overlays: tuple[str, ...] = ()
    columns: tuple[int, ...] = (0,)
    """Those that are shown."""

    def __init__(self, family: Blueprint, sample: Sample, like: "Chart | None" = None) -> None:
        self.family, self.sample = family, sample

    @classmethod
    def of(cls, chart: "Chart") -> Self:
        """For code that is about one kind of chart."""
        assert isinstance(chart, cls)
        return chart

    @abstractmethod
    def shares(self, scenario: Scenario, theta: Parameters) -> tuple[Array, Array]:
        """A picture's `bars` and `dots`, after an E-step at `theta`."""

    def undecided(self, dots: Array) -> Array:
        """The dots before the first E-step."""
        return dots

    def room_for_a_component(self, scenario: Scenario, theta: Parameters) -> ArrayLike:
        """Where a mixture explains the data least."""
        raise NotImplementedError

    def scale_of(self, column: int) -> Scale:
        return Scale(0, 1)
