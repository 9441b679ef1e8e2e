"""Finding what a SOURCE means: a built-in scenario, a scenario folder, a data file or an array."""

from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from emstudio.data.csv_file import read_csv
from emstudio.errors import InputError
from emstudio.resource_files import RESOURCES
from emstudio.scenarios.folder import DESCRIPTION, read_description, read_folder
from emstudio.scenarios.options import Options, scenario_for, with_options
from emstudio.scenarios.scenario import Scenario

Source = str | PathLike[str] | ArrayLike
BUILT_IN = RESOURCES / "scenarios"
OPENING_SCENARIO = "graders"


@dataclass(frozen=True)
class Listing:
    name: str
    title: str
    summary: str


@cache
def built_in() -> tuple[Listing, ...]:
    """In teaching order."""
    names = (BUILT_IN / "order.txt").read_text(encoding="utf-8").split()
    described = {name: read_description(BUILT_IN / name) for name in names}
    return tuple(Listing(name, it["title"], it["summary"]) for name, it in described.items())


def locate(source: str | PathLike[str]) -> Path:
    """A scenario folder or a data file. A built-in name wins over a file of that name."""
    names = [listing.name for listing in built_in()]
    if isinstance(source, str) and source in names:
        return BUILT_IN / source
    path = Path(source)
    try:
        found = source != "" and path.exists()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    if not found:
        raise InputError(
            f"There is no file or scenario {str(source)!r}. The scenarios are: {', '.join(names)}."
        )
    return path.parent if path.name == DESCRIPTION else path


def load(source: Source, options: Options) -> Scenario:
    if not isinstance(source, str | PathLike):
        return scenario_for(source, options)
    path = locate(source)
    if path.is_dir():
        return with_options(read_folder(path), options)
    return scenario_for(read_csv(path), options)
