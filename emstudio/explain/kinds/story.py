"""What must be said of a kind of model, for the card, the worksheet, lessons and exports."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from emstudio.explain.core.chart import Chart
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.updates import Explained
from emstudio.explain.text import numbers
from emstudio.models.parameters import Array, Parameters, Slot
from emstudio.models.sample import Sample
from emstudio.scenarios.lesson import EXPERIMENTS
from emstudio.scenarios.scenario import Scenario

FINDERS = ("highest", "lowest", "ambiguous")
Entry = tuple[tuple[int, ...], Callable[..., Any], Callable[[float], str]]
"""For lessons: how far each index goes, the value at indices from 0, and how it is written."""
Named = list[tuple[str, NDArray[Any]]]
summed = partial(numbers.significant, digits=numbers.SUM_DIGITS)


class Tool(Enum):
    """Something in the window that only some models can use."""

    NEW_ROWS = auto()
    COUNTS = auto()
    """Typing the count of each row."""
    COMPONENTS = auto()
    """Adding and removing them."""
    K_MEANS = auto()
    BRUSH = auto()
    MOVING_ROWS = auto()
    """Dragging an observation to another value."""
    PRACTICE = auto()


@dataclass(frozen=True)
class Column:
    """Of the worksheet."""

    group: str
    meaning: str
    values: Callable[[Sample, Any], Array] | None
    """From some rows and their working. None until the half-step that fills it in."""
    text: Callable[[float], str]
    component: int | None = None
    is_log: bool = False
    """`values` gives the logarithms of what is shown."""
    total: float | None = None
    gives: Slot | None = None
    total_text: Callable[[float], str] = field(default=summed)
    is_words: bool = False
    """`values` only numbers what `text` gives."""
    from_prior: float | None = None
    """What the prior's pseudo-observations add to `total`, if there is a prior."""


class Story(ABC):
    """How one kind of model is told. Its texts are Markdown, but for titles and `describe`."""

    chart: ClassVar[type[Chart]]
    help_pages: ClassVar[Mapping[str, str]]
    """The title of each page that it brings, by the name of its file in resources/help."""
    experiments: ClassVar[tuple[str, ...]] = EXPERIMENTS
    """Those that make sense."""
    short_cut: ClassVar[str] = ""
    """What a rough landscape of many rows leaves out."""

    def tools(self, scenario: Scenario) -> set[Tool]:
        return {Tool.NEW_ROWS}

    def help_page(self, scenario: Scenario) -> str:
        return next(iter(self.help_pages))

    def row_name(self, scenario: Scenario, row: int) -> str:
        """For the report."""
        return scenario.data.sample.place(row)

    @abstractmethod
    def title(self, scenario: Scenario) -> str:
        """Such as "Gaussian mixture, K = 2"."""

    @abstractmethod
    def deeds(self, scenario: Scenario) -> tuple[str, str]:
        """What the E-step and the M-step do, in a few words each."""

    @abstractmethod
    def start(self, snapshot: Snapshot) -> tuple[str, str, str]:
        """What is hidden, the model as a displayed formula, and ℓ in TeX."""

    @abstractmethod
    def e_step(self, snapshot: Snapshot, brief: bool) -> list[str]:
        """The blocks of Markdown that tell the latest E-step, with a worked example."""

    @abstractmethod
    def m_step(self, snapshot: Snapshot) -> tuple[str, list[str], bool]:
        """The latest M-step's words, its formulas, and whether those leave some updates out."""

    @abstractmethod
    def update(self, snapshot: Snapshot, slot: Slot) -> Explained:
        """By the latest M-step. Before the first, the rule alone."""

    @abstractmethod
    def describe(self, snapshot: Snapshot, row: int) -> str: ...

    @abstractmethod
    def observation(self, snapshot: Snapshot, row: int, brief: bool) -> tuple[str, list[str]]:
        """The latest E-step for one row, in words and in formulas."""

    @abstractmethod
    def sizes(self, snapshot: Snapshot) -> Array:
        """Of each row, to find the highest and the lowest."""

    @abstractmethod
    def doubts(self, snapshot: Snapshot) -> Array:
        """Of the latest E-step about each row, to find the most ambiguous."""

    @abstractmethod
    def columns(self, snapshot: Snapshot) -> tuple[list[Column], list[Column]]:
        """Those of the data, and those of the calculation."""

    @abstractmethod
    def working(self, snapshot: Snapshot, rows: slice) -> Any:
        """What the columns read, for these rows."""

    @abstractmethod
    def quantities(self, snapshot: Snapshot) -> dict[str, Entry]: ...

    def belief_names(self, scenario: Scenario) -> list[str]:
        """Of the columns of the model's posterior."""
        return [f"responsibility of {name}" for name in scenario.names]

    def beliefs(self, scenario: Scenario, theta: Parameters) -> Named:
        return [*zip(self.belief_names(scenario), scenario.model.posterior(theta).T, strict=True)]

    def find(self, snapshot: Snapshot, which: str) -> int:
        if which == "ambiguous":
            return int(self.doubts(snapshot).argmax())
        sizes = self.sizes(snapshot)
        return int(np.nanargmax(sizes) if which == "highest" else np.nanargmin(sizes))
