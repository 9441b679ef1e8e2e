"""What is said differently of a mixture when some of its rows have a known label."""

import numpy as np

from emstudio.explain.core import symbols
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds import bayes
from emstudio.explain.kinds.families.base import count_factor
from emstudio.explain.kinds.story import Column, LessonQuantity, RowText
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.markup import equation, plain, term, tex
from emstudio.models.mixture.labels import label_of, labelled_rows
from emstudio.models.parameters import Mask
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Noun, Scenario

HELP_PAGE = {"labels": "Some labels known"}
KNOWN = Noun("known label", "known labels")


def count(scenario: Scenario) -> int:
    """Count the rows that have a label."""
    return len(labelled_rows(scenario.data.sample))


def origin(scenario: Scenario) -> str:
    words, sample = scenario.words, scenario.data.sample
    one, rows = plain(_row_noun(scenario).one), plain(_row_noun(scenario).counted(count(scenario)))
    rest = f", and {term('hidden', 'hidden-variable')} for the rest"
    rest = rest if count(scenario) < len(sample) else ""
    return (
        f"Each {one} comes from one of {plain(words.component.counted(scenario.k))}. Which one, "
        f"$@k$, is {term('known', 'labels')} for {rows}{rest}."
    )


def likelihood(scenario: Scenario) -> str:
    """Write ℓ in TeX."""
    known = rf"@sum_{{\text{{known}}}} \, {count_factor(scenario)}\ln(@pi_k \, @f_k(@x_i))"
    if count(scenario) == len(scenario.data.sample):
        return known
    return known + "\n" + rf"+ @sum_{{\text{{rest}}}} \, {count_factor(scenario)}\ln @f(@x_i)"


def first_unlabelled(sample: Sample, *wishes: Mask) -> int | None:
    """Choose the row for an example of Bayes' rule, if there is one. See `Sample.first_row`."""
    unlabelled = [] if sample.labels is None else [np.isnan(sample.labels)]
    row = sample.first_row(*unlabelled, *wishes)
    return row if label_of(sample, row) is None else None


def in_an_e_step(scenario: Scenario) -> str:
    """Say what an E-step does with the labelled rows, if there are any."""
    if not count(scenario):
        return ""
    one, component = plain(_row_noun(scenario).one), plain(scenario.words.component.one)
    return f"A {term('labelled', 'labels')} {one} keeps its own {component}."


def observation(snapshot: Snapshot, row: int, j: int) -> RowText:
    """Explain a row whose label is component j. A brief card has all of its formulas too."""
    scenario, theta = snapshot.scenario, snapshot.before.parameters
    steps = bayes.work_out(scenario, scenario.data.sample[row : row + 1], theta)
    subscripts = markup.subscripts(scenario)
    count = scenario.data.sample.row_counts()[row]
    repeats = "" if count == 1 else f"its count, {numbers.whole(count)}, times "
    weight = tex(numbers.at_slot(scenario, theta, ("weight", j)))
    density = tex(numbers.from_log(steps.log_density[j, 0]))
    return RowText(
        f"Its {term('label is known', 'labels')}, so it needs no Bayes’ rule.",
        [
            f"By its label, all of it goes to {markup.name(scenario, j)}:",
            equation(f"@r_{{{subscripts[j]}}}", "1", component=j),
            f"Its term in ℓ is {repeats}the logarithm of just one product:",
            equation(
                rf"@pi_{{{subscripts[j]}}} \, @f_{{{subscripts[j]}}}(@x)",
                rf"{weight} \times {density}",
                tex(numbers.from_log(steps.log_joint[j, 0])),
                component=j,
            ),
        ],
    )


def columns(scenario: Scenario) -> list[Column]:
    """Give the worksheet a column for the labels, if any is known."""
    if not count(scenario):
        return []

    def name(label: float) -> str:
        return "" if np.isnan(label) else scenario.names[int(label) - 1]

    meaning = (
        f"the {symbols.literal(scenario.words.component.one)} that the row is known to come from"
    )
    return [Column("Label", meaning, lambda rows, _: rows.beside["labels"], name, is_words=True)]


def quantities(scenario: Scenario) -> dict[str, LessonQuantity]:
    sample = scenario.data.sample

    def label(row: int) -> int:
        return 0 if (j := label_of(sample, row)) is None else j + 1

    return {
        "known": ((), lambda: count(scenario), numbers.whole),
        "label": ((len(sample),), label, numbers.whole),
    }


def _row_noun(scenario: Scenario) -> Noun:
    """A row of a table of counts is many observations."""
    is_table = scenario.data.sample.counts is not None
    return Noun("row", "rows") if is_table else scenario.words.observation
