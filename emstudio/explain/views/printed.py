"""A book's printed figures, each beside the one that our run gives."""

from dataclasses import dataclass

import numpy as np

from emstudio.engine.run import history_of
from emstudio.engine.state import State
from emstudio.explain.text import numbers
from emstudio.scenarios.books import LIKELIHOOD, Example
from emstudio.scenarios.scenario import Scenario, ScenarioRun

TITLES = {LIKELIHOOD: "ℓ", "covariance": "variance"}
"""Of a covariance, the books print only the diagonal."""


@dataclass(frozen=True)
class Compared:
    """One parameter at one iteration. Ours has as many decimals as the book's."""

    what: str
    printed: tuple[str, ...]
    ours: tuple[str, ...]


def compared(example: Example) -> list[Compared]:
    history, lines = history_of(ScenarioRun(example.scenario)), []
    for printed in example.printed:
        at = printed.iteration
        state = history.end() if at is None else history.state(at)
        for name, texts in printed.figures.items():
            values = zip(texts, _values(example.scenario, state, name), strict=False)
            pairs = [(text, _as_in(text, value)) for text, value in values if text]
            theirs, ours = zip(*pairs, strict=True)
            what = TITLES.get(name, name)
            lines.append(Compared(f"{what} {_when(at)}", theirs, ours))
    return lines


def _when(iteration: int | None) -> str:
    if iteration is None:
        return "at the end"
    return f"after iteration\N{NO-BREAK SPACE}{iteration}" if iteration else "at the start"


def _values(scenario: Scenario, state: State, name: str) -> list[float]:
    if name == LIKELIHOOD:
        return [state.log_likelihood]
    spec = next(spec for spec in scenario.model.specs if name in (spec.name, spec.square))
    values = np.ravel(state.parameters[spec.name])
    return [*map(float, values if name == spec.name else values**2)]


def _as_in(printed: str, value: float) -> str:
    return numbers.fixed(value, len(printed.partition(".")[2]))
