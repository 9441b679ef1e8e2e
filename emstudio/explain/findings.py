"""What each experiment found, in a sentence or two of plain text."""

from collections.abc import Sequence

import numpy as np

from emstudio.engine.state import Status
from emstudio.experiments import choose_k, more_data, speed
from emstudio.experiments.choose_k import Candidate
from emstudio.experiments.filmstrip import Frame
from emstudio.experiments.many_starts import Group, grouped
from emstudio.experiments.more_data import Estimate
from emstudio.experiments.outcome import Outcome, best_of
from emstudio.explain import notes, numbers
from emstudio.explain.axes import slot_title
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Noun, Scenario

FIT, START = Noun("fit", "fits"), Noun("start", "starts")
ITERATION, PEAK = Noun("iteration", "iterations"), Noun("peak", "different peaks")
FEWEST_FOR_A_SPREAD = 5
NO_PEAK = {
    Status.STATIONARY: "stationary",
    Status.ITERATION_LIMIT: "unfinished",
    Status.RUNNING: "unfinished",
    Status.DEGENERATE: "collapsed",
}


def score(scenario: Scenario, outcome: Outcome) -> str:
    return f"{'F' if scenario.hard else 'ℓ'} = {numbers.fixed(outcome.end.objective, 2)}"


def group_title(scenario: Scenario, group: Group) -> str:
    if group.status in NO_PEAK:
        return NO_PEAK[group.status].capitalize()
    return score(scenario, group.best)


def of_many_starts(scenario: Scenario, outcomes: Sequence[Outcome]) -> str:
    groups, best = grouped(outcomes), best_of(outcomes)
    tried = START.counted(len(outcomes))
    if best.is_degenerate:
        return f"Every fit from {tried} collapsed, so there is no best. Try fewer components."
    peaks = [group for group in groups if group.status is Status.CONVERGED]
    winners = next(group for group in groups if best in group.outcomes)
    if len(groups) == 1 and peaks:
        return f"Of {tried}, all reached the same height, {score(scenario, best)}."
    parts = [f"{tried} reached {PEAK.counted(len(peaks))}."]
    if winners in peaks:
        parts.append(f"The best, {score(scenario, best)}, was found by {len(winners.outcomes)}.")
    else:
        parts.append(f"The highest run, {score(scenario, best)}, is {NO_PEAK[winners.status]}.")
    first = outcomes[0]
    if first not in winners.outcomes and first.end.status is Status.CONVERGED:
        lower = numbers.significant(best.end.objective - first.end.objective, 3)
        parts.append(f"The first start ends {lower} lower.")
    if collapsed := sum(outcome.is_degenerate for outcome in outcomes):
        parts.append(f"{collapsed} collapsed, and cannot win.")
    if stationary := sum(outcome.end.status is Status.STATIONARY for outcome in outcomes):
        parts.append(f"{stationary} stopped with components that coincide.")
    if unfinished := sum(outcome.is_capped for outcome in outcomes):
        parts.append(f"{unfinished} did not finish.")
    return " ".join(parts)


def candidate_mark(candidate: Candidate) -> str:
    outcome = candidate.outcome
    if outcome is None:
        return "cannot be fitted"
    return "collapsed" if outcome.is_degenerate else "capped" * outcome.is_capped


def of_choose_k(scenario: Scenario, candidates: Sequence[Candidate]) -> str:
    by_bic, by_aic = (choose_k.chosen(candidates, criterion) for criterion in ("bic", "aic"))
    if not (by_bic and by_bic.outcome and by_aic):
        return candidates[0].refusal
    if by_bic.outcome.is_degenerate:
        return "Every fit collapsed, so no K can be chosen."
    text = f"BIC is lowest at K = {by_bic.k}"
    runner_up = choose_k.chosen([it for it in candidates if it is not by_bic])
    if runner_up and runner_up.outcome and not runner_up.outcome.is_degenerate:
        text += f", {runner_up.outcome.bic - by_bic.outcome.bic:.1f} below K = {runner_up.k}"
    parts = [f"{text}.", "AIC agrees." if by_aic is by_bic else f"AIC prefers K = {by_aic.k}."]
    if len(candidates) > 1 and by_bic is candidates[-1]:
        parts.append("That is the largest tried, so a larger K may be better still.")
    return " ".join(parts + k_notes(scenario, candidates))


def k_notes(scenario: Scenario, candidates: Sequence[Candidate]) -> list[str]:
    def marked(mark: str) -> str:
        return numbers.listed([str(it.k) for it in candidates if candidate_mark(it) == mark])

    parts = []
    if capped := marked("capped"):
        parts.append(f"The fit for K = {capped} was cut short, so its scores could still fall.")
    if collapsed := marked("collapsed"):
        parts.append(f"K = {collapsed} collapsed from every start, and cannot win.")
    parts += [f"K = {it.k} was skipped. {it.refusal}" for it in candidates if it.refusal][:1]
    fitted = [it for it in candidates if it.outcome]
    pinned = [str(it.k) for it in fitted if it.outcome and it.outcome.scenario().pins]
    if 0 < len(pinned) < len(fitted):
        parts.append(f"The pins hold for K = {numbers.listed(pinned)} only.")
    return parts


