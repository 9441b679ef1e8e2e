"""One iteration as an exercise on paper, and its worked solution. Both are Markdown."""

from dataclasses import replace

from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds import bayes
from emstudio.explain.kinds.families import telling_of
from emstudio.explain.kinds.updates import explain_update
from emstudio.explain.teaching import practice
from emstudio.explain.text import markup, numbers
from emstudio.explain.views.worksheet import Worksheet
from emstudio.models.parameters import Parameters
from emstudio.scenarios.scenario import Scenario

BLANK = "&nbsp;" * 14


def sheet(snapshot: Snapshot) -> str:
    first, middle, _ = _iteration(snapshot)
    scenario, words = first.scenario, first.scenario.words
    blanks = [
        [markup.plain(question.title), BLANK * 2] for question in practice.questions_for(middle)
    ]
    observed = markup.plain(words.observation.counted(scenario.model.n))
    components = markup.plain(words.component.counted(scenario.k))
    family = scenario.declared.title
    article = "an" if family[0] in "AEIOU" else "a"
    return "\n\n".join(
        [
            f"# {markup.plain(scenario.title)}: one iteration of EM",
            f"Each of {observed} comes from one of {components}, but which is hidden. "
            f"The model is {article} {family} mixture, and these are its present parameters.",
            _parameters(scenario, first.state.parameters),
            practice.task(first),
            markup.table(observations(first, BLANK)),
            practice.task(middle),
            markup.table([["", "Your answer"], *blanks])
            if blanks
            else "No value is free to refit.",
        ]
    )


def solution(snapshot: Snapshot) -> str:
    first, middle, last = _iteration(snapshot)
    scenario = first.scenario
    blocks = [f"# {markup.plain(scenario.title)}: solution", "## E-step"]
    formula = telling_of(scenario).formula
    blocks.append(
        f"Here $\\pi_k$ is a weight, and $f_k(x) = {formula}$, with the parameters of $k$."
    )
    for row in range(len(scenario.data.sample)):
        heading = markup.plain(numbers.capitalised(bayes.describe(scenario, row)))
        blocks += [f"**{heading}**", *bayes.formulas(middle, row)]
    blocks += [markup.table(observations(middle, BLANK)), "## M-step", _sums(Worksheet(last))]
    for slot in (question.slot for question in practice.questions_for(middle) if question.slot):
        title = markup.plain(slot_title(scenario, slot))
        blocks += [f"**The {title}**", *explain_update(last, slot).formulas]
    old, new = (numbers.likelihood(moment.state.log_likelihood) for moment in (first, last))
    blocks.append(_parameters(scenario, last.state.parameters))
    return "\n\n".join([*blocks, f"The log-likelihood goes from {old} to {new}."])


def observations(snapshot: Snapshot, blank: str) -> list[list[str]]:
    """A heading and then rows: the data, and the responsibilities if the E-step has been taken."""
    scenario, table = snapshot.scenario, Worksheet(snapshot)
    data = range(table.data_columns)
    heading = [markup.plain(table.columns[at].group) for at in data]
    rows = [["", *heading, *(f"$r$ of {markup.name(scenario, j)}" for j in range(scenario.k))]]
    for row in range(table.rows):
        shares = [numbers.share(share) for share in bayes.shares_of(snapshot, row)]
        shown = shares if snapshot.after_e_step else [blank] * scenario.k
        rows.append([str(row + 1), *(table.cell(row, at) for at in data), *shown])
    return rows


def _iteration(snapshot: Snapshot) -> tuple[Snapshot, Snapshot, Snapshot]:
    first = replace(snapshot, position=snapshot.position // 2 * 2)
    middle = practice.next_half_step(first)
    return first, middle, practice.next_half_step(middle)


def _parameters(scenario: Scenario, theta: Parameters) -> str:
    specs = scenario.model.specs
    rows = [["", *(spec.name for spec in specs)]]
    for j in range(scenario.k):
        values = (
            numbers.parameter(scenario, spec, theta[spec.name][j])
            + (" (fixed)" if (spec.name, j) in scenario.pins else "")
            for spec in specs
        )
        rows.append([markup.name(scenario, j), *values])
    return markup.table(rows)


def _sums(table: Worksheet) -> str:
    scenario, totals = table.scenario, dict[str, list[str]]()
    for at, column in enumerate(table.columns):
        if column.component is not None and column.total is not None:
            totals.setdefault(markup.plain(column.group), []).append(table.total(at))
    heading = ["Total of", *(markup.name(scenario, j) for j in range(scenario.k))]
    return markup.table([heading, *([group, *cells] for group, cells in totals.items())])
