"""A run's numbers as CSV files."""

import codecs
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emstudio.data.replacing import replacing
from emstudio.data.table import Origin
from emstudio.data.writing import write_columns
from emstudio.engine.state import State
from emstudio.explain.core.parameter_table import layout_for, slot_title
from emstudio.explain.kinds.registry import story_of
from emstudio.models.mixture.labels import LABELS
from emstudio.models.parameters import Parameters, Progress, quietly, value_at
from emstudio.scenarios.scenario import Scenario


def export_data(
    scenario: Scenario, theta: Parameters, path: Path, progress: Progress = quietly
) -> None:
    """The rows that were fitted, with their responsibilities under `theta` and their lines."""
    data, sample, labels = scenario.data, scenario.data.sample, scenario.data.labels
    names = data.columns if data.columns and not data.is_rescaled else scenario.value_names
    roles = (role for role in scenario.declared.roles if role.key in sample.role_keys)
    columns: list[tuple[str, NDArray[Any] | None]] = [
        *zip(names, sample.as_written(), strict=True),
        *((data.title_of(role), sample.role_as_written(role.key)) for role in roles),
    ]
    if sample.labels is not None and data.table is None:  # set by hand, and so only numbered
        names_by_row = np.array(["", *scenario.names])[np.nan_to_num(sample.labels).astype(int)]
        columns = [(at, names_by_row if at == LABELS.header else own) for at, own in columns]
    if labels:
        columns.append((labels.column or "label", np.array([*labels.names, ""])[labels.codes]))
    columns += story_of(scenario).posterior_columns(scenario, theta)
    if data.table and data.table.origin is Origin.FILE:
        columns.append((_unused("line", [header for header, _ in columns]), sample.lines))
    _write(path, columns, progress)


def export_history(
    scenario: Scenario, states: Sequence[State], path: Path, progress: Progress = quietly
) -> None:
    columns: list[tuple[str, NDArray[Any] | None]] = [
        (name, np.array([getattr(state, name) for state in states], float))
        for name in ("iteration", "log_likelihood", "lower_bound")
    ]
    if scenario.prior:
        columns.append(("log_prior", np.array([state.expectation.log_prior for state in states])))
    for slot in layout_for(scenario).slots:
        values = np.array([value_at(state.parameters, slot) for state in states])
        columns.append((slot_title(scenario, slot, shared_too=False), values))
    _write(path, columns, progress)


def _unused(header: str, others: Sequence[str]) -> str:
    while header in map(str.casefold, others):
        header = f"source {header}"
    return header


def _write(path: Path, columns: list[tuple[str, NDArray[Any] | None]], progress: Progress) -> None:
    kept = [(header, column) for header, column in columns if column is not None]
    headers = [header for header, _ in kept]
    texts = [
        *headers,
        *(text for _, column in kept if column.dtype.kind == "U" for text in np.unique(column)),
    ]
    with replacing(path) as file:
        if not "".join(texts).isascii():
            file.write(codecs.BOM_UTF8)  # or Excel would take it for a legacy code page
        write_columns(file, headers, [column for _, column in kept], progress)
