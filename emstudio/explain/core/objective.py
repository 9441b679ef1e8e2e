"""What the height that EM climbs is called: ℓ, or under a prior ℓ + ln prior."""

import re

from emstudio.scenarios.scenario import Scenario

SYMBOL = "ℓ + ln prior"
IN_TEX = r"\ell + \text{ln prior}"
_UNDER_A_PRIOR = {
    "log-likelihood ℓ": f"log posterior, {SYMBOL}",
    "(#likelihood)": "(#log-posterior)",
    "Log-likelihood": SYMBOL,
    "log-likelihood": "log posterior",
    "likelihood": "log posterior",
    "ℓ": SYMBOL,
}
_NAMES = re.compile("|".join(map(re.escape, _UNDER_A_PRIOR)))


def reworded(scenario: Scenario, text: str) -> str:
    """Words about climbing ℓ, made true of this scenario. They must hold none of a user's."""
    return _NAMES.sub(lambda name: _UNDER_A_PRIOR[name[0]], text) if scenario.prior else text


def measure_of(scenario: Scenario) -> object:
    """Equal for two scenarios that add the same to ℓ. The prior is on the free values alone."""
    return (scenario.prior, scenario.pins) if scenario.prior else None
