"""Which models have code, and in which language. It loads nothing that writes any."""

from emstudio.scenarios.scenario import Scenario

KINDS = ("mixture", "counts")
NEEDS = "a mixture in which nothing but the label is hidden, or hidden counts"
PARTS = E_PART, M_PART, LOOP_PART = "e_step", "m_step", "loop"
SCRIPT, R_SCRIPT, NOTEBOOK = ".py", ".R", ".ipynb"
SUFFIXES = {suffix.lower(): suffix for suffix in (SCRIPT, R_SCRIPT, NOTEBOOK)}


def suits(scenario: Scenario) -> bool:
    return scenario.blueprint.kind in KINDS


def suits_r(scenario: Scenario) -> bool:
    return scenario.blueprint.kind == "mixture" and scenario.data.sample.width == 1
