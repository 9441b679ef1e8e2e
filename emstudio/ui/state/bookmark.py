"""Where the app was left, as it is kept in the settings."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from emstudio.data.reading import Reading
from emstudio.scenarios.lesson import FURTHEST_POSITION, VIEWS
from emstudio.scenarios.options import OPTIONS, Options


@dataclass(frozen=True)
class Origin:
    """Says from where the scenario on screen can be opened again."""

    source: str = ""
    """This is a built-in name or an absolute path. It is empty for pasted and made-up data."""
    stamp: str = ""
    """The file has changed if its stamp is no longer this."""
    options: dict[str, Any] = field(default_factory=dict)
    """A data file was read and fitted with these options."""

    @classmethod
    def of_file(
        cls, path: Path, options: Options | None = None, reading: Reading | None = None
    ) -> "Origin":
        options = (options or Options()).but(**asdict(reading or Reading()))
        given = {key: options[key] for key in OPTIONS if key in options}
        return cls(str(path.absolute()), stamp_of(path), given)

    @property
    def path(self) -> Path | None:
        return Path(self.source) if Path(self.source).is_absolute() else None


def stamp_of(path: Path) -> str:
    """Return a text that changes when the file does. It is empty if the file is not there."""
    try:
        files = sorted(path.glob("*.*")) if path.is_dir() else [path]
        return " ".join(
            f"{status.st_size}:{status.st_mtime_ns}" for status in map(Path.stat, files)
        )
    except (OSError, ValueError):
        return ""


@dataclass(frozen=True)
class Bookmark:
    """Names a scenario, and a place in it."""

    origin: Origin = field(default_factory=Origin)
    position: int = 0
    view: str = VIEWS[0]
    shown: tuple[int, ...] = ()
    stop: int = 0
    """The lesson is at this stop, even while it is closed."""
    in_lesson: bool = False
    shows_edit: bool = False
    """The position was in unsaved work, and means nothing without that."""
    copy: str = ""
    """Any unsaved work is in the safety copy of this name."""

    def as_text(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_text(cls, text: str) -> "Bookmark":
        """Read a bookmark. One that is damaged counts as none."""
        try:
            given = json.loads(text)
            read = cls(**given | {"origin": Origin(**given["origin"]), "shown": (*given["shown"],)})
        except (ValueError, TypeError, KeyError):
            return cls()
        is_sound = (
            _has_usual_types(read, cls())
            and _has_usual_types(read.origin, Origin())
            and all(type(column) is int for column in read.shown)
            and read.origin.options.keys() <= OPTIONS.keys()
            and read.view in VIEWS
            and 0 <= read.position <= FURTHEST_POSITION
        )
        return read if is_sound else cls()


def _has_usual_types(read: object, usual: object) -> bool:
    return all(type(value) is type(vars(usual)[key]) for key, value in vars(read).items())
