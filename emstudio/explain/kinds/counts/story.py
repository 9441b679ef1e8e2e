"""Counts with hidden parts: the hidden data is how each cell divides."""

from functools import partial
from typing import ClassVar

import numpy as np

from emstudio.explain.core.parameter_table import is_pinned
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds import columns
from emstudio.explain.kinds.counts.chart import CountsChart
from emstudio.explain.kinds.moving import NOTHING, moving
from emstudio.explain.kinds.story import Column, Entry, Story, Tool, summed
from emstudio.explain.kinds.updates import FIXED, Explained
from emstudio.explain.text import numbers
from emstudio.explain.text.markup import equation, fraction, plain, term, tex
from emstudio.models.counts.model import Cells, HiddenCounts, Part
from emstudio.models.parameters import Array, Slot
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario

FACTORS = {0.25: r"\frac{1}{4}", 0.5: r"\frac{1}{2}", 1: "", 2: "2"}


class CountsStory(Story):
    """The E-step splits each count among its parts, and the M-step tallies the parts."""

    chart = CountsChart
    help_pages: ClassVar = {"counts": "Hidden counts"}
    experiments = ("data", "film", "speed")

    def tools(self, scenario: Scenario) -> set[Tool]:
        return {Tool.COUNTS, Tool.PRACTICE}

    def row_name(self, scenario: Scenario, row: int) -> str:
        return f"Cell {cells_of(scenario).cells[row]}"

    def title(self, scenario: Scenario) -> str:
        return scenario.declared.title

    def deeds(self, scenario: Scenario) -> tuple[str, str]:
        return "split the counts", "tally the parts" if moving(scenario) else NOTHING

    def start(self, snapshot: Snapshot) -> tuple[str, str, str]:
        scenario, cells = snapshot.scenario, cells_of(snapshot.scenario)
        chances = cells.cell_chances(snapshot.state.parameters)
        lines = (
            equation(_chance(cells, at), _cell_formula(cells, at), numbers.share(chances[at]))
            for at in range(len(cells.cells))
        )
        return (
            f"A chance that is a sum lumps together parts whose own counts are "
            f"{term('hidden', 'hidden-variable')}. By EM’s first guess, each "
            f"{plain(scenario.words.value)} has this chance:",
            "\n\n".join(lines),
            r"\Sigma \, \text{count} \times \ln P + \text{const}",
        )

    def e_step(self, snapshot: Snapshot, brief: bool) -> list[str]:
        """Tell how each lumped count is split into its parts, which have shape (parts,)."""
        cells = cells_of(snapshot.scenario)
        lumped = [at for at in range(len(cells.cells)) if len(_parts(cells, at)) > 1]
        splits = [self.observation(snapshot, at, True)[1] for at in lumped]
        formulas = [line for lines in splits for line in lines[: 2 if len(lumped) == 1 else 1]]
        if brief:
            return formulas
        rest = "The rest of each count goes to its other part. " if len(lumped) > 1 else ""
        return [
            "A count that lumps parts together is split in proportion to their chances. That is "
            f"{term('Bayes’ rule', 'bayes-rule')} again.",
            *formulas,
            f"{rest}No parameter has moved.",
        ]

    def describe(self, snapshot: Snapshot, row: int) -> str:
        scenario = snapshot.scenario
        count = scenario.words.observation.counted(int(scenario.data.sample.row_counts()[row]))
        return f"{scenario.words.value} {cells_of(scenario).cells[row]} ({count})"

    def observation(self, snapshot: Snapshot, row: int, brief: bool) -> tuple[str, list[str]]:
        scenario, theta = snapshot.scenario, snapshot.before.parameters
        cells, count = cells_of(scenario), f"{scenario.data.sample.row_counts()[row]:.0f}"
        chances, whole = cells.part_chances(theta), _number(cells.cell_chances(theta)[row])
        expected, own = snapshot.before.expectation.statistics.parts, _parts(cells, row)
        if len(own) == 1:
            chance = equation(_chance(cells, row), _cell_formula(cells, row), whole)
            return "Nothing is hidden in this count, so it needs no splitting.", [chance]
        lumped = _cell_formula(cells, row)
        lines = [
            equation(
                _count_of(cells.parts[at]),
                rf"{count} \times {fraction(_formula(cells, cells.parts[at]), lumped)}",
                rf"{count} \times {fraction(_number(chances[at]), whole)}",
                _sum(expected[at]),
            )
            for at in own
        ]
        return "Each part gets the count × its own chance, over the chance of the whole.", lines

    def m_step(self, snapshot: Snapshot) -> tuple[str, list[str], bool]:
        """Tell how each free share comes from the tallies, which have shape (shares,)."""
        model = snapshot.scenario.model
        spec = model.specs[0]
        slots = [(spec.name, j) for j in np.flatnonzero(model.free[spec.name]).tolist()]
        updates = [self.update(snapshot, slot) for slot in slots]
        words = "" if snapshot.has_ended else f"The split stays as it is. {updates[0].words}"
        return words, [line for update in updates for line in update.formulas], False

    def update(self, snapshot: Snapshot, slot: Slot) -> Explained:
        scenario, state, j = snapshot.scenario, snapshot.state, slot[1]
        cells, model = cells_of(scenario), scenario.model
        split = snapshot.last_statistics
        symbol, result = (
            _symbols(cells)[j],
            tex(numbers.at_slot(scenario, state.parameters, slot)),
        )
        free = np.broadcast_to(model.free[slot[0]], (scenario.k,))
        if is_pinned(scenario, slot) or free.sum() == 1 or not split.count[free].any():
            words = FIXED if is_pinned(scenario, slot) else "The others leave it no room to move."
            return Explained(words, [equation(symbol, result, component=j)], is_exception=True)
        tallied = [(at, part.powers[j]) for at, part in enumerate(cells.parts) if part.powers[j]]
        terms = " + ".join(
            (r"2 \times " if times > 1 else "") + _sum(split.parts[at]) for at, times in tallied
        )
        room = (
            ""
            if free.all()
            else rf"{numbers.share(cells.shares(state.parameters)[free].sum())} \times "
        )
        sides = [
            room
            + fraction(
                r"\text{its tally}", r"\text{all tallies}" if free.all() else r"\text{free tallies}"
            )
        ]
        if state.iteration:
            sides = [room + fraction(terms, _sum(split.count[free].sum())), result]
        names = [name for name, is_free in zip(scenario.names, free, strict=True) if is_free]
        share = "the tallies" if free.all() else "what the fixed ones leave"
        words = (
            "Treat the parts as if they had been counted, and tally how often each of "
            f"{plain(numbers.listed(names))} occurs in them. Each gets its share of {share}."
        )
        key = "The terms are the expected counts of the parts that have it."
        return Explained(words, [equation(symbol, *sides, component=j)], key)

    def sizes(self, snapshot: Snapshot) -> Array:
        return snapshot.scenario.data.sample.row_counts()

    def doubts(self, snapshot: Snapshot) -> Array:
        return -snapshot.scenario.model.posterior(snapshot.before.parameters).max(axis=1)

    def working(self, snapshot: Snapshot, rows: slice) -> slice:
        return rows

    def columns(self, snapshot: Snapshot) -> tuple[list[Column], list[Column]]:
        scenario, theta = snapshot.scenario, snapshot.before.parameters
        cells, split = cells_of(scenario), snapshot.before.expectation.statistics
        every, spec = range(len(cells.cells)), cells.spec
        first, last = (np.array([_parts(cells, at)[end] for at in every]) for end in (0, -1))
        own = cells.cell_of == np.array(every)[:, None]
        tallies, three = own * split.parts @ cells.powers, partial(numbers.fixed, decimals=3)

        def read(_: Sample, rows: slice, values: Array) -> Array:
            return values[rows]

        def from_e_step(values: Array) -> columns.Read | None:
            return partial(read, values=values) if snapshot.position else None

        def part(at: float) -> str:
            return "" if at < 0 else cells.parts[int(at)].name

        def count(value: float) -> str:
            return "" if np.isnan(value) else three(value)

        title = numbers.capitalised(scenario.words.value)
        named = partial(read, values=np.arange(len(every), dtype=float))
        data = [
            Column(
                title, "what can be seen", named, lambda at: cells.cells[int(at)], is_words=True
            ),
            columns.count_column(snapshot),
        ]
        others = np.where(last > first, last, -1)
        return data, [
            Column(
                "Chance", "of the whole cell", from_e_step(cells.cell_chances(theta)), numbers.share
            ),
            Column(
                "Part", "the first hidden part", partial(read, values=first), part, is_words=True
            ),
            Column(
                "Its chance",
                "of that part",
                from_e_step(cells.part_chances(theta)[first]),
                numbers.share,
            ),
            Column(
                "Its count",
                "count × its chance, over that of the cell",
                from_e_step(split.parts[first]),
                three,
            ),
            Column(
                "Other part", "if there is one", partial(read, values=others), part, is_words=True
            ),
            Column(
                "The rest",
                "of the count",
                from_e_step(np.where(others < 0, np.nan, split.parts[last])),
                count,
            ),
            *(
                Column(
                    "Tally",
                    "how often it occurs in the cell's parts",
                    partial(read, values=tallies[:, j]) if snapshot.after_m_step else None,
                    three,
                    j,
                    total=float(split.count[j]) if snapshot.after_m_step else None,
                    gives=(spec.name, j) if j < spec.owners else None,
                )
                for j in range(scenario.k)
            ),
        ]

    def quantities(self, snapshot: Snapshot) -> dict[str, Entry]:
        cells, split = cells_of(snapshot.scenario), snapshot.before.expectation.statistics
        chances = cells.cell_chances(snapshot.state.parameters)
        return {
            "x": (chances.shape, lambda at: at + 1, numbers.whole),
            "chance": (chances.shape, chances.item, numbers.share),
            "part": (split.parts.shape, split.parts.item, summed),
            "held": (split.count.shape, split.count.item, summed),
        }

    def belief_names(self, scenario: Scenario) -> list[str]:
        cells = cells_of(scenario)
        return [f"share that is {part.name} in {cells.cells[part.cell]}" for part in cells.parts]


