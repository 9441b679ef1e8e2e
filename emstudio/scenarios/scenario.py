"""Everything that defines a run, and the words to tell it in."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from emstudio.data.table import Table
from emstudio.engine.history import History
from emstudio.engine.run import Run
from emstudio.engine.stopping import StopRule
from emstudio.models.families.base import Family
from emstudio.models.mixture import Mixture
from emstudio.models.parameters import Parameters, Pins, Rows
from emstudio.models.sample import Sample
from emstudio.scenarios.lesson import VIEWS, Page

UNLABELLED = -1


@dataclass(frozen=True)
class Noun:
    one: str
    many: str

    def counted(self, count: int) -> str:
        return f"{count:,} {self.one if count == 1 else self.many}"


@dataclass(frozen=True)
class Words:
    value: str = "value"
    """What was measured; it labels the data axis."""
    observation: Noun = Noun("value", "values")
    component: Noun = Noun("component", "components")
    names: tuple[str, ...] = ()
    """Of the components. Empty if they are only numbered."""


@dataclass(frozen=True, eq=False)
class Labels:
    """Which component each observation really came from."""

    names: tuple[str, ...]
    codes: Rows
    """An index into `names` for each observation, or UNLABELLED."""
    column: str | None = None


@dataclass(frozen=True, eq=False)
class Dataset:
    """A sample, and how it was taken from its table."""

    sample: Sample
    table: Table | None = None
    column: str | None = None
    trials: int | str | None = None
    skipped_rows: int = 0
    labels: Labels | None = None
    counts: str | None = None
    log: bool = False
    """The sample holds the logarithms of the column."""
    notes: tuple[str, ...] = ()
    """What was passed over or guessed in reading it."""


@dataclass(frozen=True, eq=False)
class Scenario:
    title: str
    data: Dataset
    family: Family[Any]
    k: int
    start: Parameters
    pins: Pins = frozenset()
    rule: StopRule = field(default_factory=StopRule)
    guard: bool = True
    hard: bool = False
    words: Words = Words()
    summary: str = ""
    credit: str = ""
    truth: Parameters | None = None
    """The parameters that made the data, in the order of the labels' names."""
    view: str = VIEWS[0]
    position: int = 0
    """The window opens on this view and position."""
    lesson: "Lesson | None" = None

    @cached_property
    def model(self) -> Mixture:
        return Mixture(self.family, self.data.sample, self.k, self.pins, self.guard, self.hard)

    @property
    def names(self) -> tuple[str, ...]:
        noun = self.words.component.one
        numbered = (f"{noun[:1].upper()}{noun[1:]} {j + 1}" for j in range(self.k))
        return self.words.names or tuple(numbered)


@dataclass(frozen=True, eq=False)
class Lesson:
    title: str
    pages: tuple[Page, ...]
    scenario: Scenario
    """What it was written about. No edit changes that, so its words stay true."""
    written: dict[str, Any]
    """Its table in scenario.toml."""


class ScenarioRun(Run):
    """A run that remembers its scenario, so that a window can be opened on it."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(History(scenario.model, scenario.start, scenario.rule))
        self._scenario = scenario


def scenario_of(run: ScenarioRun) -> Scenario:
    return run._scenario
