"""What must be said of a family to explain its updates."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.pseudo import Sum
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.numbers import SUM_DIGITS
from emstudio.models.markov.model import HiddenMarkov
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Array, Parameters
from emstudio.models.protocol import spec_of
from emstudio.models.sample import Sample
from emstudio.models.specs import ParameterSpec
from emstudio.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Statistic:
    """A column of the worksheet, for each component."""

    heading: str
    meaning: str
    gives: str
    """The parameter that is shown under its total, if any."""
    per_row: Callable[[Sample, Parameters], Array]
    """What the responsibility is multiplied by, given the new parameters."""
    total: Callable[[Any, Parameters], Array]
    """From the E-step's statistics and the new parameters, with no pass over the rows."""
    needs_update: bool = False
    """It cannot be filled in before the M-step."""
    at: int = 0
    """Which of a component's values of `gives` is shown."""

    def total_at(self, theta: Parameters, stats: Any) -> Array:
        return self.total(stats, theta)


@dataclass(frozen=True)
class UpdateRule:
    """One update: in words, in symbols, and with the numbers put in."""

    words: str
    symbolic: str
    numeric: str
    solves: tuple[str, str] | None = None
    """Where there is no closed form: the left side of the equation, and its value."""
    key: str = ""
    """What its own symbols stand for, as a sentence."""
    square: "UpdateRule | None" = None
    """The same update for a reader who wants the variance, and not the sd."""


def root_of(variance: UpdateRule, words: str) -> UpdateRule:
    """The update of an sd, from that of its square."""
    symbolic, numeric = (
        rf"\sqrt{{{formula}}}" for formula in (variance.symbolic, variance.numeric)
    )
    return UpdateRule(words, symbolic, numeric, key=variance.key, square=variance)


@dataclass(frozen=True)
class Refit:
    """One component in one M-step."""

    scenario: Scenario
    j: int
    stats: Any
    theta: Parameters
    """After the step."""
    place: int = 0
    """Which of the component's values is meant, where a parameter gives it several."""

    @property
    def sub(self) -> str:
        return markup.subscripts(self.scenario)[self.j]

    @property
    def total_symbol(self) -> str:
        return f"N_{{{self.sub}}}"

    def weighted(self, formula: str) -> str:
        return rf"\Sigma_i \, {count_factor(self.scenario)}r_{{i{self.sub}}} \, {formula}"

    @property
    def own_divisor(self) -> Sum:
        """What an average is divided by."""
        return Sum(self.total_symbol, self.number(self.stats.count)).plus(self.scenario)

    @property
    def pooled_divisor(self) -> Sum:
        """The same for an average over all the components."""
        scenario = self.scenario
        return Sum("n", str(scenario.model.n)).plus_for_all(scenario, scenario.k)

    def with_pseudo(
        self, total: Sum, symbol: str, read: Callable[[Any], Array], digits: int = SUM_DIGITS
    ) -> Sum:
        """`read` takes that total, for each component, from a family's statistics."""
        if not (strength := self.scenario.prior):
            return total
        each = self.number(read(pseudo_statistics(self.scenario)) / strength, digits)
        return total.plus(self.scenario, symbol, each)

    def is_free(self, name: str) -> bool:
        return bool(self.scenario.model.free[name][self.j])

    def number(self, values: Array, digits: int = SUM_DIGITS) -> str:
        return self.operand(values[self.j], digits)

    def operand(self, value: float, digits: int = SUM_DIGITS) -> str:
        return markup.tex(numbers.operand(self.scenario, value, digits))

    def value(self, name: str) -> str:
        spec = spec_of(self.scenario.model, name)
        slot = name, self.j * spec.width + self.place % spec.width
        return markup.tex(numbers.at_slot(self.scenario, self.theta, slot))

    def square(self, name: str) -> str:
        """Of a parameter that gives each component one value."""
        value = float(self.theta[name][self.j])
        return markup.tex(numbers.significant(value * value, numbers.sum_digits(self.scenario) - 1))


def pseudo_statistics(scenario: Scenario) -> Any:
    """The family's, of the prior's pseudo-observations in a mixture or a chain."""
    model = scenario.model
    if isinstance(model, HiddenMarkov):
        return model.pseudo.emitted
    return scenario.model_as(Mixture).pseudo


def count_factor(scenario: Scenario) -> str:
    """In a table of counts, each row's term is multiplied by its count."""
    return "" if scenario.data.sample.counts is None else r"c_i \, "


@dataclass(frozen=True)
class Argument:
    """These are the ways to write what a component's density f is a function of."""

    tex: str = "x"
    tex_of_a_row: str = "x_i"
    text: str = "x"
    in_words: str = "x in this component"
    evidence: str = "x"
    """Bayes' rule is given this, in TeX."""


class FamilyText(ABC):
    """A family's formulas, for the card, the worksheet and practice.

    The methods that are not abstract suit a family whose parameters are single numbers.
    """

    symbols: ClassVar[Mapping[str, str]]
    """The letter of each parameter, in TeX."""
    statistics: ClassVar[tuple[Statistic, ...]] = ()
    density: ClassVar[str] = "density"
    """The card and the worksheet call f by this word."""
    density_for_beginners: ClassVar[str] = "density"
    """Practice calls f by this word."""
    argument: ClassVar[Argument] = Argument()
    formula: ClassVar[str]
    """Of the density, in TeX."""
    solved_numerically: ClassVar[tuple[str, ...]] = ()
    """Parameters whose update cannot be done by hand."""

    @abstractmethod
    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        """The component's distribution in TeX, with these parameters."""

    @abstractmethod
    def update_rule(self, name: str, refit: Refit) -> UpdateRule:
        """`words` finishes the sentence "Each one’s NAME becomes …", and may use `nouns`."""

    @abstractmethod
    def common_mistakes(self, name: str, refit: Refit, old: Parameters) -> dict[str, float]:
        """Hints for the usual mistakes in an update, with what each gives. They may use `nouns`."""

    def distribution_in(self, snapshot: Snapshot, j: int) -> str:
        """With the parameters on screen."""
        refit = Refit(snapshot.scenario, j, None, snapshot.state.parameters)
        values = {name: refit.value(name) for name in self.symbols}
        return self.distribution(values, snapshot.scenario.data.sample)

    def statistics_in(self, snapshot: Snapshot) -> Sequence[Statistic]:
        return self.statistics

    def symbol(self, name: str, refit: Refit) -> str:
        """For the left side of its update."""
        is_shared = spec_of(refit.scenario.model, name).shared
        return self.symbols[name] if is_shared else f"{self.symbols[name]}_{{{refit.sub}}}"

    def noun_for(self, name: str, refit: Refit) -> str:
        """Give the word for the value in a sentence about its update, in Markdown."""
        return name

    def why_it_stays(self, name: str, refit: Refit) -> str:
        """A sentence, if the E-step gave this component nothing to refit the value to."""
        return ""

    def leading_places(self, snapshot: Snapshot, spec: ParameterSpec) -> Sequence[int]:
        """Which of a component's values of this parameter the card works out unasked."""
        return [0]


def mistakes_in_average(total: float, refit: Refit) -> dict[str, float]:
    return {
        "That is the weighted sum. Divide it by the total {share}.": total,
        "Divide by the total {share}, and not by the number of {many}.": (
            total / refit.scenario.model.n
        ),
    }


WEIGHTED_VALUE = Statistic(
    "r · x",
    "{share} × value",
    "mean",
    lambda sample, theta: sample.values,
    lambda stats, theta: stats.count * stats.mean,
)
