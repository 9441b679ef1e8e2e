"""Which scenarios take formulas of the user's own in their M-step. It needs no SymPy."""

from typing import TYPE_CHECKING

from emstudio.errors import InputError
from emstudio.models.protocol import OwnStep
from emstudio.models.typed.built_in import as_text

if TYPE_CHECKING:
    from emstudio.scenarios.scenario import Scenario

NEEDS = (
    "a typed model, or a gaussian, binomial, poisson, exponential or gamma mixture in one column "
    "with no censored values, hard assignment or prior"
)


def takes_updates(scenario: "Scenario") -> bool:
    is_plain = not (scenario.hard or scenario.prior) and scenario.data.sample.ends is None
    return scenario.blueprint.kind == "typed" or (is_plain and bool(as_text(scenario.blueprint)))


def own_step_for(scenario: "Scenario") -> OwnStep:
    """Return the M-step that uses the scenario's `updates`, or refuse them."""
    if not takes_updates(scenario):
        raise InputError(f"An update of your own needs {NEEDS}.")
    from emstudio.models.typed.own_updates import OwnUpdates  # it imports SymPy

    data = scenario.data
    columns = {"x": data.column, "m": data.sources.get("trials")}
    aliases = {name: key for key, name in columns.items() if isinstance(name, str)}
    return OwnUpdates(
        scenario.model,
        scenario.blueprint,
        scenario.guard,
        scenario.start,
        scenario.updates,
        aliases,
    )
