"""From a file's bytes to a table, whatever kind of file it is; and writing files safely."""

import codecs
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from emstudio.data.foreign import refuse_foreign
from emstudio.data.packed import unpacked
from emstudio.data.reading import MOST_BYTES, Reading, require_size
from emstudio.data.table import Origin, Table
from emstudio.data.text import every_row_of, table_from_text
from emstudio.data.workbook import SIGNATURES, table_from_workbook
from emstudio.errors import InputError, located
from emstudio.models.parameters import Progress, quietly

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
RENAME_WAITS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
"""In seconds, between one try and the next."""
LEGACY_NOTE = (
    "The text is not UTF-8, and was read as Windows-1252. If names look wrong, choose its encoding."
)


def read_table(path: Path, reading: Reading, progress: Progress = quietly) -> Table:
    with located(path.name):
        inner_name, raw, notes = unpacked(path.name, read_bytes(path), progress)
        refuse_foreign(inner_name, raw)
        if raw.startswith(SIGNATURES):
            table = table_from_workbook(path.name, raw, reading, progress)
        elif reading.sheet is not None:
            raise InputError("A text file has no sheets.")
        else:
            text, guessed = decode(raw, reading.encoding)
            table, notes = table_from_text(path.name, text, reading, progress), notes + guessed
    return _from(Origin.FILE, table, notes)


def table_from_bytes(name: str, raw: bytes, reading: Reading, progress: Progress) -> Table:
    """A scenario's data.csv. No row is taken for a total, or a saved run could change."""
    text, notes = decode(raw, reading.encoding)
    return _from(Origin.SCENARIO, every_row_of(name, text, reading, progress), notes)


def _from(origin: Origin, table: Table, notes: tuple[str, ...]) -> Table:
    return replace(table, origin=origin, notes=notes + table.notes)


def read_bytes(path: Path) -> bytes:
    try:
        require_size(size=path.stat().st_size)
        with path.open("rb") as file:
            raw = file.read() if path.is_file() else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read ({error.strerror}).") from None
    require_size(size=len(raw))
    return raw


def decode(raw: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding is a guess."""
    known = encoding or next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    for name, at in (("utf-16-be", 0), ("utf-16-le", 1)):
        if not known and raw[at:200:2].count(0) > len(raw[:200]) / 4:
            known = name
    try:
        return raw.decode(known or "utf-8").lstrip("\ufeff").rstrip("\x1a"), ()
    except UnicodeError as error:
        if known:
            raise InputError(
                f"The text is not valid {known.removesuffix('-sig')} ({error})."
            ) from None
    return raw.decode("cp1252", errors="replace"), (LEGACY_NOTE,)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path` and take its place at the very end, so a failure leaves it whole."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        rename(draft, target)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror or error}).") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def rename(draft: Path, target: Path) -> None:
    """On Windows a virus scanner holds a new file for a moment, and the rename then fails."""
    for wait in RENAME_WAITS:
        try:
            draft.replace(target)
        except (IsADirectoryError, FileNotFoundError):
            raise
        except OSError:
            time.sleep(wait)
        else:
            return
    draft.replace(target)
