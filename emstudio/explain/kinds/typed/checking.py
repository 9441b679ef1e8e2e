"""What the editor says of a text: what each name in it was taken for, or else the mistake."""

from dataclasses import dataclass

from emstudio.errors import InputError
from emstudio.explain.text.numbers import listed, shortened
from emstudio.models.formulas import Mistake
from emstudio.models.typed.model import TypedModel
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario, ScenarioRun
from emstudio.scenarios.typed.entries import Answers, Entries, Entry
from emstudio.scenarios.typed.fitting import fitted
from emstudio.scenarios.typed.invention import invented, true_values_of
from emstudio.scenarios.typed.subject import Subject

MOST_NAMED = 12


@dataclass(frozen=True)
class Checked:
    """It has either a scenario or an error."""

    entries: list[Entry] | None
    """It is None if the mistake came before they were known."""
    words: str
    error: InputError | None = None
    scenario: Scenario | None = None
    options: Options | None = None
    """These make the scenario of the subject's data."""

    @property
    def model(self) -> TypedModel | None:
        return self.scenario.model_as(TypedModel) if self.scenario else None


def check(
    subject: Subject, text: str, answers: Answers, true_values: dict[str, str] | None
) -> Checked:
    """With `true_values`, which are the usual ones for some entries, the data is made up."""
    entries, options = Entries(answers), None
    try:
        if true_values is None:
            scenario, options = fitted(subject, text, entries)
        else:
            scenario = invented(text, entries, true_values_of(subject) | true_values)
        _take_an_e_step(scenario)
    except InputError as error:
        return Checked(entries.asked if entries.is_complete else None, str(error), error)
    words = _roles(scenario, true_values is not None)
    if skipped := scenario.data.skipped_rows:
        words += f" Blanks leave out {skipped:,} of the rows."
    return Checked(entries.asked, words, None, scenario, options)


def _take_an_e_step(scenario: Scenario) -> None:
    """A refusal that is no mistake in the text names a line of the data, and must say so."""
    try:
        ScenarioRun(scenario)
    except Mistake:
        raise
    except InputError as error:
        raise InputError(f"In the data: {error}") from None


def _roles(scenario: Scenario, is_simulated: bool) -> str:
    """A mistyped name stands out here, as a parameter or as hidden."""
    graph, sample = scenario.model_as(TypedModel).graph, scenario.data.sample
    pairs = [*zip(graph.columns, scenario.data.columns or graph.columns, strict=True)]
    sentences = [
        f"{_names([name])} stands for the column {_names([title])}."
        for name, title in pairs
        if name != title
    ]
    if same := [name for name, title in pairs if name == title]:
        data = "the simulated data" if is_simulated else "your data"
        sentences.append(f"{_names(same)} {_as(same, 'is a column', 'are columns')} of {data}.")
    if hidden := [*graph.hidden]:
        why = _as(hidden, "is not in the data, so it is", "are not in the data, so they are")
        sentences.append(f"{_names(hidden)} {why} hidden.")
    if sample.has_gaps:
        sentences.append("A blank cell is hidden in its row.")
    if sample.ends is not None:
        sentences.append("A censored value is hidden within its span.")
    if not (hidden or sample.has_gaps or sample.ends is not None):
        sentences.append("Nothing is hidden.")
    parameters = [*graph.parameters]
    sentences.append(
        f"{_as(parameters, 'The parameter is', 'The parameters are')} {_names(parameters)}."
    )
    return " ".join(sentences)


def _as(names: list[str], one: str, several: str) -> str:
    return one if len(names) == 1 else several


def _names(names: list[str]) -> str:
    more = [f"{len(names) - MOST_NAMED} more"] if len(names) > MOST_NAMED else []
    return listed([*(shortened(name, 30) for name in names[:MOST_NAMED]), *more])
