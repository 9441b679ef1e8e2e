"""Counts with hidden parts: the hidden data is how each cell divides."""

from typing import ClassVar

import numpy as np

from emstudio.explain.core.parameter_table import is_pinned
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds import pseudo
from emstudio.explain.kinds.counts import formulas, worksheet
from emstudio.explain.kinds.counts.chart import CountsChart
from emstudio.explain.kinds.moving import NOTHING, moving
from emstudio.explain.kinds.pseudo import Sum
from emstudio.explain.kinds.story import (
    LessonQuantity,
    MStepText,
    RowText,
    StartText,
    StepSummaries,
    Story,
    Tool,
    WorksheetColumns,
    summed,
)
from emstudio.explain.kinds.updates import FIXED, UpdateText
from emstudio.explain.text import numbers
from emstudio.explain.text.markup import equation, fraction, plain, term, tex
from emstudio.models.counts.cells import Cells
from emstudio.models.counts.model import HiddenCounts, Split
from emstudio.models.parameters import Array, Slot
from emstudio.scenarios.scenario import Scenario

MOST_CELLS, MOST_PARTS, MOST_UPDATES, MOST_NAMES = 5, 4, 3, 5
"""That the card has room for."""
MOST_BY_HAND = 12
"""Parts, and shares."""


