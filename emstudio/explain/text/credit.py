"""Saying where the data is from, on whatever shows it outside the app."""

from emstudio.scenarios.scenario import Scenario

LONGEST = 390


def credit_line(scenario: Scenario) -> str:
    """Return plain text on one line, or nothing if the scenario has no credit."""
    credit = " ".join(scenario.credit.split())
    return credit and f"Data: {credit[:LONGEST]}{'…' if len(credit) > LONGEST else ''}"
