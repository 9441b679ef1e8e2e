"""What every chart has. One is made for each set of data, so that the axes hold still."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass
from typing import ClassVar, Self

from numpy.typing import ArrayLike

from emstudio.engine.state import State
from emstudio.explain.text.scale import Scale
from emstudio.models.blueprint import Blueprint
from emstudio.models.parameters import Array, Parameters, Slot
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Overlay:
    """Something that is drawn only on request."""

    name: str
    menu_text: str
    key: str
    button_text: str


ERRORS = Overlay("errors", "Standard &errors", "Shift+E", "Standard errors")
"""It belongs to no chart, and is on offer with all."""


class Chart(ABC):
    """How one kind of data is laid out. `like` is an earlier chart whose axes are to be kept."""

    overlays_on_offer: ClassVar[tuple[Overlay, ...]] = ()
    columns: tuple[int, ...] = (0,)
    """Those that are shown."""

    def __init__(self, blueprint: Blueprint, sample: Sample, like: Self | None = None) -> None:
        self.blueprint, self.sample = blueprint, sample
        self.overlays = tuple(overlay.name for overlay in self.overlays_on_offer)
        """The names of those that suit this data."""

    @property
    def all_overlays(self) -> tuple[str, ...]:
        return (*self.overlays, ERRORS.name)

    @property
    def chosen_columns(self) -> tuple[int, ...]:
        """Empty while it shows the first ones, as every chart does at first."""
        return () if self.columns == tuple(range(len(self.columns))) else self.columns

    def showing(self, columns: tuple[int, ...]) -> Self:
        other = copy(self)
        other.columns = columns
        return other

    @classmethod
    def of(cls, chart: "Chart") -> Self:
        """For code that is about one kind of chart."""
        assert isinstance(chart, cls)
        return chart

    @abstractmethod
    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """A picture's `bars` and `dots`, after the E-step at this state."""

    def undecided(self, dots: Array) -> Array:
        """The dots before the first E-step."""
        return dots

    def room_for_a_component(self, scenario: Scenario, theta: Parameters) -> ArrayLike:
        """Where a mixture explains the data least."""
        raise NotImplementedError

    def span_of(self, slot: Slot, theta: Parameters) -> Scale | None:
        """For a landscape: the likely values of one that the data's axes say nothing about."""
        return None

    def scale_of(self, column: int) -> Scale:
        return Scale(0, 1)