class CountsStory(Story):
    """The E-step splits each count among its parts, and the M-step tallies the parts."""

    chart = CountsChart
    help_pages: ClassVar = {"counts": "Hidden counts"}
    experiments = ("data", "film", "speed", "race", "bootstrap")
    posterior_heading = "{}"

    def tools(self, scenario: Scenario) -> set[Tool]:
        cells = cells_of(scenario)
        is_small = (
            max(len(cells.parts), scenario.k, cells.factors[1].max(initial=0)) <= MOST_BY_HAND
        )
        is_for_practice = is_small and cells.sizes.max() > 1 and not scenario.prior
        return {Tool.COUNTS, Tool.PRACTICE} if is_for_practice else {Tool.COUNTS}

    def row_name(self, scenario: Scenario, row: int) -> str:
        return f"Cell {cells_of(scenario).cells[row]}"

    def title(self, scenario: Scenario) -> str:
        if scenario.declared.tailor is None:
            return scenario.declared.title + pseudo.in_title(scenario)
        parts = len(cells_of(scenario).parts)
        noun = "part" if parts == 1 else "parts"
        return f"Hidden counts with {parts:,} {noun}{pseudo.in_title(scenario)}"

    def step_summaries(self, scenario: Scenario) -> StepSummaries:
        return StepSummaries("split the counts", "tally the parts" if moving(scenario) else NOTHING)

    def start(self, snapshot: Snapshot) -> StartText:
        scenario, cells = snapshot.scenario, cells_of(snapshot.scenario)
        chances, every = cells.cell_chances(snapshot.state.parameters), len(cells.cells)
        shown = every if every <= MOST_CELLS else MOST_CELLS - 2
        blocks = [_cell_chance(cells, at, chances[at]) for at in range(shown)]
        if shown < every:
            blocks.append(f"And so on, for {every - shown:,} more.")
        if not (cells.adds_up or cells.falls_short):
            blocks.append("These need not add up to 1: cells may overlap.")
        return StartText(
            f"A chance that is a sum lumps together parts whose own counts are "
            f"{term('hidden', 'hidden-variable')}. By EM’s first guess, each "
            f"{plain(scenario.words.value)} has this chance:",
            "\n\n".join(blocks),
            r"@sum \, \text{count} \times \ln @P" + (r" + \text{const}" if cells.adds_up else ""),
        )

    def e_step(self, snapshot: Snapshot, brief: bool) -> list[str]:
        """Tell how each lumped count is split into its parts, which have shape (parts,)."""
        cells, counts = cells_of(snapshot.scenario), self.row_values(snapshot)
        lumped = np.flatnonzero(cells.sizes > 1).tolist()
        if not lumped:
            return ["Every cell has just one part, so nothing is hidden and nothing is split."]
        if not (counted := [at for at in lumped if counts[at]]):
            return ["Every cell with several parts has a count of 0, so there is nothing to split."]
        if len(counted) == len(lumped) == 2 == cells.sizes.max():
            lines = [_split(snapshot, cells.firsts[at]) for at in lumped]
            rest = "The rest of each count goes to its other part. "
        else:
            example = counted[0]
            lines = self.observation(snapshot, example, True).formulas
            which = plain(self.describe(snapshot, example))
            rest = f"That is {which}. The others are split alike. " if lumped[1:] else ""
        if brief:
            return lines
        return [
            "A count that lumps parts together is split in proportion to their chances. That is "
            f"{term('Bayes’ rule', 'bayes-rule')} again.",
            *lines,
            f"{rest}No parameter has moved.",
        ]

    def describe(self, snapshot: Snapshot, row: int) -> str:
        scenario = snapshot.scenario
        count = scenario.words.observation.counted(int(scenario.data.sample.row_counts()[row]))
        return f"{scenario.words.value} {cells_of(scenario).cells[row]} ({count})"

    def observation(self, snapshot: Snapshot, row: int, brief: bool) -> RowText:
        cells, before = cells_of(snapshot.scenario), snapshot.before
        own, expected = cells.parts_of(row), before.expectation.statistics.parts
        if len(own) == 1:
            chance = _cell_chance(cells, row, cells.cell_chances(before.parameters)[row])
            return RowText("Nothing is hidden in this count, so it needs no splitting.", [chance])
        words = "Each part gets the count × its own chance, over the chance of the whole."
        if len(own) <= MOST_PARTS:
            return RowText(
                words, [_split(snapshot, at, len(own) == 2 or at == own[0]) for at in own]
            )
        first, second, *others = sorted(own, key=lambda at: -expected[at])
        left = numbers.significant(float(expected[others].sum()))
        rest = f"None of its other {len(others):,} parts is larger. Together they get {left}."
        return RowText(words, [_split(snapshot, first), _split(snapshot, second, False), rest])

    def m_step(self, snapshot: Snapshot) -> MStepText:
        """Tell how each free share comes from the tallies, which have shape (shares,)."""
        scenario = snapshot.scenario
        slots = [
            (spec.name, j)
            for spec in moving(scenario)
            for j in np.flatnonzero(scenario.model.free[spec.name]).tolist()
        ]
        updates = [self.update(snapshot, slot) for slot in slots[:MOST_UPDATES]]
        words = "" if snapshot.has_ended else f"The split stays as it is. {updates[0].words}"
        lines = [line for update in updates for line in update.formulas]
        return MStepText(words, lines, len(slots) > MOST_UPDATES)

    def update(self, snapshot: Snapshot, slot: Slot) -> UpdateText:
        scenario, state, split = snapshot.scenario, snapshot.state, snapshot.last_statistics
        cells = cells_of(scenario)
        j = cells.share_at(slot)
        symbol, rivals = formulas.symbol(cells, j), free_with(scenario, j)
        result = tex(numbers.at_slot(scenario, state.parameters, slot))
        if reason := _why_it_stays(scenario, slot, rivals, split):
            return UpdateText(reason, [equation(symbol, result, component=j)], is_exception=True)
        is_whole = len(rivals) == len(cells.group_of(j).shares)
        left = numbers.share(cells.shares(state.parameters)[rivals].sum())
        room = "" if is_whole else rf"{left} \times "
        every = "its group’s" if len(cells.groups) > 1 else "all"
        below = rf"\text{{{every if is_whole else 'free'} tallies}}"

        def ratio(tally: str, total: str) -> tuple[str, str]:
            above = Sum(r"\text{its tally}", tally).plus(scenario)
            return above.over(Sum(below, total).plus_for_all(scenario, len(rivals)))

        sides = [room + ratio("", "")[0]]
        if state.iteration:
            digits = numbers.sum_digits(scenario)
            total, tallies = (
                formulas.count(split.count[rivals].sum(), digits),
                _tally(cells, split, j, digits),
            )
            sides = [*(room + ratio(above, total)[1] for above in tallies), result]
        names = [scenario.names[at] for at in rivals]
        listed = numbers.listed(names) if len(names) <= MOST_NAMES else f"{names[0]} and the others"
        share = "the tallies" if len(cells.groups) == 1 else "its own group’s tallies"
        words = (
            "Treat the parts as if they had been counted, and tally how often each of "
            f"{plain(listed)} occurs in them. Each gets its share of "
            f"{share if is_whole else 'what the fixed ones leave'}."
        )
        if scenario.prior:
            words += f" The prior first adds {pseudo.counted(scenario)} to each free tally."
        key = "The terms are the expected counts of the parts that have it."
        return UpdateText(words, [equation(symbol, *sides, component=j)], key)

    def row_values(self, snapshot: Snapshot) -> Array:
        return snapshot.scenario.data.sample.row_counts()

    def ambiguities(self, snapshot: Snapshot) -> Array:
        cells = cells_of(snapshot.scenario)
        shares = cells.split(cells.part_chances(snapshot.before.parameters))
        return -np.maximum.reduceat(shares, cells.firsts)

    def working(self, snapshot: Snapshot, rows: slice) -> slice:
        return rows

    def columns(self, snapshot: Snapshot) -> WorksheetColumns:
        calculation = worksheet.split_columns(snapshot) + worksheet.tally_columns(snapshot)
        return WorksheetColumns(worksheet.data_columns(snapshot), calculation)

    def quantities(self, snapshot: Snapshot) -> dict[str, LessonQuantity]:
        cells, split = cells_of(snapshot.scenario), snapshot.before.expectation.statistics
        chances = cells.cell_chances(snapshot.state.parameters)
        return {
            "x": (chances.shape, lambda at: at + 1, numbers.whole),
            "chance": (chances.shape, chances.item, numbers.share),
            "part": (split.parts.shape, split.parts.item, summed),
            "held": (split.count.shape, split.count.item, summed),
        }

    def posterior_names(self, scenario: Scenario) -> list[str]:
        cells = cells_of(scenario)
        return [f"share that is {part.name} in {cells.cells[part.cell]}" for part in cells.parts]


