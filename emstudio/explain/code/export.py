"""Writing a scenario's code to a file, whose name says in what form."""

from pathlib import Path

from emstudio.data.replacing import replacing
from emstudio.engine.history import History
from emstudio.errors import InputError
from emstudio.explain.code import notebook, offer
from emstudio.explain.code.language import PYTHON, Language, R
from emstudio.explain.code.loop import limits_for
from emstudio.explain.code.program import Stretch
from emstudio.explain.code.registry import program_for, require_offered
from emstudio.explain.code.script import script
from emstudio.models.parameters import Progress, quietly
from emstudio.scenarios.scenario import Scenario


def require_exportable(scenario: Scenario, suffix: str) -> None:
    """What can be told without running EM."""
    require_offered(scenario, _language(suffix))
    if scenario.updates:
        raise InputError("The code is EM’s own, so it does not go with an update.")
    if suffix == offer.NOTEBOOK:
        notebook.require_small(scenario)


def export_code(
    scenario: Scenario,
    iterations: int | None,
    path: Path,
    progress: Progress = quietly,
    history: History | None = None,
) -> None:
    """The code takes that many iterations, or all of the run's. `history` spares running it."""
    suffix = offer.SUFFIXES[path.suffix.lower()]
    require_exportable(scenario, suffix)
    history = history or History(scenario.model, scenario.start, scenario.rule)
    if iterations is None:
        iterations = history.end(watcher=lambda _: progress(0)).iteration
    is_exercise = suffix == offer.NOTEBOOK
    last = max(iterations, notebook.CHECKED_STEPS) if is_exercise else iterations
    history.state(last)
    states, end = history.states[: last + 1], history.states[iterations]
    program = program_for(scenario, _language(suffix), Stretch(states, progress=progress))
    if program.caveat:
        raise InputError(
            f"{program.caveat} A few plain lines would not give the same numbers from there on. "
            "Choose another start, or on the command line fewer --iterations."
        )
    limits = limits_for(scenario, states[: iterations + 1])
    if is_exercise:
        text = notebook.notebook(scenario, program, limits, states, end)
    else:
        text = script(scenario, program, limits, end)
    progress(1)
    with replacing(path) as file:
        file.write(text.encode())


def _language(suffix: str) -> Language:
    return R if suffix == offer.R_SCRIPT else PYTHON
