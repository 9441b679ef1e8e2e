"""The numbers of a run, under the names that lessons use. docs/lessons.md lists them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from emstudio.errors import InputError, require_choice
from emstudio.explain import bayes, numbers
from emstudio.explain.arithmetic import Names, Quantity
from emstudio.explain.families import TELLINGS
from emstudio.explain.families.base import SUM_DIGITS
from emstudio.explain.snapshot import Snapshot
from emstudio.models.parameters import Parameters, ParameterSpec, Progress
from emstudio.models.protocol import bic
from emstudio.scenarios.lesson import END, FURTHEST_POSITION

Entry = tuple[tuple[int, ...], Callable[..., Any], Callable[[float], str]]
"""How far each index goes, the value at indices counted from 0, and how it is written."""
ELSEWHERE = ("true", "labelled")


@dataclass(frozen=True)
class Quantities(Names):
    snapshot: Snapshot
    progress: Progress
    row: int | None = None
    """The selected observation."""
    source: str = ""
    """Whose parameters are meant, if not the run's."""

    shifts = ("at", "start", "end", "before", "after", *ELSEWHERE)

    def look_up(self, name: str, indices: list[float]) -> Quantity:
        entries = self._parameters()
        if not self.source:
            entries |= self._of_the_run() | _of_a_mixture(self.snapshot)
        require_choice("name", name, entries)
        sizes, read, write = entries[name]
        if len(indices) != len(sizes) or not all(
            index.is_integer() and 1 <= index <= size
            for index, size in zip(indices, sizes, strict=True)
        ):
            ranges = ", ".join(f"1 to {size}" for size in sizes)
            raise InputError(f"Write {name}[{ranges}]." if sizes else f"{name} takes no index.")
        value = float(read(*(int(index) - 1 for index in indices)))
        return Quantity(value, write(value))

    def shifted(self, shift: str, arguments: list[float]) -> "Quantities":
        if len(arguments) != (shift == "at"):
            raise InputError(f"Write {shift}({'POSITION, ' * (shift == 'at')}VALUE).")
        if shift in ELSEWHERE:
            return replace(self, source=shift)
        now = self.snapshot.position
        named: dict[str, int | str] = {"start": 0, END: END, "before": now - 1, "after": now + 1}
        position = named[shift] if shift in named else round(arguments[0])
        return replace(self, snapshot=moved_to(self.snapshot, position, self.progress))

    def _parameters(self) -> dict[str, Entry]:
        scenario = self.snapshot.scenario

        def read(spec: ParameterSpec, *at: int) -> float:
            return float(self._theta()[spec.name][at])

        return {
            spec.name: (
                scenario.start[spec.name].shape,
                partial(read, spec),
                partial(numbers.parameter, scenario, spec),
            )
            for spec in scenario.model.specs
        }

    def _theta(self) -> Parameters:
        snapshot = self.snapshot
        if not self.source:
            return snapshot.state.parameters
        if self.source == "labelled" and snapshot.comparison:
            return snapshot.comparison.from_labels
        truth = snapshot.scenario.truth
        if self.source == "true" and truth and len(truth["weight"]) >= snapshot.scenario.k:
            return truth
        raise InputError(f"This scenario has no {self.source} values.")

    def _of_the_run(self) -> dict[str, Entry]:
        snapshot, model = self.snapshot, self.snapshot.scenario.model
        state = snapshot.state

        def bound() -> float:
            if snapshot.after_e_step:
                return state.objective
            if state.lower_bound is None:
                raise InputError("There is no bound before the first E-step.")
            return state.lower_bound

        def selected() -> float:
            if self.row is None:
                raise InputError("No row is selected on this page.")
            return self.row + 1

        heights: dict[str, Callable[[], float]] = {
            "loglik": lambda: state.log_likelihood,
            "bound": bound,
            "bic": lambda: bic(model, state.log_likelihood),
        }
        counts: dict[str, Callable[[], float]] = {
            "iteration": lambda: snapshot.iteration,
            "n": lambda: model.n,
            "selected": selected,
        }
        return {
            **{name: ((), read, numbers.likelihood) for name, read in heights.items()},
            **{name: ((), read, numbers.whole) for name, read in counts.items()},
        }


def moved_to(snapshot: Snapshot, position: int | str, progress: Progress) -> Snapshot:
    history = snapshot.history
    if isinstance(position, str):
        position = 2 * history.end(0, lambda _: progress(0)).iteration
    if not 0 <= position <= FURTHEST_POSITION:
        raise InputError(f"There is no position {position}.")
    history.state(position // 2, lambda _: progress(0))
    return replace(snapshot, position=position)


def _of_a_mixture(snapshot: Snapshot) -> dict[str, Entry]:
    """Responsibilities and their sums are those on screen: of the latest E-step."""
    scenario, stats = snapshot.scenario, snapshot.before.expectation.statistics
    sample, k = scenario.data.sample, scenario.k
    rows, statistics = len(sample), TELLINGS[scenario.family.name].statistics
    observed = partial(numbers.observed, scenario)
    summed = partial(numbers.significant, digits=SUM_DIGITS)

    def steps(row: int) -> bayes.Steps:
        return bayes.work_out(scenario, sample[row : row + 1], snapshot.before.parameters)

    def accuracy() -> float:
        if snapshot.comparison is None:
            raise InputError("This scenario has no true labels.")
        return snapshot.comparison.match.accuracy

    return {
        "x": ((rows,), lambda i: sample.values[i], observed),
        "trials": ((rows,), lambda i: sample.tries[i], numbers.whole),
        "count": ((rows,), lambda i: sample.row_counts()[i], numbers.whole),
        "data_mean": ((), lambda: sample.mean_and_sd()[0], numbers.significant),
        "data_sd": ((), lambda: sample.mean_and_sd()[1], numbers.significant),
        "f": ((rows, k), lambda i, j: np.exp(steps(i).log_density[j, 0]), numbers.significant),
        "joint": ((rows, k), lambda i, j: np.exp(steps(i).log_joint[j, 0]), numbers.significant),
        "px": ((rows,), lambda i: np.exp(steps(i).log_total[0]), numbers.significant),
        "r": ((rows, k), lambda i, j: steps(i).assigned[j, 0], numbers.share),
        "held": ((k,), lambda j: stats.count[j], summed),
        "total": (
            (len(statistics), k),
            lambda at, j: statistics[at].total(stats, snapshot.state.parameters)[j],
            summed,
        ),
        "accuracy": ((), accuracy, lambda share: f"{share:.1%}"),
    }
