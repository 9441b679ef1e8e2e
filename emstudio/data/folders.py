"""Writing a folder whole or not at all, with file names that every system takes."""

import re
import shutil
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from emstudio.data.replacing import rename, told
from emstudio.errors import InputError

DRAFT = "unfinished"
LONGEST_STEM = 100
"""In bytes. Windows limits the whole path."""
_OF_THE_SYSTEM = (".DS_Store", "Thumbs.db", "desktop.ini")
_DEVICE = re.compile(r"(?i)(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)")


def file_stems(texts: Iterable[str]) -> list[str]:
    """One for each, all different even where case and the spelling of accents count for nothing."""
    stems: dict[str, str] = {}
    for text in texts:
        stem = _safe(text)
        tries = (f"{stem} ({number})" if number > 1 else stem for number in count(1))
        stem = next(each for each in tries if _folded(each) not in stems)
        stems[_folded(stem)] = stem
    return list(stems.values())


def _safe(text: str) -> str:
    """At the front, a dot would hide the file, and the other marks read as options or formulas."""
    stem = re.sub(r'[\0-\x1f<>:"/\\|?*]|^[-.=+@~]+', "_", text.strip())
    stem = stem.encode()[:LONGEST_STEM].decode(errors="ignore").rstrip(". ")
    return f"_{stem}" if not stem or _DEVICE.match(stem) else stem


def _folded(stem: str) -> str:
    return unicodedata.normalize("NFKD", stem.upper().casefold())


def require_vacant(folder: Path) -> None:
    with told(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Choose a new or an empty folder.")
        found = sorted(entry.name for entry in folder.iterdir()) if folder.exists() else []
    if found := [name for name in found if name not in _OF_THE_SYSTEM]:
        raise InputError(
            f"{folder} already holds files, such as {found[0]!r}. Choose a new or an empty folder."
        )


@contextmanager
def filling(folder: Path) -> Iterator[Path]:
    """Gives a draft to write in. Its contents move into `folder` at the very end, or none do."""
    require_vacant(folder)
    draft = folder / DRAFT
    with told(folder), ExitStack() as undo:
        missing = [above for above in (folder, *folder.parents) if not above.exists()]
        for path in reversed(missing):
            path.mkdir(exist_ok=True)
            undo.callback(_remove_if_empty, path)
        draft.mkdir()
        undo.callback(_remove, draft)
        yield draft
        for entry in list(draft.iterdir()):
            rename(entry, folder / entry.name)
            undo.callback(_remove, folder / entry.name)
        undo.pop_all()
    _remove(draft)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