def quartiles(values: Array) -> Array:
    """The ends of a box plot's whiskers and box, and its middle: 5, 25, 50, 75 and 95%."""
    return np.quantile(values, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0)


def of_more_data(scenario: Scenario, estimates: Sequence[Estimate], name: str) -> str:
    j = int(scenario.model.free[name].argmax())
    spreads = {
        size: float(np.ptp(quartiles(np.array([values[j] for _, values in found]))[[1, 3]]))
        for size, found in more_data.by_size(estimates, name).items()
        if len(found) >= FEWEST_FOR_A_SPREAD
    }
    parts = ["There are too few fits, or sizes, to compare their spread."]
    if len(spreads) > 1 and min(spreads.values()) > 0:
        small, large = min(spreads), max(spreads)
        ratio = spreads[small] / spreads[large]
        change = f"{ratio:.1f} times narrower" if ratio >= 1 else f"{1 / ratio:.1f} times wider"
        parts = [
            f"From {small:,} to {scenario.words.observation.counted(large)}, the box for the "
            f"{slot_title(scenario, (name, j))} goes from {numbers.significant(spreads[small], 2)} "
            f"to {numbers.significant(spreads[large], 2)} tall: {change}, where the 1/√n rule for "
            f"large samples gives {np.sqrt(large / small):.1f}."
        ]
    if left_out := sum(estimate.matched is None for estimate in estimates):
        parts.append(f"Left out: {FIT.counted(left_out)} that collapsed or could not be made.")
    if capped := sum(bool(it.outcome and it.outcome.is_capped) for it in estimates):
        parts.append(f"Cut short, but shown: {FIT.counted(capped)}.")
    return " ".join(parts)


def of_filmstrip(scenario: Scenario, frames: Sequence[Frame]) -> str:
    states, last = frames[0].history.states, frames[-1]
    start, end = states[0].objective, states[last.iteration].objective
    subject = f"The {notes.climbed(scenario)}"
    if end - start <= 1e-12 * abs(start):
        return f"{subject} stays at {numbers.likelihood(end)}."
    text = (
        f"{subject} gains {numbers.significant(end - start, 3)} in "
        f"{ITERATION.counted(last.iteration)}"
    )
    shares = [
        f"{min((states[it.iteration].objective - start) / (end - start), 0.999):.1%} by "
        f"iteration {it.iteration:,}"
        for it in frames[:-1]
        if it.iteration
    ]
    text += f": {numbers.listed(shares[:3])}." if shares else "."
    return f"{text} {notes.ending(scenario, states[last.iteration])}".strip()


def median_iterations(results: Sequence[speed.Overlap]) -> dict[float, float]:
    found: dict[float, list[int]] = {}
    for result in results:
        if not result.outcome.is_degenerate:
            found.setdefault(result.separation, []).append(result.outcome.end.iteration)
    return {apart: float(np.median(counts)) for apart, counts in sorted(found.items())}


def rate_text(rate: float) -> str:
    return numbers.fixed(rate, max(3, 1 - numbers.magnitude(1 - rate)))


def of_speed(
    scenario: Scenario, approach: speed.Approach, overlaps: Sequence[speed.Overlap]
) -> str:
    if approach.end.status is Status.DEGENERATE:
        return "This run collapses, so it has no peak to approach. Try another start."
    if approach.end.status is Status.STATIONARY:
        return "This run stops with components that coincide, which may be no peak. Nudge them."
    if approach.end.status is Status.ITERATION_LIMIT:
        text = (
            f"After {ITERATION.counted(approach.end.iteration)} the run still moves, so "
            "the peak is not known."
        )
    elif approach.rate is None:
        text = (
            f"This run gets there in {ITERATION.counted(len(approach.distances))}, with "
            "no steady rate to measure."
        )
    else:
        rate = rate_text(approach.rate)
        per_digit = numbers.significant(-1 / np.log10(approach.rate), 2)
        text = (
            f"Near the end, each iteration leaves {rate} of the distance: {per_digit} "
            "iterations for each further digit."
        )
    medians = median_iterations(overlaps)
    if len(medians) < 2:
        return text

    def needed(apart: float) -> str:
        return (
            f"{medians[apart]:,.0f}{' or more' * (medians[apart] >= speed.CAP)} at "
            f"{apart:.1f} sd apart"
        )

    return (
        f"{text} Simulated samples typically need {needed(max(medians))}, and "
        f"{needed(min(medians))}."
    )
