"""A small binomial sample as rounds of coin flips."""

from emstudio.scenarios.scenario import Scenario

MOST_ROUNDS = 12
PARTS: tuple[str, ...] = ()
NEEDS = "a mixture"


def suits(scenario: Scenario) -> bool:
    is_mixture = (scenario.blueprint.kind, scenario.blueprint.space) == ("mixture", "line")
    return (
        is_mixture
        and scenario.declared.name == "binomial"
        and len(scenario.data.sample) <= MOST_ROUNDS
    )
