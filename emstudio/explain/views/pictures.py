"""Every panel that can stand on a lesson's stage: its view, the data it suits, and its parts."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from emstudio.errors import InputError
from emstudio.explain.code import offer
from emstudio.explain.kinds.mixture import balance, jensen, rounds
from emstudio.explain.views import attempt, climb, curvature, race, score, sureness
from emstudio.scenarios import updates
from emstudio.scenarios.prior import can_have_prior
from emstudio.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Subject:
    """What is known of a panel without drawing it."""

    title: str
    view: str | None = None
    """None for one that is there in every view."""
    parts: tuple[str, ...] = ()
    """What a lesson's page can light up or leave out."""
    takes: Callable[[Scenario], bool] = lambda _: True
    needs: str = ""
    """What `takes` asks for, in words."""
    assumes_em: bool = False
    """It would be untrue of a run with an update of the user's own."""

    def suits(self, scenario: Scenario) -> bool:
        return self.takes(scenario) and not (self.assumes_em and scenario.updates)


STEPS = "steps"
"""Among a page's panels, the bar with the step buttons."""
DATA_PARTS = (
    *("bars", "curves", "mixture", "handles", "before", "responsibilities"),
    *("arrows", "gaps", "tally", "gaussian", "noise"),
)
SUBJECTS = {
    "rounds": Subject("Rounds", "fit", rounds.PARTS, rounds.suits, rounds.NEEDS),
    "data": Subject("Data", "fit", DATA_PARTS),
    "balance": Subject("Balance", "fit", balance.PARTS, balance.suits, balance.NEEDS),
    "likelihood": Subject("Log-likelihood", "fit", ("likelihood", "bound")),
    "attempt": Subject(attempt.TITLE, "fit", attempt.PARTS, updates.takes_updates, updates.NEEDS),
    "trace": Subject("Parameter trace", "fit"),
    "worksheet": Subject("Worksheet", "worksheet"),
    "iterations": Subject("Iterations", "worksheet"),
    "model": Subject("The model", "derivation"),
    "derivation": Subject("Derivation", "derivation"),
    "bound": Subject("Why it climbs", "bound", climb.PARTS),
    "jensen": Subject("One observation", "bound", jensen.PARTS, jensen.suits, jensen.NEEDS),
    "curvature": Subject(
        "What sets the speed", "bound", curvature.PARTS, curvature.suits, curvature.NEEDS
    ),
    "landscape": Subject("Landscape", "landscape", sureness.PARTS),
    "experiments": Subject("Experiments", "experiments", race.PARTS),
    "score": Subject("Score", parts=score.PARTS),
    "prior": Subject("Prior", takes=can_have_prior, needs="a model that takes a prior"),
    "truth": Subject("Truth"),
    "code": Subject("The code", None, offer.PARTS, offer.suits, offer.NEEDS),
    "explanation": Subject("Explanation"),
    "parameters": Subject("Parameters"),
}
_OF_EM = (
    *("rounds", "balance", "likelihood", "worksheet", "model", "derivation"),
    *("bound", "jensen", "curvature", "experiments", "code"),
)
SUBJECTS |= {key: replace(SUBJECTS[key], assumes_em=True) for key in _OF_EM}
ALTERNATIVES = {
    "fit": ("rounds", "data", "balance"),
    "worksheet": ("worksheet", "iterations"),
    "bound": ("bound", "jensen", "curvature"),
}
"""By view, the pictures that take turns in one place. It opens on the first that suits."""


def alternatives(view: str, scenario: Scenario) -> list[str]:
    return [key for key in ALTERNATIVES.get(view, ()) if SUBJECTS[key].suits(scenario)]


def has_view(view: str, scenario: Scenario) -> bool:
    return any(it.view == view and it.suits(scenario) for it in SUBJECTS.values())


def require_suitable(key: str, scenario: Scenario) -> None:
    if SUBJECTS[key].assumes_em and scenario.updates:
        raise InputError(f"The panel {key} shows EM’s own steps, so it does not go with an update.")
    if not SUBJECTS[key].suits(scenario):
        raise InputError(f"The panel {key} needs {SUBJECTS[key].needs}.")
