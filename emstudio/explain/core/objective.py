"""The names of the height that EM climbs, which is ℓ or, under a prior, ℓ + ln prior."""

from dataclasses import dataclass

from emstudio.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Objective:
    """These are the ways to name one height, each for its own place on the screen."""

    symbol: str
    tex: str
    name: str
    """A sentence uses this after "the"."""
    short_name: str
    """A sentence uses this where it is only about rising and falling."""
    name_and_symbol: str
    title: str
    """This heads a panel or an axis."""
    glossary_entry: str


LIKELIHOOD = Objective(
    symbol="ℓ",
    tex=r"\ell",
    name="log-likelihood",
    short_name="likelihood",
    name_and_symbol="log-likelihood ℓ",
    title="Log-likelihood",
    glossary_entry="likelihood",
)
POSTERIOR = Objective(
    symbol="ℓ + ln prior",
    tex=r"\ell + \text{ln prior}",
    name="log posterior",
    short_name="log posterior",
    name_and_symbol="log posterior, ℓ + ln prior",
    title="ℓ + ln prior",
    glossary_entry="log-posterior",
)


def objective_of(scenario: Scenario) -> Objective:
    return POSTERIOR if scenario.prior else LIKELIHOOD


def measure_of(scenario: Scenario) -> object:
    """Two scenarios that add the same to ℓ get equal values. The prior covers only free values."""
    return (scenario.prior, scenario.pins) if scenario.prior else None
