"""What an M-step can move. Its sentences are built from this, so none tells of a pinned value."""

from collections.abc import Iterable

from emstudio.models.specs import ParameterSpec
from emstudio.scenarios.scenario import Scenario

NOTHING = "nothing is free to move"


def moving(scenario: Scenario, j: int | None = None) -> list[ParameterSpec]:
    """List what moves in component `j`, or in any. A chance that has no room does not."""
    model = scenario.model
    specs = [spec for spec in model.specs if spec.free_count(model.free[spec.name])]
    return [spec for spec in specs if j is None or model.free[spec.name][j]]


def moving_names(scenario: Scenario, j: int | None = None) -> list[str]:
    return [spec.name for spec in moving(scenario, j)]


def are_all_free(scenario: Scenario, names: Iterable[str]) -> bool:
    """Tell whether a sentence about these parameters may say "each"."""
    return all(scenario.model.free[name].all() for name in names)


def leading_component(scenario: Scenario, troubled: Iterable[int]) -> int:
    """Choose whose updates are worked out: one in trouble if possible, and one that moves."""
    return next((j for j in (*troubled, *range(scenario.k)) if moving(scenario, j)), 0)