def cells_of(scenario: Scenario) -> Cells:
    return scenario.model_as(HiddenCounts).cells


def _symbols(cells: Cells) -> tuple[str, ...]:
    """Of the shares, in TeX."""
    if cells.spec.is_single:
        return r"\theta", r"(1 - \theta)"
    return tuple(f"p_{name}" for name in cells.share_names)


def _parts(cells: Cells, cell: int) -> list[int]:
    return np.flatnonzero(cells.cell_of == cell).tolist()


def _formula(cells: Cells, part: Part) -> str:
    powers = zip(_symbols(cells), part.powers, strict=True)
    factors = (f"{symbol}^2" if power > 1 else symbol for symbol, power in powers if power)
    return r" \, ".join(filter(None, (FACTORS[part.factor], *factors)))


def _cell_formula(cells: Cells, cell: int) -> str:
    return " + ".join(_formula(cells, cells.parts[at]) for at in _parts(cells, cell))


def _chance(cells: Cells, cell: int) -> str:
    return rf"P(\text{{{cells.cells[cell]}}})"


def _count_of(part: Part) -> str:
    return rf"n(\text{{{part.name}}})"


def _number(chance: float) -> str:
    return tex(numbers.significant(float(chance)))


def _sum(count: float) -> str:
    return f"{count:.0f}" if float(count).is_integer() else tex(summed(float(count)))
