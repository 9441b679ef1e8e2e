"""From a file's bytes to a table, whatever kind of file it is."""

import codecs
from dataclasses import replace
from pathlib import Path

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
