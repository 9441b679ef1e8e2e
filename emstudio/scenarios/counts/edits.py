"""Between a scenario and the tables in which its hidden counts are typed."""

from contextlib import suppress
from dataclasses import replace

from emstudio.data.table import Table
from emstudio.errors import InputError, located
from emstudio.models.counts.blueprint import CountsBlueprint, cells_of
from emstudio.models.counts.definition import MOST_PARTS, check_cell_name
from emstudio.models.parameters import freeze
from emstudio.scenarios.configuring import scenario_for
from emstudio.scenarios.counts.draft import EXAMPLE, PARTS, CountsDraft
from emstudio.scenarios.counts.reading import counts_in
from emstudio.scenarios.edits import with_counts
from emstudio.scenarios.prior import with_prior
from emstudio.scenarios.scenario import Scenario


def draft_of(scenario: Scenario) -> CountsDraft:
    """Of another kind of model, a small example to type over."""
    if not isinstance(scenario.blueprint, CountsBlueprint):
        return EXAMPLE
    counts = scenario.data.sample.row_counts().tolist()
    return CountsDraft.of(*scenario.blueprint.cells.written, counts)


def draft_for_table(table: Table, counts: str, earlier: CountsDraft | None) -> CountsDraft:
    """A cell for each row, named by the first other column that tells the rows apart."""
    if table.rows > MOST_PARTS:
        raise InputError(
            f"Hidden counts need one row for each cell, and at most {MOST_PARTS:,} of them. "
            f"This table has {table.rows:,}."
        )
    column = table.column(counts)
    seen = counts_in(column)
    others = [other for other in table.columns if other is not column]
    others.sort(key=lambda other: other.is_numeric)  # words make better names
    names = [str(at + 1) for at in range(table.rows)]
    names = next((own.cells for own in others if len({*own.cells} - {""}) == table.rows), names)
    for name, line in zip(names, column.lines, strict=True):
        with located(f"Line {line}"):
            check_cell_name(name, ())
    typed = [row[PARTS] for row in earlier.cells] if earlier else []
    rows = zip(names, seen, [*typed, *[""] * table.rows], strict=False)
    cells = tuple((name, f"{count:.0f}", parts) for name, count, parts in rows)
    return CountsDraft((earlier or EXAMPLE).groups, cells)


def with_draft(scenario: Scenario, draft: CountsDraft) -> Scenario:
    """`draft` has no faults. A preset stays one if nothing but its counts has changed."""
    if not draft.counts.any():
        raise InputError("Every count is 0, so there is nothing to fit.")
    is_new = not isinstance(scenario.blueprint, CountsBlueprint)
    if not is_new and _model_in(draft) == _model_in(draft_of(scenario)):
        return with_counts(scenario, draft.counts)
    new = scenario_for(draft.counts, draft.options)
    if is_new:
        return replace(new, title=new.declared.title)
    is_alike = cells_of(new.blueprint).share_names == cells_of(scenario.blueprint).share_names
    words = replace(scenario.words, names=scenario.words.names if is_alike else ())
    new = replace(new, title=scenario.title, words=words, rule=scenario.rule)
    new = with_prior(new, scenario.prior)
    return _with_old_values(replace(new, lesson=scenario.lesson), scenario)


def _model_in(draft: CountsDraft) -> object:
    return [*draft.probabilities.items()], [*draft.parts.items()]


def _with_old_values(new: Scenario, old: Scenario) -> Scenario:
    """A group that is as it was keeps its values and pins, unless they no longer suit the cells."""
    was, now = ({spec.name: spec for spec in each.model.specs} for each in (old, new))
    kept = {
        name: old.start[name]
        for name, spec in now.items()
        if name in was and [axis.labels for axis in was[name].axes] == [spec.axes[0].labels]
    }
    start = freeze({**new.start, **kept})
    with suppress(InputError):
        new.model.check(start)
        new = replace(new, start=start, pins=frozenset(pin for pin in old.pins if pin[0] in kept))
    return new
