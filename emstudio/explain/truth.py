"""The fit beside the true labels and parameters."""

from dataclasses import dataclass

import numpy as np

from emstudio.explain import markup, numbers
from emstudio.models.parameters import Array, Parameters, Rows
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
    counts = scenario.data.sample.row_counts()[known]
    confusion = np.bincount(cells, counts, len(labels.names) * k).astype(int).reshape(-1, k)
    if not confusion.any():
        return None
    in_order = np.eye(*confusion.shape) / (2 * k)  # settles ties
    merit = confusion + in_order + (confusion.sum() + 1) * _pinned_to_truth(scenario, theta)
    codes, components = linear_sum_assignment(merit, maximize=True)
    return Match(labels, confusion, dict(zip(components.tolist(), codes.tolist(), strict=True)))


def _pinned_to_truth(scenario: Scenario, theta: Parameters) -> Array | float:
    """By label and component: how many fixed values equal that label's true ones.

    A component that was told who it is cannot have swapped with another.
    """
    truth, free = scenario.truth, scenario.model.free
    if truth is None:
        return 0.0
    same = (np.isclose(truth[name][:, None], theta[name], atol=0) & ~free[name] for name in truth)
    return np.sum(list(same), axis=0, dtype=float)


def compare(scenario: Scenario, theta: Parameters) -> Comparison | None:
    match = match_labels(scenario, theta)
    if match is None:
        return None
    sample = scenario.data.sample
    r = np.zeros((scenario.k, len(sample)))
    for j, code in match.label_of.items():
        r[j] = match.labels.codes == code
    statistics = scenario.family.summarise(sample, sample.counted(r))
    fitted = dict(scenario.model.m_step(statistics, theta).parameters)
    if scenario.model.free["weight"].all():  # labels with no component still count in the whole
        fitted["weight"] = statistics.count / match.confusion.sum()
    return Comparison(match, fitted)


def estimates_table(scenario: Scenario, theta: Parameters, comparison: Comparison) -> str:
    match, truth = comparison.match, scenario.truth
    model = scenario.model
    estimated = [spec for spec in model.specs if model.free[spec.name].any()]
    rows = [[""], [""], ["**EM, without labels**"], ["With the labels known"], ["True value"]]
    for j in range(scenario.k):
        code = match.label_of.get(j)
        seen = code is not None and match.confusion[code].any()
        for at, spec in enumerate(estimated or model.specs):
            values = (
                theta[spec.name][j],
                comparison.from_labels[spec.name][j] if seen else None,
                truth[spec.name][code] if truth and code is not None else None,
            )
            texts = (
                UNKNOWN if it is None else numbers.parameter(scenario, spec, it) for it in values
            )
            cells = [
                "" if at else markup.column_name(scenario, j),
                markup.tinted(spec.name, j),
                *texts,
            ]
            for row, cell in zip(rows, cells, strict=True):
                row.append(cell)
    return markup.table(rows if truth else rows[:-1])


def confusion_table(scenario: Scenario, match: Match) -> str:
    rows = [["Likeliest →", *(markup.column_name(scenario, j) for j in range(scenario.k))]]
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
    heading = f"**Accuracy {match.accuracy:.1%}** ({match.right:,} of {total:,}{note})"
    return "\n\n".join([heading, markup.table(rows), _pairing_note(scenario, match)])


def _pairing_note(scenario: Scenario, match: Match) -> str:
    labels = match.labels.names
    left_over = [it for code, it in enumerate(labels) if code not in match.label_of.values()]
    if left_over:
        return markup.plain(
            f"No {scenario.words.component.one} is left for {numbers.listed(left_over)}."
        )
    last_words = [(name.casefold().split() or [""])[-1] for name in scenario.names]
    for j, code in match.label_of.items():
        if labels[code].casefold() in last_words[:j] + last_words[j + 1 :]:
            return (
                f"Names swapped: EM’s {markup.name(scenario, j)} is {markup.plain(labels[code])}."
            )
    return ""
