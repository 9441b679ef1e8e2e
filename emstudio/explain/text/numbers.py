"""Numbers as people read them."""

from math import exp, floor, inf, isfinite, isnan, log, log10

from emstudio.models.families import COLUMN_FAMILIES
from emstudio.models.parameters import Domain, Parameters, Slot, value_at
from emstudio.models.protocol import spec_of
from emstudio.models.specs import ParameterSpec
from emstudio.scenarios.scenario import Scenario

MINUS = "−"
NAN = "not a number"
"""This is 0 / 0, where it is shown on purpose."""
PROBABILITY_DECIMALS = 4
SUM_DIGITS = 5


def magnitude(value: float) -> int:
    """The power of ten of the first digit."""
    return floor(log10(abs(value))) if value and isfinite(value) else 0


def fixed(value: float, decimals: int) -> str:
    """To a given decimal place, with an exponent where plain digits would be too many."""
    if isnan(value):
        return "NaN"  # a fault, which must not pass for a number
    if not isfinite(value):
        return "∞" if value > 0 else f"{MINUS}∞"
    power = magnitude(value)
    if power >= 15 or decimals < -4 or (decimals > 6 and (power < -3 or value == 0)):
        if decimals + power < 0 or value == 0:
            return "0"
        digits, exponent = f"{value:.{min(decimals + power, 14)}e}".split("e")
        return f"{digits}e{int(exponent)}".replace("-", MINUS)
    return f"{value:z.{min(max(decimals, 0), 15)}f}".replace("-", MINUS)


def significant(value: float, digits: int = 4) -> str:
    if value == 0:
        return "0"
    return fixed(value, digits - 1 - magnitude(float(f"{value:.{digits - 1}e}")))


def from_log(logarithm: float, digits: int = 4) -> str:
    """A density, which may be too small for floating point to hold."""
    if logarithm == -inf:
        return "0"
    if abs(logarithm) < 700 or isnan(logarithm):
        return significant(exp(logarithm), digits)
    power, rest = divmod(logarithm / log(10), 1)
    if abs(power) > 1e9:  # its digits would be rounding noise
        return f"1e{significant(power, 3).replace('e', 'E')}"
    return f"{10**rest:.{digits - 1}f}e{power:.0f}".replace("-", MINUS)


def share_or_nan(value: float) -> str:
    return NAN if isnan(value) else share(value)


def change(value: float, decimals: int) -> str:
    """With its sign, and never rounded away to nothing."""
    decimals = min(decimals, 4 - magnitude(value))
    text = fixed(value, decimals) if magnitude(value) >= -decimals else significant(value, 1)
    return "0" if value == 0 else f"+{text}" if value > 0 else text


def likelihood_decimals(value: float) -> int:
    return 4 if abs(value) < 100 else 2 if abs(value) < 1e9 else 4 - magnitude(value)


def likelihood(value: float) -> str:
    return fixed(value, likelihood_decimals(value))


def data_decimals(scenario: Scenario, column: int = 0) -> int:
    """Enough for four digits of the data's spread."""
    return 3 - magnitude(scenario.data.sample.columns[column].spread)


def parameter_decimals(scenario: Scenario, spec: ParameterSpec, value: float, at: int = 0) -> int:
    """`at` is the value's place in the flattened parameter."""
    if spec.domain in (Domain.PROBABILITY, Domain.SIMPLEX):
        return PROBABILITY_DECIMALS if value >= 1e-4 or value == 0 else 1 - magnitude(value)
    if not spec.in_data_units:
        return 3 - magnitude(value)
    column = next(iter(spec.columns_at(at)), 0)
    usual = data_decimals(scenario, column)
    if spec.domain is Domain.POSITIVE:
        usual = max(usual, 2 - magnitude(value))
    # A value far beyond the data needs no more digits than the data itself.
    distinct = scenario.data.sample.columns[column].distinct
    digits = max(magnitude(distinct[len(distinct) // 2]) + data_decimals(scenario, column), 5)
    return min(usual, min(digits + 1, 14) - magnitude(value))


def parameter(scenario: Scenario, spec: ParameterSpec, value: float) -> str:
    return fixed(value, parameter_decimals(scenario, spec, value))


def at_slot(scenario: Scenario, theta: Parameters, slot: Slot) -> str:
    spec, value = spec_of(scenario.model, slot[0]), value_at(theta, slot)
    if value == 0 and spec.domain is Domain.COVARIANCE:
        return "0"
    # Never fewer than usual, since the next sum on the card may be worked from it.
    usual = parameter_decimals(scenario, spec, value, slot[1])
    return fixed(value, max(usual, scenario.notation.decimals or usual))


def sum_digits(scenario: Scenario) -> int:
    """Of the sums in an update: enough to give the digits of its result."""
    return max(SUM_DIGITS, (scenario.notation.decimals or 0) + 2)


def operand(scenario: Scenario, value: float, digits: int = SUM_DIGITS) -> str:
    """A sum in an update. `digits` is for the usual notation, and grows with the decimals."""
    return significant(float(value), min(digits + sum_digits(scenario) - SUM_DIGITS, 15))


def observed(scenario: Scenario, value: float, column: int = 0) -> str:
    """An observation. A whole number is given no decimals."""
    if isnan(value):
        return "missing"
    if symbols := scenario.data.sample.symbols:
        return symbols[column][int(value) - 1]
    decimals = min(data_decimals(scenario, column), 14 - magnitude(value))
    family = COLUMN_FAMILIES.get(scenario.declared.name)
    if family and family.lowest == 0:
        decimals = max(decimals, 2 - magnitude(value))
    return fixed(value, 0 if value.is_integer() and abs(value) < 1e15 else decimals)


def lowered(number: int) -> str:
    """As a subscript, in text that is not a formula."""
    return str(number).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def whole(value: float) -> str:
    return f"{value:z,.0f}".replace("-", MINUS)


def share(value: float) -> str:
    return fixed(value, PROBABILITY_DECIMALS)


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def capitalised(text: str) -> str:
    """Give it a capital, unless that would change a name such as pH, mRNA, µg, θ or x."""
    word = text.replace("-", " ").partition(" ")[0]
    is_a_symbol = word[:1] == "µ" or "α" <= word[:1] <= "ω" or not word.islower() or word == "ln"
    return text if is_a_symbol or len(text) == 1 else text[:1].upper() + text[1:]


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
