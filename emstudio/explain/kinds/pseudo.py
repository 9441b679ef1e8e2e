"""A prior's pseudo-observations, as they enter an M-step's words and formulas."""

from dataclasses import dataclass

from emstudio.explain.text import markup, numbers
from emstudio.scenarios.scenario import Scenario

LINK = markup.term("pseudo-observations", "pseudo-observation")

_MEANINGS = {
    r"\bar{x}": r"$\bar{x}$ is the average",
    r"\bar{y}": r"$\bar{y}$ is the average",
    r"\bar{{": "a bar marks the average",
    r"\bar{m}": r"$\bar{m}$ is the average number of trials",
    r"\bar{b}": r"$\bar{b}$ is the share that has the symbol",
    r"S \, D": "$D$ is the average {spread} from that mean",
    r"\Sigma_k D_k": "$D_k$ is the average {spread} from mean $k$",
}


@dataclass(frozen=True)
class Sum:
    """The top or the bottom of an update's fraction, in TeX."""

    symbolic: str
    numeric: str

    def plus(self, scenario: Scenario, symbol: str = "", each: str = "") -> "Sum":
        """With S times what each pseudo-observation brings, or with S itself."""
        if not symbol:
            return self._with(scenario, "S", strength(scenario))
        return self._with(scenario, rf"S \, {symbol}", rf"{strength(scenario)} \times {each}")

    def plus_for_all(self, scenario: Scenario, many: int) -> "Sum":
        """With S for each of `many` components."""
        return self._with(scenario, rf"{many} \, S", rf"{many} \times {strength(scenario)}")

    def plus_a_share(self, scenario: Scenario, among: int) -> "Sum":
        return self._with(scenario, f"S / {among}", f"{strength(scenario)} / {among}")

    def over(self, below: "Sum") -> tuple[str, str]:
        """The fraction in symbols, and in numbers."""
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
    """Such as "2 pseudo-observations", as a link."""
    noun = markup.term("pseudo-observation") if scenario.prior == 1 else LINK
    return f"$S = {strength(scenario)}$ {noun}"


def counted_in(scenario: Scenario) -> str:
    """To end a sentence about an update, before its full stop."""
    return f", with the {LINK} counted in" if scenario.prior else ""


def key(scenario: Scenario, formula: str = "") -> str:
    """Sentences on S, and on the other symbols that the prior has brought into `formula`."""
    if not scenario.prior:
        return ""
    one = markup.plain(scenario.words.component.one)
    return f" The prior gives each {one} {counted(scenario)}.{symbols_in(formula)}"


def symbols_in(formula: str) -> str:
    spread = "squared distance" if "^2" in formula else "product of distances"
    found = (meaning for symbol, meaning in _MEANINGS.items() if symbol in formula)
    meant = [meaning.replace("{spread}", spread) for meaning in found]
    return f" Over the whole data, {numbers.listed(meant)}." if meant else ""


def in_title(scenario: Scenario) -> str:
    return f", prior {strength(scenario)}" if scenario.prior else ""
