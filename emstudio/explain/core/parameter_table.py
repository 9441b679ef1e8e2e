"""The parameters arranged for people: in groups, each with a value for every owner."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from emstudio.models.parameters import Domain, Slot
from emstudio.models.protocol import spec_of
from emstudio.models.specs import ParameterSpec
from emstudio.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Group:
    title: str
    slots: tuple[Slot | None, ...]

    @property
    def filled(self) -> dict[int, Slot]:
        return {j: slot for j, slot in enumerate(self.slots) if slot}


@dataclass(frozen=True)
class Layout:
    owners: tuple[str, ...]
    groups: tuple[Group, ...]
    is_tall: bool
    """It has too many groups for a column each, so they are the rows of its table."""

    @cached_property
    def slots(self) -> list[Slot]:
        return [slot for group in self.groups for slot in group.slots if slot]


def layout_for(scenario: Scenario, columns: Sequence[int] | None = None) -> Layout:
    """With the values that concern these columns of the data, or all."""
    specs, k = scenario.model.specs, scenario.k
    columns = range(scenario.data.sample.width) if columns is None else columns
    owners = scenario.names[: specs[0].owners(k)]
    if specs[0].is_single and specs[0].cell:
        owners = tuple(scenario.value_names[at] for at in columns)
        return Layout(owners, tuple(_by_column(scenario, columns)), True)
    groups = (
        Group(title, tuple((spec.name, j * spec.width + at) for j in range(spec.owners(k))))
        for spec in specs
        for title, at in _inner_places(scenario, spec, columns)
    )
    return Layout(owners, tuple(groups), any(spec.cell for spec in specs))


def by_interest(scenario: Scenario, layout: Layout) -> list[Group]:
    """Those that can move come first, and among them the weights and other shares last."""

    def rank(group: Group) -> tuple[bool, bool]:
        slots = group.filled.values()
        is_share = any(spec_of(scenario.model, name).domain is Domain.SIMPLEX for name, _ in slots)
        return all(is_pinned(scenario, slot) for slot in slots), is_share

    return sorted(layout.groups, key=rank)


def is_pinned(scenario: Scenario, slot: Slot) -> bool:
    return (slot[0], spec_of(scenario.model, slot[0]).owner(slot[1])) in scenario.pins


def slot_title(scenario: Scenario, slot: Slot, shared_too: bool = True) -> str:
    """Without `shared_too`, a shared value is called by its owner like any other."""
    spec, names = spec_of(scenario.model, slot[0]), scenario.value_names
    j, at = divmod(slot[1], spec.width)
    what = spec.name
    if spec.domain is Domain.COVARIANCE:
        a, b = sorted(divmod(at, spec.cell[0]))
        what = f"variance in {names[a]}" if a == b else f"covariance of {names[a]} and {names[b]}"
        what = "variance" if spec.form == "spherical" else what
    elif spec.domain is Domain.SIMPLEX and spec.cell:
        return f"chance of {scenario.names[j]} → {scenario.names[at]}"
    elif spec.cell:
        what = f"{spec.name} {names[at]}"
    elif spec.name == "initial":
        what = "initial chance"
    if spec.shared and shared_too:
        return f"shared {what}"
    joint = "for" if spec.domain is Domain.COVARIANCE else "of"
    return what if spec.is_single else f"{what} {joint} {scenario.names[j]}"


def _inner_places(
    scenario: Scenario, spec: ParameterSpec, columns: Sequence[int]
) -> Iterator[tuple[str, int]]:
    names, d = scenario.value_names, scenario.data.sample.width
    if not spec.cell:
        yield spec.name, 0
    elif spec.domain is Domain.SIMPLEX:
        states = scenario.names if scenario.words.names else range(1, scenario.k + 1)
        yield from ((f"moves to {name}", at) for at, name in enumerate(states))
    elif spec.domain is not Domain.COVARIANCE:
        yield from ((f"{spec.name} {names[at]}", at) for at in columns)
    elif spec.form == "spherical":
        yield "variance", 0
    else:
        yield from ((f"variance in {names[at]}", at * (d + 1)) for at in columns)
        for a, b in combinations(sorted(columns), 2) if spec.form == "full" else ():
            yield "covariance" + f" {names[a]}, {names[b]}" * (len(columns) > 2), a * d + b


def _by_column(scenario: Scenario, columns: Sequence[int]) -> Iterator[Group]:
    d = scenario.data.sample.width
    yield Group("mean", tuple(("mean", at) for at in columns))
    yield Group("variance", tuple(("covariance", at * (d + 1)) for at in columns))
    for a in sorted(columns)[:-1]:
        slots = tuple(("covariance", a * d + b) if b > a else None for b in columns)
        yield Group("covariance" + f" with {scenario.value_names[a]}" * (len(columns) > 2), slots)
