"""The files inside a scenario's folder, or inside its .emstudio file. None outside can be had."""

import io
import re
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from emstudio.data.archive import open_zip
from emstudio.data.files import read_bytes
from emstudio.errors import InputError

DESCRIPTION, DATA = "scenario.toml", "data.csv"
_STEP = r"\w(?:[\w .-]*\w)?"


def leads_inwards(name: str) -> bool:
    """Whether it is a plain relative path on every system: no .., drive or backslash."""
    return len(name) <= 200 and re.fullmatch(rf"{_STEP}(?:/{_STEP})*", name) is not None


class Package(ABC):
    """Members are named by their paths from the top scenario.toml, with / between the steps."""

    @abstractmethod
    def has(self, name: str) -> bool: ...

    @abstractmethod
    def size(self, name: str) -> int:
        """In bytes, without reading it."""

    @abstractmethod
    def read(self, name: str) -> bytes: ...

    @abstractmethod
    def names_in(self, folder: str) -> list[str]: ...


@contextmanager
def open_package(path: Path) -> Iterator[Package]:
    if path.is_dir():
        yield _Folder(path)
    else:
        with open_zip(io.BytesIO(read_bytes(path))) as archive:
            yield _Zip(archive)


class _Folder(Package):
    def __init__(self, top: Path) -> None:
        self._top = top.resolve()

    def has(self, name: str) -> bool:
        """A link that leads out of the folder is not followed."""
        path = self._top / name
        return leads_inwards(name) and path.is_file() and path.resolve().is_relative_to(self._top)

    def size(self, name: str) -> int:
        return (self._top / name).stat().st_size

    def read(self, name: str) -> bytes:
        return read_bytes(self._top / name)

    def names_in(self, folder: str) -> list[str]:
        names = (f"{folder}{path.name}" for path in (self._top / folder).glob("*"))
        return sorted(filter(self.has, names))


class _Zip(Package):
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._names = archive, set(archive.namelist())
        found = [name for name in archive.namelist() if PurePosixPath(name).name == DESCRIPTION]
        if not found:
            raise InputError(f"There is no {DESCRIPTION} in it, so it is no EM Studio file.")
        # Zipping a folder by hand puts everything one level down.
        self._top = min(found, key=len).removesuffix(DESCRIPTION)

    def has(self, name: str) -> bool:
        return leads_inwards(name) and self._top + name in self._names

    def size(self, name: str) -> int:
        return self._archive.getinfo(self._top + name).file_size

    def read(self, name: str) -> bytes:
        if not self.has(name):
            raise InputError("It is missing.")
        return self._archive.read(self._top + name)

    def names_in(self, folder: str) -> list[str]:
        names = (name.removeprefix(self._top) for name in self._names)
        return sorted(name for name in names if name.startswith(folder) and self.has(name))