def cells_of(scenario: Scenario) -> Cells:
    return scenario.model_as(HiddenCounts).cells


def free_with(scenario: Scenario, share: int) -> list[int]:
    """Return the free shares of this one's group."""
    model = scenario.model_as(HiddenCounts)
    return [at for at in model.cells.group_of(share).shares if model.free_shares[at]]


def _cell_chance(cells: Cells, cell: int, value: float) -> str:
    written = formulas.chance(value) if 0 < value < 0.01 else numbers.share(value)
    return equation(formulas.chance_of(cells, cell), formulas.cell_sum(cells, cell), written)


def _split(snapshot: Snapshot, at: int, in_symbols: bool = True) -> str:
    """Show how the latest E-step gave a part its count."""
    cells, before = cells_of(snapshot.scenario), snapshot.before
    part, chances = cells.parts[at], cells.part_chances(before.parameters)
    count = f"{snapshot.scenario.data.sample.row_counts()[part.cell]:.0f}"
    lumped, whole = formulas.cell_sum(cells, part.cell), cells.by_cell(chances)[part.cell]
    if not formulas.fits_one_line(cells, part.cell):  # a fraction cannot be broken
        lumped = formulas.chance_of(cells, part.cell)
    in_numbers = rf"{count} \times {fraction(formulas.chance(chances[at]), formulas.chance(whole))}"
    rule = rf"{count} \times {fraction(formulas.product(cells, part), lumped)}"
    return equation(
        formulas.count_of(cells, at),
        *([rule] if in_symbols else []),
        *([in_numbers] if whole else []),
        formulas.count(before.expectation.statistics.parts[at]),
    )


def _why_it_stays(scenario: Scenario, slot: Slot, rivals: list[int], split: Split) -> str:
    if is_pinned(scenario, slot):
        return FIXED
    if len(rivals) == 1:
        return "The others leave it no room to move."
    has_tallies = scenario.prior or split.count[rivals].any()
    return "" if has_tallies else "There is nothing to tally, so it stays as it is."


def _tally(cells: Cells, split: Split, share: int, digits: int) -> list[str]:
    """Write a tally's terms, and then its total if they are too many to add up by eye."""
    powers = cells.powers_of(share)
    having = np.flatnonzero(powers)
    firsts = [
        (rf"{powers[at]} \times " if powers[at] > 1 else "")
        + formulas.count(split.parts[at], digits)
        for at in having[: formulas.MOST_TERMS]
    ]
    terms = " + ".join(formulas.cut_short(firsts, len(having))) or "0"
    is_cut = len(having) > formulas.MOST_TERMS
    return [terms, formulas.count(split.count[share], digits)] if is_cut else [terms]
