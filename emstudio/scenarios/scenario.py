"""Everything that defines a run, and the words to tell it in."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from emstudio.data.table import Table
from emstudio.engine.history import History
from emstudio.engine.run import Run
from emstudio.engine.stopping import StopRule
from emstudio.models.blueprint import Blueprint
from emstudio.models.parameters import Parameters, Pins, Rows
from emstudio.models.protocol import Model
from emstudio.models.sample import Sample
from emstudio.scenarios.lesson import VIEWS, Page

UNLABELLED = -1
ModelKind = TypeVar("ModelKind")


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
    values: tuple[str, ...] = ()
    """In place of `value`, for several columns."""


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
    columns: tuple[str, ...] = ()
    trials: int | str | None = None
    skipped_rows: int = 0
    labels: Labels | None = None
    counts: str | None = None
    log: bool = False
    """The sample holds the logarithms of the column."""
    notes: tuple[str, ...] = ()
    """What was passed over or guessed in reading it."""

    @property
    def column(self) -> str | None:
        return self.columns[0] if self.columns else None


@dataclass(frozen=True, eq=False)
class Scenario:
    title: str
    data: Dataset
    family: Blueprint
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
    def model(self) -> Model:
        return self.family.build(self.data.sample, self.k, self.pins, self.guard, self.hard)

    def model_as(self, kind: type[ModelKind]) -> ModelKind:
        """For code that is about one kind of model."""
        assert isinstance(self.model, kind)
        return self.model

    @property
    def has_truth(self) -> bool:
        return self.data.labels is not None or self.truth is not None

    @property
    def value_names(self) -> tuple[str, ...]:
        """Of the columns."""
        sample = self.data.sample
        return (self.words.value,) if sample.width == 1 else self.words.values or sample.names

    @property
    def names(self) -> tuple[str, ...]:
        noun = self.words.component.one
        numbered = (f"{noun[:1].upper()}{noun[1:]} {j + 1}" for j in range(self.k))
        return self.words.names or self.family.part_names or tuple(numbered)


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
