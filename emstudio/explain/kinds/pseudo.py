"""A prior's pseudo-observations, as they enter an M-step's words and formulas."""

from collections.abc import Iterable
from dataclasses import dataclass

from emstudio.explain.core import symbols
from emstudio.explain.text import markup, numbers
from emstudio.scenarios.scenario import Scenario

LINK = markup.term("pseudo-observations", "pseudo-observation")


@dataclass(frozen=True)
class Sum:
    """This is the top or the bottom of an update's fraction, in TeX."""

    symbolic: str
    numeric: str

    def plus(self, scenario: Scenario, symbol: str = "", each: str = "") -> "Sum":
        """Under a prior, add S times what each pseudo-observation brings, or else S itself."""
        if not symbol:
            return self._with(scenario, "@S", strength(scenario))
        return self._with(scenario, rf"@S \, {symbol}", rf"{strength(scenario)} \times {each}")

    def plus_for_all(self, scenario: Scenario, many: int) -> "Sum":
        """Under a prior, add S for each of `many` components."""
        return self._with(scenario, rf"{many} \, @S", rf"{many} \times {strength(scenario)}")

    def plus_a_share(self, scenario: Scenario, among: int) -> "Sum":
        return self._with(scenario, f"@S / {among}", f"{strength(scenario)} / {among}")

    def over(self, below: "Sum") -> tuple[str, str]:
        """Write the fraction in symbols, and in numbers."""
        return (
            markup.fraction(self.symbolic, below.symbolic),
            markup.fraction(self.numeric, below.numeric),
        )

    def _with(self, scenario: Scenario, symbolic: str, numeric: str) -> "Sum":
        if not scenario.prior:
            return self
        return Sum(f"{self.symbolic} + {symbolic}", f"{self.numeric} + {numeric}")


def written(strength: float) -> str:
    return f"{strength:.7f}".rstrip("0").rstrip(".") if strength < 1 else f"{strength:.7g}"


def strength(scenario: Scenario) -> str:
    return written(scenario.prior)


def counted(scenario: Scenario) -> str:
    """Write the strength with a link, as in "S = 2 pseudo-observations"."""
    noun = markup.term("pseudo-observation") if scenario.prior == 1 else LINK
    return f"$@S = {strength(scenario)}$ {noun}"


def counted_in(scenario: Scenario) -> str:
    """Give the words that end a sentence about an update, before its full stop."""
    return f", with the {LINK} counted in" if scenario.prior else ""


def key(scenario: Scenario, *formulas: str) -> str:
    """Explain S, and the other symbols that the prior has brought into the formulas."""
    if not scenario.prior:
        return ""
    one = markup.plain(scenario.words.component.one)
    return f" The prior gives each {one} {counted(scenario)}. {averages_in(formulas)}".rstrip()


def averages_in(formulas: Iterable[str]) -> str:
    """Explain the averages that the pseudo-observations bring, if the formulas have any."""
    clauses = symbols.prior_key(formulas)
    return f"Over the whole data, {numbers.listed(clauses)}." if clauses else ""


def in_title(scenario: Scenario) -> str:
    return f", prior {strength(scenario)}" if scenario.prior else ""
