"""The M-step of a mean as a balance."""

from emstudio.scenarios.scenario import Scenario

PARTS: tuple[str, ...] = ()
NEEDS = "a mixture"


def suits(scenario: Scenario) -> bool:
    is_mixture = (scenario.blueprint.kind, scenario.blueprint.space) == ("mixture", "line")
    return is_mixture
