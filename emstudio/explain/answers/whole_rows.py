"""Rows with nothing hidden but the variables in question, for the lines that are about one row."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from emstudio.explain.answers.trials import Subject, Trial
from emstudio.models.calculating import CONSTANTS, calculated
from emstudio.models.formulas import Call, Name, Node, Number
from emstudio.models.parameters import Array, Mask, Parameters
from emstudio.models.sample import Sample
from emstudio.models.typed.graph import Graph
from emstudio.models.typed.pieces import Pieces
from emstudio.models.typed.row_formulas import combinations, picked

DENSITY, CONSTANT, LIMIT = "<f>", "<const>", "<c>"


def in_question(subject: Subject) -> tuple[str, ...]:
    """Return the hidden variables, or if there are none, the first that has blanks."""
    return tuple(it for it in subject.unsure if it in subject.graph.hidden) or subject.unsure[:1]


@dataclass(frozen=True, eq=False)
class WholeRows:
    """Each of its arrays has an axis for the ways to fill in `hidden`, and one for the rows."""

    graph: Graph
    hidden: tuple[str, ...]
    theta: Parameters
    values: Mapping[str, Array]
    log_joint: Array
    log_prior: Array
    """This is the part of `log_joint` that the hidden variables' own lines give."""
    is_likelihood = True

    @cached_property
    def is_possible(self) -> Mask:
        return np.isfinite(self.log_joint)

    def worked_out(self, node: Node) -> Array:
        return np.broadcast_to(calculated(node, self), self.log_joint.shape)

    def at(self, theta: Parameters) -> "WholeRows":
        return replace(self, theta=theta)

    def value_of(self, name: Name) -> Any:
        if name.name in self.graph.parameters:
            return picked(self.graph, self.theta, name, self.values)
        if name.name == DENSITY:
            with np.errstate(all="ignore"):
                density = np.nan_to_num(np.exp(self.log_joint - self.log_prior))
            match name.indices:
                case (Number(text),) if len(self.hidden) == 1:
                    return density[self.graph.values[self.hidden[0]].index(int(text))]
            return density
        if name.name == LIMIT:
            return self.values[self.graph.columns[0]]
        return {**CONSTANTS, CONSTANT: 0.0, **self.values}[name.name]

    def gathered(self, call: Call) -> Any:
        return self.worked_out(call.arguments[0]).sum(axis=0)


def whole_rows(subject: Subject, trial: Trial, theta: Parameters) -> WholeRows:
    """Fill each blank from another row, and take each censored value as if it were exact."""
    graph, hidden, rng = subject.graph, in_question(subject), np.random.default_rng(0)
    table = np.array(trial.filled.sample.values).reshape(len(trial.filled.sample), -1)
    whole = subject.sample.values.reshape(len(subject.sample), -1)
    for at, name in enumerate(graph.columns):
        known, is_blank = whole[:, at][~np.isnan(whole[:, at])], np.isnan(table[:, at])
        known = known if len(known) else np.array(graph.values.get(name, [np.nan]))
        table[is_blank, at] = rng.choice(known, is_blank.sum())
        if name in hidden:
            table[:, at] = np.nan
    pieces = Pieces(graph, Sample(np.asfortranarray(table)), hidden, theta)
    densities = pieces.log_densities(theta)

    def logs(only: str = "") -> Array:
        return pieces.log_joint(theta, densities, only=only).reshape(-1, len(table))

    values = dict(zip(graph.columns, table.T, strict=True))
    values |= {name: own[:, None] for name, own in combinations(graph, hidden).items()}
    prior = sum(map(logs, hidden), np.zeros_like(joint := logs()))
    return WholeRows(graph, hidden, theta, values, joint, prior)
