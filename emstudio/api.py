"""The Python interface."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from emstudio import desktop
from emstudio.data.reading import Reading
from emstudio.engine.run import history_of
from emstudio.errors import DesktopError, require_whole
from emstudio.experiments.search import search
from emstudio.scenarios.datasets import Counts, Trials, Truth
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import ScenarioRun
from emstudio.scenarios.sources import Source, locate

if TYPE_CHECKING:
    from emstudio.ui.window import Window


def fit(
    source: Source,
    *,
    family: str | None = None,
    k: int | Sequence[int] | None = None,
    column: str | Sequence[str] | None = None,
    trials: Trials = None,
    counts: Counts = None,
    truth: Truth = None,
    covariance: str | None = None,
    hard: bool | None = None,
    markov: bool | None = None,
    start: Mapping[str, ArrayLike] | None = None,
    init: str | None = None,
    restarts: int | None = None,
    seed: int = 0,
    fix: str | Sequence[str] | None = None,
    free: str | Sequence[str] | None = None,
    no_guard: bool | None = None,
    iterations: int | None = None,
    max_iterations: int | None = None,
    stop: str | None = None,
    tol: float | None = None,
    log: bool | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> ScenarioRun:
    """Run EM on an array, a scenario's name, folder or .emstudio file, or a data file.

    The keywords are the options of `emstudio fit`. The run goes to its end, or takes exactly
    `iterations` iterations; 0 gives an unstepped run. Bad input raises InputError.
    """
    options = Options(
        family=family,
        k=None if isinstance(k, Sequence) else k,
        column=_listed(column),
        trials=trials,
        counts=counts,
        truth=truth,
        covariance=covariance,
        hard=hard,
        markov=markov,
        log=log,
        reading=Reading(separator, decimal, header, sheet, encoding),
        start=start,
        init=init,
        seed=seed,
        fix=_listed(fix),
        free=_listed(free),
        stop=stop,
        tol=tol,
        max_iterations=max_iterations,
        guard=None if no_guard is None else not no_guard,
    )
    if iterations is not None:
        iterations = require_whole("The number of iterations", iterations, 0)
    run = search(source, options, k if isinstance(k, Sequence) else None, restarts, iterations)
    run.seek(2 * (history_of(run).end().iteration if iterations is None else iterations))
    return run


def open_window(source: Source | ScenarioRun | None = None, *, animate: bool = True) -> "Window":
    """Show the window on a run, or on anything `fit` takes, and return without blocking."""
    require_desktop(source)
    from emstudio.ui.application import show_window

    return show_window(source, animate)


def require_desktop(source: object) -> None:
    """Call before Qt is imported. A mistyped source is the likelier fault, so it comes first."""
    if isinstance(source, str | PathLike):
        locate(source)
    if obstacle := desktop.obstacle():
        raise DesktopError(obstacle)


def _listed(names: str | Sequence[str] | None) -> Sequence[str]:
    if names is None:
        return ()
    return [names] if isinstance(names, str) else list(names)
