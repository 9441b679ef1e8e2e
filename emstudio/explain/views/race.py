"""The race in words, and as lines to draw: on a map of ℓ, and against passes over the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emstudio.experiments.outcome import Ending, history_for
from emstudio.experiments.race import FINISH, SAME_PLACE, Race, Racer, distance, race
from emstudio.experiments.racers import CLIMBS, Visit
from emstudio.explain.core.objective import objective_of
from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.core.slices import free_slots
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale, around, powers_of_ten
from emstudio.explain.views.findings import MISHAPS, ON_A_RIDGE
from emstudio.explain.views.landscape import Landscape, landscape_for
from emstudio.models.parameters import Array, Progress, Slot, value_at
from emstudio.models.protocol import Model, spec_of
from emstudio.scenarios.scenario import Noun, Scenario

NAMES = {"em": "EM", "gradient": "gradient ascent", "newton": "quasi-Newton", "squarem": "SQUAREM"}
PARTS = (*CLIMBS, "falls", "map", "passes")
PASS = Noun("pass", "passes")
RULES = (
    "A pass is one E-step, which also gives the slope. Every trial counts, and × marks a fall. "
    "Gradient ascent halves its step after a fall, and lengthens it by half after a rise."
)
MARGIN = 0.18
"""Of the map, around the paths."""


@dataclass(frozen=True, eq=False)
class RaceView:
    """A race, with the ground that its paths are drawn on."""

    race: Race
    ground: Landscape


def view_of(snapshot: Snapshot, slots: Sequence[Slot], progress: Progress) -> RaceView:
    """The values that are not on the axes are held at the peak."""
    scenario = snapshot.scenario
    result = race(scenario, progress)
    held = replace(scenario, start=result.peak.theta) if result.peak else scenario
    there = replace(snapshot, history=history_for(held), position=0)
    spans = {slot: _span(scenario, result, slot) for slot in slots}
    return RaceView(result, landscape_for(there, spans, False, lambda _: progress(1)))


def _span(scenario: Scenario, result: Race, slot: Slot) -> Scale:
    model = scenario.model
    values = [value_at(at.theta, slot) for racer in result.racers.values() for at in racer.path]
    least = 0.1 * value_at(model.units(scenario.start), slot)
    span = around(min(values), max(values), least).padded(MARGIN, MARGIN)
    low, high = spec_of(model, slot[0]).domain_at(slot[1]).limits
    return Scale(max(span.low, low), min(span.high, high))


def places(visits: Sequence[Visit], slots: Sequence[Slot]) -> Array:
    """Of shape (2, visits). Over a single value, the second row is the height."""
    rows = [[value_at(visit.theta, slot) for visit in visits] for slot in slots]
    return np.array([*rows, [visit.height for visit in visits]][:2])


def map_title(scenario: Scenario, ground: Landscape) -> str:
    is_whole = len(free_slots(scenario.model)) == len(ground.slots)
    return "The paths" if is_whole else "The paths, in two of the values"


def axis_titles(scenario: Scenario, ground: Landscape) -> list[str]:
    titles = [slot_title(scenario, slot) for slot in ground.slots]
    return [*titles, objective_of(scenario).title][:2]


def levels(result: Race, heights: Sequence[float]) -> Array:
    """Up the plot: each unit is ten times nearer to the peak. With no peak, ℓ itself."""
    if result.peak is None:
        return np.array(heights)
    return -np.log10(np.maximum(result.peak.height - np.array(heights), FINISH))


def level_scale(result: Race) -> Scale:
    heights = [visit.height for racer in result.racers.values() for visit in racer.path]
    if result.peak is None:
        return around(min(heights), max(heights), 1).padded(0.06, 0.15)
    depths = powers_of_ten(np.log10(FINISH), -levels(result, heights).min())
    marks = tuple((-power, words) for power, words in depths.marks)
    return Scale(-depths.high, -depths.low, marks=marks).padded(0, 0.2)


def top_name(result: Race) -> str:
    """The highest place found may be a saddle, or only as far as any racer got."""
    return "peak" if any(map(result.has_arrived, result.racers.values())) else "best found"


def level_title(scenario: Scenario, result: Race) -> str:
    objective = objective_of(scenario)
    if not result.peak:
        return objective.title
    return f"{objective.symbol} below the {top_name(result)} (log scale)"


def pass_scale(result: Race) -> Scale:
    most = max(10, *(racer.passes for racer in result.racers.values()))
    marked = [count for count in (1, 3, 10, 30, 100, 300, 1000) if count <= most**1.1]
    marks = tuple((float(np.log10(count)), f"{count:,}") for count in marked)
    return Scale(0, float(np.log10(most)), marks=marks).padded(0.04, 0.12)


def falls_from(racer: Racer) -> list[Visit]:
    """For each of its falls, the point where it stood before."""
    standing = _standing(racer)
    return [standing[number - 2] for number, _ in racer.falls]


def held_heights(racer: Racer) -> list[float]:
    return [visit.height for visit in _standing(racer)]


def _standing(racer: Racer) -> list[Visit]:
    """Where it is after each pass."""
    standing: list[Visit] = []
    for visit in racer.visits:
        standing.append(visit if visit.is_kept else standing[-1])
    return standing


def tag(result: Race, racer: Racer) -> str:
    """Its name and its result, for the end of its line."""
    if result.has_arrived(racer):
        outcome = f"{racer.passes:,}"
    elif racer.ending.is_a_top:
        outcome = "lower peak"
    else:
        outcome = "unfinished" if racer.ending is Ending.CAPPED else racer.ending.value
    return f"{numbers.capitalised(NAMES[racer.key])}: {outcome}"


def finding(scenario: Scenario, result: Race) -> str:
    racers = sorted(result.racers.values(), key=lambda racer: racer.passes)
    arrived = [racer for racer in racers if result.has_arrived(racer)]
    parts = []
    if arrived and result.peak:
        first, *others = arrived
        counts = [f"{NAMES[first.key]} needs {PASS.counted(first.passes)}"]
        counts += [f"{NAMES[racer.key]} {racer.passes:,}" for racer in others]
        peak = numbers.fixed(result.peak.height, 2)
        parts.append(f"To come within {FINISH} of the peak at {peak}, {numbers.listed(counts)}.")
        if first.ending is Ending.RIDGE:
            parts.append(ON_A_RIDGE)
        elif apart := _apart(scenario.model, arrived, result.peak):
            parts.append(
                f"{numbers.capitalised(_listed(apart))} found another peak of that height."
            )
    fates: dict[str, list[Racer]] = {}
    for racer in result.racers.values():
        if racer not in arrived:
            fates.setdefault(_fate(result, racer), []).append(racer)
    parts += [f"{numbers.capitalised(_listed(alike))} {fate}." for fate, alike in fates.items()]
    return " ".join([*parts, _falls(result)])


def _listed(racers: Sequence[Racer]) -> str:
    if len(racers) == len(NAMES):
        return "all four"
    return numbers.listed([NAMES[racer.key] for racer in racers])


def _apart(model: Model, racers: Sequence[Racer], peak: Visit) -> list[Racer]:
    return [racer for racer in racers if distance(model, racer.summit, peak) > SAME_PLACE]


def _fate(result: Race, racer: Racer) -> str:
    """Of one that did not arrive."""
    if result.peak is None or not (racer.ending.is_a_top or racer.ending is Ending.CAPPED):
        return MISHAPS[racer.ending]
    if racer.ending.is_a_top:
        gap = numbers.significant(result.peak.height - racer.summit.height, 2)
        return f"ended on another peak, {gap} lower"
    if result.peak.height - racer.height < FINISH:  # on its way to a collapse
        return MISHAPS[racer.ending]
    gap = numbers.significant(result.peak.height - racer.height, 2)
    how = "was still" if racer.is_out_of_passes else "came to a halt"
    return f"{how} {gap} short after {PASS.counted(racer.passes)}"


def _often(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _falls(result: Race) -> str:
    fallen = [racer for racer in result.racers.values() if racer.falls]
    if not fallen:
        return "None of them overshot."
    first, *others = fallen
    counts = [f"{NAMES[first.key]} overshot {_often(len(first.falls))}"]
    counts += [f"{NAMES[racer.key]} {_often(len(racer.falls))}" for racer in others]
    never = "" if result.racers["em"].falls else "; EM never does"
    return f"{numbers.capitalised(numbers.listed(counts))}{never}."
