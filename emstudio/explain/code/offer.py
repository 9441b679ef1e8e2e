"""Which models have code, and in which language. It loads nothing that writes any."""

from emstudio.scenarios.scenario import Scenario

FAMILIES = ("gaussian", "binomial", "poisson", "exponential", "gamma", "categorical")
NEEDS = "a mixture of a classic family with no censored values, hidden counts, or a typed model"
BLOCKS = E_PART, M_PART, LOOP_PART = "e_step", "m_step", "loop"
DETAILS = SHIFT_PART, TEST_PART, STOP_PART = "log_sum_exp", "test", "stop"
PARTS = *BLOCKS, *DETAILS
SCRIPT, R_SCRIPT, NOTEBOOK = ".py", ".R", ".ipynb"
SUFFIXES = {suffix.lower(): suffix for suffix in (SCRIPT, R_SCRIPT, NOTEBOOK)}


def suits(scenario: Scenario) -> bool:
    return scenario.blueprint.kind in ("counts", "typed") or _is_classic_mixture(scenario)


def suits_r(scenario: Scenario) -> bool:
    is_in_one_column = _is_classic_mixture(scenario) and scenario.data.sample.width == 1
    return is_in_one_column or scenario.blueprint.kind == "typed"


def _is_classic_mixture(scenario: Scenario) -> bool:
    return scenario.blueprint.kind == "mixture" and scenario.declared.name in FAMILIES
