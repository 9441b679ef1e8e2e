"""What the student has set by hand, and the numbers that a lesson can read from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from emstudio.errors import InputError
from emstudio.explain.core.own_shares import OwnShares
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.mixture import balance, jensen
from emstudio.explain.kinds.story import LessonQuantity
from emstudio.explain.text import numbers
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Parameters

MOST_ROWS = 100
"""A page can share out this many rows at once."""


@dataclass(frozen=True, eq=False)
class StudentInput:
    """Holds the selected row, the student's own shares, and the centres tried in the balance."""

    row: int | None = None
    own: OwnShares = field(default_factory=dict)
    tried: Mapping[int, float] = field(default_factory=dict)

    @property
    def selected(self) -> int:
        if self.row is None:
            raise InputError("No row is selected on this page.")
        return self.row

    def shares_of(self, row: int) -> tuple[float, ...]:
        if row not in self.own:
            raise InputError(f"Row {row + 1} has not been shared out by hand.")
        return self.own[row]


def e_step_shares(snapshot: Snapshot, row: int) -> tuple[float, ...]:
    """Return the shares that an E-step would give one row, under the parameters on screen."""
    scenario = snapshot.scenario
    one = scenario.data.sample[row : row + 1]
    shares = scenario.model_as(Mixture).bayes(one, snapshot.state.parameters)[0]
    return tuple(shares[:, 0].tolist())


def refitted(snapshot: Snapshot, student_input: StudentInput) -> Parameters:
    """Return the parameters after an M-step on the student's own shares."""
    model, theta = snapshot.scenario.model, snapshot.state.parameters
    if not isinstance(model, Mixture):
        raise InputError("Only the rows of a mixture can be shared out by hand.")
    r = np.array([student_input.shares_of(row) for row in range(len(model.sample))]).T
    return model.m_step(model.statistics_given(r, theta), theta).parameters


def quantities(snapshot: Snapshot, student_input: StudentInput) -> dict[str, LessonQuantity]:
    scenario, k = snapshot.scenario, snapshot.scenario.k
    if not isinstance(scenario.model, Mixture):
        return {}

    def of_row(name: str) -> LessonQuantity:
        def read() -> float:
            return float(
                getattr(jensen.for_row(snapshot, student_input.own, student_input.selected), name)
            )

        return (), read, numbers.significant

    def tried(j: int) -> float:
        if j not in student_input.tried:
            raise InputError("No centre has been tried in the balance.")
        return student_input.tried[j]

    rows = len(scenario.data.sample)
    entries: dict[str, LessonQuantity] = {
        "mine": ((rows, k), lambda i, j: student_input.shares_of(i)[j], numbers.share),
        "shared": ((), lambda: len(student_input.own), numbers.whole),
    }
    if jensen.suits(scenario):
        entries |= {f"row_{name}": of_row(name) for name in ("q", "entropy", "bound", "gap")}
    if balance.suits(scenario):
        entries["tried"] = (k,), tried, numbers.significant
        entries["balance"] = (k,), lambda j: balance.weighted_mean(snapshot, j), numbers.significant
    return entries
