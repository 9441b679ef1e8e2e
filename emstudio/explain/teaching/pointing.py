"""What a lesson's page points at: a row, a value, the axes of a plot, or shares to give out."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from emstudio.errors import InputError, require_choice, require_whole
from emstudio.explain.core.chart import Chart
from emstudio.explain.core.own_shares import NO_SHARES, OwnShares, wholly
from emstudio.explain.core.slices import free_slots
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.kinds.story import FINDERS
from emstudio.explain.teaching.student_input import MOST_ROWS, e_step_shares
from emstudio.explain.views.card import NO_FOCUS, Focus
from emstudio.models.axes import Axis
from emstudio.models.declaration import Holds
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Slot
from emstudio.models.protocol import spec_of
from emstudio.scenarios.scenario import UNLABELLED, Scenario

WAYS_TO_SHARE = ("truth", "likeliest", "responsibilities")


def focus_on(snapshot: Snapshot, select: int | str | None) -> Focus:
    scenario = snapshot.scenario
    if select is None:
        return NO_FOCUS
    if isinstance(select, int):
        return Focus(row=require_whole("The row", select, 1, len(scenario.data.sample)) - 1)
    if select in FINDERS:
        return Focus(row=story_of(scenario).find(snapshot, select))
    if select.partition(":")[0] not in scenario.start:
        raise InputError(f"Give a row's number, NAME:2, or one of: {', '.join(FINDERS)}.")
    return Focus(slot=_slot(scenario, select))


def columns_for(
    scenario: Scenario, chart: Chart, named: Sequence[int | str | None]
) -> tuple[int, ...]:
    """The first ones, but for those that make way for the columns of these values."""
    first = tuple(range(len(chart.columns)))
    wanted: list[int] = []
    for text in named:
        with suppress(InputError):  # a row, or a mistake that is told of later
            wanted += _columns_of(scenario, _slot(scenario, str(text)))
    if set(wanted) <= set(first):
        return first
    if scenario.declared.values.holds is Holds.SYMBOLS:  # they are shown side by side
        return (min(wanted),)
    return tuple(sorted([*dict.fromkeys([*wanted, *first])][: len(first)]))


def plotted(snapshot: Snapshot, plot: Sequence[str], view: str) -> tuple[Slot, ...]:
    scenario = snapshot.scenario
    slots = tuple(_slot(scenario, text) for text in plot)
    if len(slots) > 2 or len(set(slots)) < len(slots):
        raise InputError("Name one value, or two different ones.")
    free = free_slots(scenario.model)
    columns = {at for slot in slots for at in _columns_of(scenario, slot)}
    if view in ("bound", "landscape") and not set(slots) <= set(free):
        offered = ", ".join(written_slot(scenario, slot) for slot in free[:12])
        raise InputError(f"This view can plot only: {offered or 'free values'}.")
    if columns - set(snapshot.chart.columns):
        raise InputError("These values are not all of the columns that are shown.")
    return slots


def _columns_of(scenario: Scenario, slot: Slot) -> list[int]:
    spec = spec_of(scenario.model, slot[0])
    indices = map(int, np.unravel_index(slot[1], spec.shape))
    return [at for at in map(Axis.column_at, spec.axes, indices) if at is not None]


def _slot(scenario: Scenario, text: str) -> Slot:
    """NAME:2:1 has an index for each axis. Those left out are 1."""
    name, *given = text.split(":")
    require_choice("parameter", name, scenario.start)
    shape = scenario.start[name].shape
    indices = [*given, *"1" * (len(shape) - len(given))]
    if len(indices) > len(shape) or not all(
        index in map(str, range(1, size + 1)) for index, size in zip(indices, shape, strict=True)
    ):
        raise InputError(f"Write {name}{''.join(f':1 to {size}' for size in shape)}, not {text!r}.")
    if not shape:
        return name, 0
    return name, int(np.ravel_multi_index([int(index) - 1 for index in indices], shape))


def written_slot(scenario: Scenario, slot: Slot) -> str:
    indices = np.unravel_index(slot[1], scenario.start[slot[0]].shape)
    return ":".join([slot[0], *(str(index + 1) for index in indices)])


def shares_for(
    snapshot: Snapshot,
    how: str | Sequence[float] | Mapping[str, Sequence[float]] | None,
    row: int | None,
) -> OwnShares:
    """Unless `how` names its rows, they are for the selected `row`, or else for every row."""
    scenario, k = snapshot.scenario, snapshot.scenario.k
    if how is None:
        return NO_SHARES
    if not isinstance(scenario.model, Mixture):
        raise InputError("Only the rows of a mixture can be shared out by hand.")
    if isinstance(how, Mapping):
        named = {_place("A row", key, len(scenario.data.sample)): own for key, own in how.items()}
        return {at: shares_for(snapshot, own, at)[at] for at, own in named.items()}
    if row is None and len(scenario.data.sample) > MOST_ROWS:
        raise InputError(f"With more than {MOST_ROWS} rows, select the one to share out.")
    rows = range(len(scenario.data.sample)) if row is None else [row]
    if not isinstance(how, str):
        if len(how) != k or not (all(share >= 0 for share in how) and abs(sum(how) - 1) < 1e-6):
            raise InputError(f"Give {k} shares that add up to 1.")
        return dict.fromkeys(rows, tuple(map(float, how)))
    require_choice("way to share", how, WAYS_TO_SHARE)
    if how == "truth":
        return _true_shares(scenario, rows)
    shares = {at: e_step_shares(snapshot, at) for at in rows}
    if how == "likeliest":
        return {at: wholly(int(np.argmax(each)), k) for at, each in shares.items()}
    return shares


def centres_for(scenario: Scenario, tried: Mapping[str, float]) -> dict[int, float]:
    """Return where each pivot that has been moved stands, by its component."""
    if not np.isfinite(np.array([*tried.values()], float)).all():
        raise InputError("A pivot must stand at a finite number.")
    return {_place("A component", key, scenario.k): float(at) for key, at in tried.items()}


def _place(what: str, number: str, count: int) -> int:
    is_number = number.isdecimal() and len(number) < 10
    return require_whole(what, int(number) if is_number else number, 1, count) - 1


def _true_shares(scenario: Scenario, rows: Sequence[int]) -> OwnShares:
    """The labels, in their own order, stand for the components."""
    labels = scenario.data.labels
    if labels is None or len(labels.names) != scenario.k:
        raise InputError("truth needs a column of true labels, with one for each component.")
    codes = {at: int(labels.codes[at]) for at in rows}
    return {at: wholly(code, scenario.k) for at, code in codes.items() if code != UNLABELLED}
