"""Reading a scenario folder: scenario.toml beside data.csv. docs/scenarios.md has the format."""

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from emstudio.data.csv_file import read_csv, read_text
from emstudio.engine.starts import read_values
from emstudio.errors import InputError, located, require_choice
from emstudio.models.parameters import Progress, freeze
from emstudio.scenarios.options import Options, scenario_for
from emstudio.scenarios.scenario import UNLABELLED, VIEWS, Noun, Scenario, Words

FORMAT = 1
DESCRIPTION = "scenario.toml"

_KIND_NAMES = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list of texts",
    dict: "a table",
}
_KEYS: dict[str, dict[str, tuple[type, ...]]] = {
    "": {
        "format": (int,),
        **dict.fromkeys(("title", "summary", "credit", "view"), (str,)),
        **dict.fromkeys(("model", "start", "truth", "words"), (dict,)),
    },
    "model": {
        **dict.fromkeys(
            ("family", "column", "init", "stop", "truth", "counts", "covariance"), (str,)
        ),
        **dict.fromkeys(("k", "seed", "max_iterations"), (int,)),
        "trials": (int, str),
        "fix": (list,),
        "tol": (float, int),
        **dict.fromkeys(("guard", "hard"), (bool,)),
    },
    "words": {"value": (str,), **dict.fromkeys(("observation", "component", "names"), (list,))},
}


def read_description(folder: Path) -> dict[str, Any]:
    with located(str(folder / DESCRIPTION)):
        try:
            described = tomllib.loads(read_text(folder / DESCRIPTION))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{error}.") from None
        version = described.get("format")
        if isinstance(version, int) and version > FORMAT:
            raise InputError(f"Format {version} needs a newer EM Studio; this one reads {FORMAT}.")
        if version != FORMAT:
            raise InputError(f"The file must begin with the line: format = {FORMAT}")
        for section, kinds in _KEYS.items():
            _check_keys(described.get(section, {}) if section else described, section, kinds)
    return described


def read_folder(folder: Path, progress: Progress | None = None) -> Scenario:
    described = read_description(folder)
    with located(str(folder)):
        options = Options(**described.get("model", {}), start=described.get("start"))
        scenario = scenario_for(read_csv(folder / "data.csv", progress), options)
        view = described.get("view", VIEWS[0])
        require_choice("view", view, VIEWS)
        if "truth" in described:
            with located("[truth]"):
                scenario = _with_truth(scenario, dict(described["truth"]))
        return replace(
            scenario,
            view=view,
            title=described.get("title", folder.resolve().name),
            summary=described.get("summary", ""),
            credit=described.get("credit", ""),
            words=_read_words(described.get("words", {}), scenario),
        )


def _with_truth(scenario: Scenario, given: dict[str, Any]) -> Scenario:
    labels = scenario.data.labels
    if labels is None:
        raise InputError('Name the column of true labels in [model]: truth = "COLUMN".')
    order = given.pop("labels", None)
    if not isinstance(order, list) or sorted(map(str, order)) != sorted(labels.names):
        raise InputError(f"labels must list these, in any order: {', '.join(labels.names)}.")
    values = read_values(given, [replace(it, shared=False) for it in scenario.model.specs])
    for spec in scenario.model.specs:
        if len(values.get(spec.name, ())) != len(order):
            raise InputError(f"{spec.name} needs a value for each of the {len(order)} labels.")
    names = tuple(map(str, order))
    codes = np.array([*map(names.index, labels.names), UNLABELLED])[labels.codes]
    data = replace(scenario.data, labels=replace(labels, names=names, codes=codes))
    return replace(scenario, data=data, truth=freeze(values))


def _check_keys(table: dict[str, Any], section: str, kinds: dict[str, tuple[type, ...]]) -> None:
    where = f" in [{section}]" if section else ""
    for key, value in table.items():
        require_choice(f"key{where}", key, kinds)
        not_texts = isinstance(value, list) and not all(isinstance(item, str) for item in value)
        if type(value) not in kinds[key] or not_texts:
            wanted = " or ".join(_KIND_NAMES[kind] for kind in kinds[key])
            raise InputError(f"{key}{where} must be {wanted}.")


def _read_words(given: dict[str, Any], scenario: Scenario) -> Words:
    words = dict(given)
    for key in given.keys() - {"value", "names"}:
        if len(given[key]) != 2:
            raise InputError(f'{key} in [words] needs a singular and a plural: ["coin", "coins"].')
        words[key] = Noun(*given[key])
    words["names"] = names = tuple(given.get("names", ()))
    if names and not len(names) == len(set(names)) == scenario.k:
        raise InputError(f"names in [words] must be {scenario.k} different names.")
    return replace(scenario.words, **words)
