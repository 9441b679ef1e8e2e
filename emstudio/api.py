"""The Python interface."""

import warnings
from collections.abc import Sequence
from inspect import Parameter, Signature, signature
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from emstudio import desktop, host
from emstudio.engine.run import history_of
from emstudio.errors import DesktopError, require_whole
from emstudio.experiments.search import search
from emstudio.explain.core.notes import ROW, data_notes
from emstudio.explain.output.report import ReportedRun, reported
from emstudio.scenarios.options import OPTIONS, Options
from emstudio.scenarios.scenario import ScenarioRun, scenario_of
from emstudio.scenarios.sources import Source, hidden_file_note, locate

if TYPE_CHECKING:
    from emstudio.ui.window import Window


def fit(source: Source, **keywords: Any) -> ReportedRun:
    """Run EM on an array, a scenario's name, folder or .emstudio file, or a data file.

    The keywords are the options of `emstudio fit`. The run goes to its end, or takes exactly
    `iterations` iterations; 0 gives an unstepped run. Bad input raises InputError, and rows that
    are left out raise a UserWarning.
    """
    _SIGNATURE.bind(source, **keywords)  # so that a mistyped keyword gets the usual TypeError
    run = fit_quietly(source, **keywords)
    data = scenario_of(run).data
    if left_out := data.skipped_rows + (data.table.summaries if data.table else 0):
        reasons = " ".join(data_notes(scenario_of(run)))
        warnings.warn(f"The fit leaves out {ROW.counted(left_out)}. {reasons}", stacklevel=2)
    return run


def fit_quietly(
    source: Source,
    *,
    k: int | Sequence[int] | None = None,
    restarts: int | None = None,
    iterations: int | None = None,
    no_guard: bool | None = None,
    **keywords: Any,
) -> ReportedRun:
    """Do what `fit` does, for a caller that shows the run's warnings itself."""
    if getattr(k, "ndim", 0) == 1:  # a numpy or pandas range is no Sequence
        k = np.asarray(k).tolist()
    options = Options(
        k=None if isinstance(k, Sequence) else k,
        guard=None if no_guard is None else not no_guard,
        **keywords,
    )
    if iterations is not None:
        iterations = require_whole("The number of iterations", iterations, 0)
    found = search(source, options, k if isinstance(k, Sequence) else None, restarts, iterations)
    run = reported(found, hidden_file_note(source))
    run.seek(2 * (history_of(run).end().iteration if iterations is None else iterations))
    if (departure := history_of(run).states[-1].departure) and departure.breakdown:
        run.seek(2 * departure.broke_at)
    return run


def _with_every_keyword(written: Signature) -> Signature:
    """For `help(fit)` and for editors: the declared options in place of **keywords."""
    *own, _ = written.parameters.values()
    declared = (
        Parameter(key, Parameter.KEYWORD_ONLY, default=0 if key == "seed" else None)
        for key in OPTIONS
        if key not in ("k", "guard")
    )
    return written.replace(parameters=[*own, *declared])


_SIGNATURE = fit.__signature__ = _with_every_keyword(signature(fit_quietly))  # type: ignore[attr-defined]


def open_window(source: Source | ScenarioRun | None = None, *, animate: bool = True) -> "Window":
    """Show the window on a run, or on anything `fit` takes, and return without blocking."""
    if isinstance(source, ScenarioRun):  # the window works out the next step unasked
        scenario_of(source).data.sample.require_enough_to_refit()
    require_desktop(source)
    from emstudio.ui.application import show_window

    window = show_window(source, animate)
    host.run_qt_between_prompts()
    return window


def require_desktop(source: object) -> None:
    """Call before Qt is imported. A mistyped source is the likelier fault, so it comes first."""
    if isinstance(source, str | PathLike):
        locate(source)
    if obstacle := desktop.obstacle() or host.obstacle():
        raise DesktopError(obstacle)
