"""What every model says of the gaps in its rows: how many there are, and what is predicted."""

from collections.abc import Iterable, Sequence

import numpy as np

from emstudio.explain.kinds.story import NamedColumns
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.markup import plain
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Noun, Scenario

GAP = Noun("gap", "gaps")
MOST_LISTED = 20


class Listed(str):
    """A block that lists a row's gaps. It is shown when that row is inspected, and not unasked."""


def gap_count(sample: Sample) -> int:
    """A row of a table of counts has its gaps once for each of its observations."""
    return int(sample.counted(np.isnan(sample.values).sum(axis=1)).sum())


def columns_with_gaps(sample: Sample) -> list[int]:
    return np.flatnonzero(np.isnan(sample.values).any(axis=0)).tolist()


def gaps_of(sample: Sample, row: int, in_sight: Sequence[int]) -> list[int]:
    """The columns that the row lacks, with those that are on screen first."""
    if not sample.has_gaps:
        return []
    gaps = np.flatnonzero(np.isnan(sample.values[row])).tolist()
    return sorted(gaps, key=lambda at: at not in in_sight)


def table(scenario: Scenario, heads: Sequence[str], cells: dict[int, list[str]]) -> list[str]:
    """The blocks that list a row's gaps. `cells` has the Markdown for each, by its column."""
    names, listed = scenario.value_names, sorted([*cells][:MOST_LISTED])
    lines = [["Gap", *heads], *([plain(names[at][:20]), *cells[at]] for at in listed)]
    more = len(cells) - len(listed)
    rest = f"The exported data also has the other {numbers.whole(more)}." if more else ""
    return [Listed(block) for block in (markup.table(lines), rest) if block]


def of_numbers(
    scenario: Scenario, expected: Array, variance: Array, columns: Iterable[int]
) -> NamedColumns:
    """Make the exported columns of predictions. Both arrays have the shape of the data."""
    names = {at: scenario.value_names[at] for at in columns}
    return [
        *((f"expected {name}", expected[:, at]) for at, name in names.items()),
        *((f"sd of the expected {name}", variance[:, at] ** 0.5) for at, name in names.items()),
    ]
