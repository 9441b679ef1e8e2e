"""Scenario folders and .emstudio files: scenario.toml beside data.csv, zipped or not."""

import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import tomli_w
from numpy.typing import NDArray

from emstudio.data.archive import open_zip
from emstudio.data.cells import is_missing, is_number
from emstudio.data.files import read_bytes, replacing, table_from_bytes
from emstudio.data.reading import Reading, require_size
from emstudio.data.writing import write_columns
from emstudio.errors import InputError, located
from emstudio.models.declaration import TRUTH, Holds, Role
from emstudio.models.parameters import Progress, quietly
from emstudio.scenarios.description import describe, parse_description, scenario_from
from emstudio.scenarios.scenario import Scenario

SUFFIX = ".emstudio"
DESCRIPTION, DATA = "scenario.toml", "data.csv"
LESSON = "lesson/"
"""The folder for a lesson and its own scenario, where what is saved has been edited."""
MEMBERS = (DESCRIPTION, DATA, LESSON + DESCRIPTION, LESSON + DATA)
MOST_DESCRIPTION_BYTES = 10**7


def is_scenario(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == SUFFIX


def read_scenario(path: Path, progress: Progress = quietly) -> Scenario:
    with located(str(path) if path.is_dir() else path.name):
        members = _from_folder(path) if path.is_dir() else _from_zip(path)
        scenario = _read(members, "", path.resolve().stem, progress)
        if scenario.lesson is None and LESSON + DESCRIPTION in members:
            lesson = _read(members, LESSON, scenario.title, progress).lesson
            scenario = replace(scenario, lesson=lesson)
        return scenario


def save_scenario(scenario: Scenario, path: Path, progress: Progress = quietly) -> None:
    """With the scenario's own position, view and shown columns."""
    lesson = scenario.lesson
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        if lesson and not _is_unedited(scenario, lesson.scenario):
            _write(archive, LESSON, replace(lesson.scenario, lesson=lesson), progress)
            _write(archive, "", scenario, progress, with_pages=False)
        else:
            _write(archive, "", scenario, progress)


def _read(members: dict[str, bytes], folder: str, title: str, progress: Progress) -> Scenario:
    description, data = folder + DESCRIPTION, folder + DATA
    with located(description):
        if len(members[description]) > MOST_DESCRIPTION_BYTES:
            raise InputError("It is larger than 10 MB.")
        described = parse_description(members[description])
    with located(data):
        if data not in members:
            raise InputError("It is missing.")
        # Where the symbols are listed, a column's name might pass for one of them.
        reading = Reading(header=1 if "symbols" in described else None)
        table = table_from_bytes(DATA, members[data], reading, progress)
    return scenario_from(described, table, title)


def _is_unedited(scenario: Scenario, original: Scenario) -> bool:
    moved = replace(original, view=scenario.view, position=scenario.position, shown=scenario.shown)
    alone = replace(scenario, lesson=None)  # as the original is, or their formats could differ
    return scenario.data is original.data and describe(alone, {}, ()) == describe(moved, {}, ())


def _write(
    archive: zipfile.ZipFile,
    folder: str,
    scenario: Scenario,
    progress: Progress,
    with_pages: bool = True,
) -> None:
    data, sample, labels = scenario.data, scenario.data.sample, scenario.data.labels
    values, others = scenario.declared.values, dict[Role, tuple[str, NDArray[Any]]]()
    in_cells = replace(
        sample,
        symbols=tuple(map(_as_cells, sample.symbols)),
        levels={key: _as_level_cells(names) for key, names in sample.levels.items()},
    )
    for role in scenario.declared.roles:
        if role.key in sample.beside and role.key not in data.constants:
            others[role] = data.title_of(role), in_cells.role_as_written(role.key)
    label_cells: tuple[str, ...] = ()
    if labels and (labels.codes >= 0).any():
        label_cells = _as_cells(labels.names)
        others[TRUTH] = labels.column or TRUTH.header, np.array([*label_cells, ""])[labels.codes]
    plain = [f"{values.header} {at + 1}" for at in range(sample.width)]
    plain = [values.header] if sample.width == 1 else plain
    titles = [*(data.columns or plain), *(title for title, _ in others.values())]
    if data.log or not _read_back_as_written(tuple(titles), numbers_too=False):
        titles = [*plain, *(role.header for role in others)]
    headers: dict[str, str | list[str]] = {
        values.key: titles[0] if sample.width == 1 else titles[: sample.width],
        **{role.key: title for role, title in zip(others, titles[sample.width :], strict=True)},
    }
    listed = in_cells.symbols if values.holds is Holds.SYMBOLS else ()
    described = describe(scenario, headers, label_cells, listed)
    if scenario.lesson and with_pages:
        described["lesson"] = scenario.lesson.written
    text = tomli_w.dumps(described)
    archive.writestr(folder + DESCRIPTION, text.encode(errors="replace"))
    columns = [*in_cells.as_written(), *(cells for _, cells in others.values())]
    with archive.open(folder + DATA, "w") as member:
        # A gap whose cells were all empty would be read back as a blank line, and passed over.
        write_columns(member, titles, columns, progress, "NA" if sample.gaps.any() else "")
    require_size(
        len(sample), size=archive.getinfo(folder + DATA).file_size + MOST_DESCRIPTION_BYTES
    )


def _as_cells(names: tuple[str, ...]) -> tuple[str, ...]:
    """Labels or symbols as they are, or else their numbers."""
    if _read_back_as_written(names, numbers_too=True):
        return names
    return tuple(str(number + 1) for number in range(len(names)))


def _as_level_cells(names: tuple[str, ...]) -> tuple[str, ...]:
    """Names such as P-01 and 2024/03 are kept too, as scenario.toml has no list of these."""
    is_plain = all(re.fullmatch(r"\w[\w :/-]*", name) for name in names)
    return names if is_plain else _as_cells(names)


def _read_back_as_written(texts: tuple[str, ...], numbers_too: bool) -> bool:
    """Reading tidies and guesses, so anything unusual is kept in scenario.toml instead."""
    return len({text.casefold() for text in texts}) == len(texts) and all(
        re.fullmatch(r"\w+(?: \w+)*", text)
        and not is_missing(text)
        and (numbers_too or not is_number(text))
        for text in texts
    )


def _from_folder(folder: Path) -> dict[str, bytes]:
    members = {}
    for name in MEMBERS if (folder / LESSON / DESCRIPTION).exists() else MEMBERS[:2]:
        with located(name):
            members[name] = read_bytes(folder / name)
    return members


def _from_zip(path: Path) -> dict[str, bytes]:
    with open_zip(io.BytesIO(read_bytes(path))) as archive:
        names = archive.namelist()
        # Zipping a folder by hand puts everything one level down.
        found = sorted((name for name in names if PurePosixPath(name).name == DESCRIPTION), key=len)
        if not found:
            raise InputError(f"There is no {DESCRIPTION} in it, so it is no EM Studio file.")
        folder = found[0].removesuffix(DESCRIPTION)
        return {
            member: archive.read(folder + member) for member in MEMBERS if folder + member in names
        }
