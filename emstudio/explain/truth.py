"""The fit beside the true labels and parameters."""

from dataclasses import dataclass

import numpy as np

from emstudio.explain import markup, numbers
from emstudio.models.parameters import Parameters, Rows
from emstudio.scenarios.scenario import UNLABELLED, Labels, Scenario

UNKNOWN = "–"


@dataclass(frozen=True, eq=False)
class Match:
    labels: Labels
    confusion: Rows
    """Observations by true label (rows) and by likeliest component (columns)."""
    label_of: dict[int, int]
    """Pairs components with labels so that most observations agree: a swap is no error."""

    @property
    def right(self) -> int:
        return sum(int(self.confusion[code, j]) for j, code in self.label_of.items())

    @property
    def accuracy(self) -> float:
        return self.right / int(self.confusion.sum())

    def colour_of(self, code: int) -> int:
        """A label has its component's colour, and a label left over has one that is unused."""
        paired = {code: j for j, code in self.label_of.items()}
        left_over = [other for other in range(len(self.labels.names)) if other not in paired]
        return paired[code] if code in paired else len(paired) + left_over.index(code)


@dataclass(frozen=True, eq=False)
class Comparison:
    match: Match
    from_labels: Parameters
    """One M-step with the true labels as the responsibilities."""


def match_labels(scenario: Scenario, theta: Parameters) -> Match | None:
    from scipy.optimize import linear_sum_assignment  # slow to import

    labels, k = scenario.data.labels, scenario.k
    if labels is None or not (known := labels.codes != UNLABELLED).any():
        return None
    likeliest = np.concatenate([r.argmax(axis=0) for r in scenario.model.posterior_blocks(theta)])
    cells = (labels.codes * k + likeliest)[known]
    confusion = np.bincount(cells, minlength=len(labels.names) * k).reshape(-1, k)
    in_order = np.eye(*confusion.shape) / (2 * k)  # settles ties
    codes, components = linear_sum_assignment(confusion + in_order, maximize=True)
    return Match(labels, confusion, dict(zip(components.tolist(), codes.tolist(), strict=True)))


def compare(scenario: Scenario, theta: Parameters) -> Comparison | None:
    match = match_labels(scenario, theta)
    if match is None:
        return None
    r = np.zeros((scenario.k, scenario.model.n))
    for j, code in match.label_of.items():
        r[j] = match.labels.codes == code
    statistics = scenario.family.summarise(scenario.data.sample, r)
    return Comparison(match, scenario.model.m_step(statistics, theta).parameters)


def estimates_table(scenario: Scenario, theta: Parameters, comparison: Comparison) -> str:
    match, truth = comparison.match, scenario.truth
    rows = [[""], [""], ["**EM, without labels**"], ["With the labels known"], ["True value"]]
    for j in range(scenario.k):
        code = match.label_of.get(j)
        seen = code is not None and match.confusion[code].any()
        for at, spec in enumerate(scenario.model.specs):
            values = (
                theta[spec.name][j],
                comparison.from_labels[spec.name][j] if seen else None,
                truth[spec.name][code] if truth and code is not None else None,
            )
            texts = (
                UNKNOWN if it is None else numbers.parameter(scenario, spec, it) for it in values
            )
            cells = ["" if at else markup.name(scenario, j), markup.tinted(spec.name, j), *texts]
            for row, cell in zip(rows, cells, strict=True):
                row.append(cell)
    return markup.table(rows if truth else rows[:-1])


def confusion_table(scenario: Scenario, match: Match) -> str:
    rows = [["Likeliest →", *(markup.name(scenario, j) for j in range(scenario.k))]]
    for code, counts in enumerate(match.confusion):
        cells = (
            f"**{count:,}**" if match.label_of.get(j) == code else f"{count:,}"
            for j, count in enumerate(counts)
        )
        label = markup.tinted(markup.plain(match.labels.names[code]), match.colour_of(code))
        rows.append([f"Truly {label}", *cells])
    total = int(match.confusion.sum())
    unlabelled = scenario.model.n - total
    note = f"; {unlabelled:,} unlabelled" if unlabelled else ""
    return (
        f"**Accuracy {match.accuracy:.1%}** ({match.right:,} of {total:,}{note})\n\n"
        + markup.table(rows)
    )
