"""A run's numbers as CSV files."""

import codecs
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emstudio.data.files import replacing
from emstudio.data.writing import write_columns
from emstudio.engine.state import State
from emstudio.models.parameters import Parameters, Progress, quietly
from emstudio.scenarios.scenario import Scenario


def export_data(
    scenario: Scenario, theta: Parameters, path: Path, progress: Progress = quietly
) -> None:
    """The rows that were fitted, with their responsibilities under `theta`."""
    data, sample, labels = scenario.data, scenario.data.sample, scenario.data.labels
    columns: list[tuple[str, NDArray[Any] | None]] = [
        (data.column if data.column and not data.log else scenario.words.value, sample.values),
        (data.trials if isinstance(data.trials, str) else "trials", sample.trials),
        (data.counts or "count", sample.counts),
    ]
    if labels:
        columns.append((labels.column or "label", np.array([*labels.names, ""])[labels.codes]))
    shares = scenario.model.posterior(theta).T
    columns += [
        (f"responsibility of {name}", r) for name, r in zip(scenario.names, shares, strict=True)
    ]
    _write(path, columns, progress)


def export_history(
    scenario: Scenario, states: Sequence[State], path: Path, progress: Progress = quietly
) -> None:
    columns: list[tuple[str, NDArray[Any] | None]] = [
        (name, np.array([getattr(state, name) for state in states], float))
        for name in ("iteration", "log_likelihood", "lower_bound")
    ]
    for spec in scenario.model.specs:
        values = np.array([state.parameters[spec.name] for state in states]).T
        columns += [
            (f"{spec.name} of {who}", it) for who, it in zip(scenario.names, values, strict=True)
        ]
    _write(path, columns, progress)


def _write(path: Path, columns: list[tuple[str, NDArray[Any] | None]], progress: Progress) -> None:
    kept = [(header, column) for header, column in columns if column is not None]
    headers = [header for header, _ in kept]
    texts = [
        *headers,
        *(it for _, column in kept if column.dtype.kind == "U" for it in np.unique(column)),
    ]
    with replacing(path) as file:
        if not "".join(texts).isascii():
            file.write(codecs.BOM_UTF8)  # or Excel would take it for a legacy code page
        write_columns(file, headers, [column for _, column in kept], progress)
