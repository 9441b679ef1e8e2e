"""Jensen's inequality for one observation, as a chord under the logarithm."""

from emstudio.scenarios.scenario import Scenario

PARTS: tuple[str, ...] = ()
NEEDS = "a mixture"


def suits(scenario: Scenario) -> bool:
    is_mixture = scenario.blueprint.kind == "mixture"
    return is_mixture and scenario.k > 1
