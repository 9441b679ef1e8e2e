"""Finding what a SOURCE means: a built-in scenario, a saved one, a data file or an array."""

from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from pathlib import Path
from zlib import crc32

from numpy.typing import ArrayLike

from emstudio.data.files import read_table
from emstudio.data.reading import Reading
from emstudio.errors import InputError
from emstudio.scenarios.configuring import scenario_for, with_options
from emstudio.scenarios.description import parse_description
from emstudio.scenarios.frames import as_read
from emstudio.scenarios.options import Options
from emstudio.scenarios.package import DESCRIPTION
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.storage import BUILT_IN, built_in_names, is_scenario, read_scenario

Source = str | PathLike[str] | ArrayLike
OPENING_SCENARIO = "graders"
FIRST_LAUNCH_SCENARIO = "two-gaussians"
"""For someone who has never seen the app: its first steps visibly move."""


@dataclass(frozen=True)
class Listing:
    """A built-in scenario's entry in a list: its name, title, summary and lesson's title."""

    name: str
    title: str
    summary: str
    lesson: str
    goal: str
    """What a student will be able to do after the lesson."""
    is_core: bool
    """The core lessons tell one story, in order. The others can be taken in any order."""
    edition: int
    """It changes with the lesson's text, after which a page's number may mean another page."""


@dataclass(frozen=True)
class Shelf:
    """Scenarios that are listed together, under a heading."""

    title: str
    listings: tuple[Listing, ...]
    is_path: bool = False
    """They are numbered, to be taken in order."""


@cache
def built_in() -> tuple[Listing, ...]:
    """Those that have a lesson, in teaching order. In order.txt a blank line ends the core path."""
    core, _, electives = (BUILT_IN / "order.txt").read_text(encoding="utf-8").partition("\n\n")
    names = [*core.split(), *electives.split()]
    texts = {name: (BUILT_IN / name / DESCRIPTION).read_bytes() for name in names}
    described = {
        name: parse_description(text.partition(b"[[lesson.page]]")[0])
        for name, text in texts.items()
    }
    return tuple(
        Listing(
            name,
            description["title"],
            description["summary"],
            description["lesson"]["title"],
            description["lesson"].get("goal", ""),
            name in core.split(),
            crc32(texts[name]),
        )
        for name, description in described.items()
    )


def shelves() -> tuple[Shelf, ...]:
    """In the order in which the gallery and the menu show them."""
    core = tuple(listing for listing in built_in() if listing.is_core)
    electives = tuple(listing for listing in built_in() if not listing.is_core)
    return Shelf("The core path", core, is_path=True), Shelf("Electives, in any order", electives)


def locate(source: str | PathLike[str]) -> Path:
    """A folder or a file. A built-in name wins over a file of that name."""
    names = built_in_names()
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


def load(source: Source, options: Options, only_scored: bool = False) -> Scenario:
    """`only_scored` is as for `scenario_for`."""
    path = locate(source) if isinstance(source, str | PathLike) else None
    if path and not is_scenario(path):
        return scenario_for(read_table(path, options.reading), options, only_scored=only_scored)
    reading = options.reading if path else replace(options.reading, missing=(), transpose=False)
    if given := [key for key, value in vars(reading).items() if value != getattr(Reading, key)]:
        raise InputError(f"--{given[0]} is for data files.")
    if path:
        return with_options(read_scenario(path), options)
    return scenario_for(*as_read(source, options), only_scored=only_scored)


def hidden_file_note(source: Source) -> str:
    """Return a note if `source` means a built-in scenario, though the user has such a file too."""
    if not (isinstance(source, str) and source in built_in_names()):
        return ""
    is_there = Path(source).is_file() or Path(source, DESCRIPTION).is_file()
    note = (
        f"This is the built-in scenario {source}. For your own file of that name, write ./{source}."
    )
    return note if is_there and not (BUILT_IN / source).samefile(source) else ""
