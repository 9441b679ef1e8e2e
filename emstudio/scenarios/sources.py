"""Finding what a SOURCE means: a built-in scenario, a saved one, a data file or an array."""

import tomllib
from dataclasses import dataclass, replace
from enum import Enum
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
from emstudio.scenarios.scenario import Lesson, Scenario
from emstudio.scenarios.storage import (
    BUILT_IN,
    built_in_names,
    is_scenario,
    names_to_offer,
    read_scenario,
)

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
    """It is empty if the scenario has no lesson."""
    goal: str
    """What a student will be able to do after the lesson."""
    number: int | None
    """The lessons of the paths are numbered through, and no others have a number."""
    edition: int
    """It changes with the lesson's text, after which a page's number may mean another page."""


class ShelfKind(Enum):
    """Says how a shelf is taken. The top of course.toml describes each kind."""

    PATH = "path"
    STORIES = "stories"
    ELECTIVES = "electives"
    BOOKS = "books"


@dataclass(frozen=True)
class Shelf:
    """Scenarios that are listed together, under a heading."""

    title: str
    sentence: str
    kind: ShelfKind
    listings: tuple[Listing, ...]
    to_explore: tuple[Listing, ...]
    """These have no lesson."""

    def level_of(self, story: Listing) -> str:
        """Say how hard a story is, by the third of the shelf in which it stands."""
        return ("Easy", "Middling", "Hard")[3 * self.listings.index(story) // len(self.listings)]


@cache
def shelves() -> tuple[Shelf, ...]:
    """Read the shelves of course.toml, in order, without the empty ones."""
    found, number = [], 0
    for shelf in tomllib.loads((BUILT_IN / "course.toml").read_text(encoding="utf-8"))["shelf"]:
        kind, names = ShelfKind(shelf["kind"]), shelf.get("scenarios", [])
        listed = [_listing(name) for name in names]
        lessons, others = [it for it in listed if it.lesson], [it for it in listed if not it.lesson]
        if kind is ShelfKind.PATH:
            lessons = [replace(it, number=at) for at, it in enumerate(lessons, number + 1)]
            number += len(lessons)
        if names or kind is ShelfKind.BOOKS:
            found.append(Shelf(shelf["title"], shelf["sentence"], kind, (*lessons,), (*others,)))
    return tuple(found)


def _listing(name: str) -> Listing:
    text = (BUILT_IN / name / DESCRIPTION).read_bytes()
    described = parse_description(text.partition(b"[[lesson.page]]")[0])
    lesson = described.get("lesson", {})
    title, goal = lesson.get("title", ""), lesson.get("goal", "")
    return Listing(name, described["title"], described["summary"], title, goal, None, crc32(text))


def built_in() -> tuple[Listing, ...]:
    """List the scenarios that have a lesson, in teaching order."""
    return tuple(listing for shelf in shelves() for listing in shelf.listings)


def listing_of(lesson: Lesson) -> Listing | None:
    """Find the built-in lesson that this is, by its titles."""
    titles = not lesson.is_lecture and (lesson.scenario.title, lesson.title)
    return next((it for it in built_in() if (it.title, it.lesson) == titles), None)


def shelf_of(listing: Listing) -> Shelf:
    return next(shelf for shelf in shelves() if listing in shelf.listings)


def neighbour(listing: Listing, by: int) -> Listing | None:
    """Return the lesson `by` places on. One path leads to the next, and other shelves just end."""
    paths = [it for it in built_in() if it.number]
    line = paths if listing.number else shelf_of(listing).listings
    at = line.index(listing) + by
    return line[at] if 0 <= at < len(line) else None


def locate(source: str | PathLike[str]) -> Path:
    """A folder or a file. A built-in name wins over a file of that name."""
    if isinstance(source, str) and source in built_in_names():
        return BUILT_IN / source
    path = Path(source)
    try:
        found = source != "" and path.exists()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    if not found:
        raise InputError(
            f"There is no file or scenario {str(source)!r}. The scenarios are: {names_to_offer()}."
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
