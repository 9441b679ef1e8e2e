"""How far the student has come in the course, as it is kept in the settings."""

import json
from dataclasses import dataclass

from emstudio.scenarios.sources import Listing, built_in, neighbour, shelf_of
from emstudio.ui.state.preferences import Preferences

KEY = "course"
MOST_STOPS = 1000


@dataclass(frozen=True)
class LessonProgress:
    """Says how far the student has come in one lesson."""

    stop: int
    edition: int
    is_finished: bool


class CourseProgress:
    """Keeps the page last reached in each lesson, and which lessons are finished."""

    def __init__(self, preferences: Preferences) -> None:
        self._preferences = preferences

    @property
    def is_begun(self) -> bool:
        return bool(self._read())

    def is_finished(self, listing: Listing) -> bool:
        standing = self._read().get(listing.name)
        return standing is not None and standing.is_finished

    def stop_in(self, listing: Listing) -> int:
        """Return the stop to go on from. A lesson that is finished or rewritten begins again."""
        standing = self._read().get(listing.name)
        if standing is None or standing.is_finished or standing.edition != listing.edition:
            return 0
        return standing.stop

    def next_lesson(self) -> Listing | None:
        """Go on from the latest lesson, else from one left unfinished, else from the start."""
        named, read = {listing.name: listing for listing in built_in()}, self._read()
        begun = [named[name] for name in reversed(read)]
        onward = begun[:1]
        while onward and (following := neighbour(onward[-1], 1)):
            onward.append(following)
        finished = {name for name, standing in read.items() if standing.is_finished}
        beside = (it for latest in begun[:1] for it in shelf_of(latest).listings)
        in_turn = (*onward, *begun, *beside, *built_in())
        return next((it for it in in_turn if it.name not in finished), None)

    def note(self, name: str, stop: int, is_last: bool) -> None:
        standings = self._read()
        before = standings.pop(name, None)
        if is_last and stop and before is None:  # paging back from the next lesson
            return
        edition = next(listing.edition for listing in built_in() if listing.name == name)
        standings[name] = LessonProgress(
            stop, edition, is_last or bool(before and before.is_finished)
        )
        written = {name: vars(standing) for name, standing in standings.items()}
        self._preferences.set(KEY, json.dumps(written))

    def clear(self) -> None:
        self._preferences.set(KEY, "")

    def _read(self) -> dict[str, LessonProgress]:
        """Read the progress, with the latest lesson last. What is damaged counts as none."""
        try:
            written = json.loads(self._preferences.get(KEY))
            read = {name: LessonProgress(**fields) for name, fields in written.items()}
        except (ValueError, TypeError, AttributeError, RecursionError):
            return {}
        names = {listing.name for listing in built_in()}
        return {
            name: standing
            for name, standing in read.items()
            if name in names and [*map(type, vars(standing).values())] == [int, int, bool]
            if 0 <= standing.stop < MOST_STOPS
        }
