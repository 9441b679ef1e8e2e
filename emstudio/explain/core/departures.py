"""What is said of a run whose M-steps use formulas of the user's own. All is plain text."""

from emstudio.engine.history import RIVAL_ITERATIONS
from emstudio.engine.state import Departure, State
from emstudio.explain.text import numbers

SAME_AS_EM = "Every M-step so far has given the same values as EM’s, so this is EM."
NOTICEABLE = 1e-3
"""A run that ends less than this below EM is not said to have stalled."""


def warnings(state: State) -> list[str]:
    """Say how the run so far differs from EM, if it does."""
    if (departure := state.departure) is None:
        return []
    found = []
    if departure.fell_at:
        fall = numbers.significant(departure.fall, 3)
        found.append(f"Iteration {departure.fell_at:,}: ℓ fell by {fall}, so this is not EM.")
    if departure.breakdown:
        found.append(
            f"The run broke off in iteration {departure.broke_at:,}: {departure.breakdown}"
        )
    return found or [_without_a_fall(departure, state.log_likelihood)]


def ending(state: State) -> str:
    """Say why a run that is not EM is over."""
    if state.departure and state.departure.breakdown:
        why = "The last M-step could not be taken, so the values are those from before it."
    elif state.met_at:
        why = "The values have stopped moving."
    else:
        why = "The run ends here, with the values still moving."
    if state.departure and _ends_as_high(state.departure, state.log_likelihood):
        return (
            f"{why} The steps were not EM’s, but ℓ ends as high as {RIVAL_ITERATIONS:,} of "
            "EM’s iterations take it."
        )
    return f"{why} This is not EM, so do not take them for a fit."


def _ends_as_high(departure: Departure, height: float) -> bool:
    return departure.em_reaches is not None and departure.em_reaches - height < NOTICEABLE


def _without_a_fall(departure: Departure, height: float) -> str:
    differs = f"Iteration {departure.iteration:,}: The update differs from EM’s, so this is not EM."
    if departure.em_reaches is None or _ends_as_high(departure, height):
        return f"{differs} ℓ has not gone down so far."
    gap = numbers.significant(departure.em_reaches - height, 3)
    return (
        f"{differs} ℓ stalled at {numbers.likelihood(height)}, at least {gap} below what EM "
        "reaches from the same start."
    )
