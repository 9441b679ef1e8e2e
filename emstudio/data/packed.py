"""Taking one table out of a .gz, .bz2, .xz or .zip file, in memory."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath

from emstudio.data.archive import open_zip, undamaged
from emstudio.data.reading import require_size
from emstudio.errors import InputError
from emstudio.models.parameters import Progress

PIECE = 1 << 22
_STREAMS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh\d1AY&SY": bz2.BZ2File,
    rb"\xfd7zXZ\0": lzma.LZMAFile,
}
_OF_A_WORKBOOK = ("[Content_Types].xml", "mimetype", "content.xml", "xl/workbook.xml")
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".npz", ".mat", ".arff")


def unpacked(name: str, raw: bytes, progress: Progress) -> tuple[str, bytes, tuple[str, ...]]:
    """The table's own name and bytes, and any note. Any other file comes back as it is."""
    for signature, opener in _STREAMS.items():
        if re.match(signature, raw):
            inner = _from_stream(raw, opener, progress)
            if inner[257:262] == b"ustar":
                raise InputError("This is a tar archive. Unpack it, and open the table in it.")
            return re.sub(r"(?i)\.(gz|bz2|xz)$", "", name), inner, ()
    if raw.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with open_zip(io.BytesIO(raw)) as archive:
            if set(archive.namelist()).isdisjoint(_OF_A_WORKBOOK) and not is_npz(archive):
                return _from_zip(archive)
    return name, raw, ()


def is_npz(archive: zipfile.ZipFile) -> bool:
    return {PurePosixPath(name).suffix for name in archive.namelist()} == {".npy"}


def _from_stream(
    raw: bytes, opener: Callable[[io.BytesIO], io.BufferedIOBase], progress: Progress
) -> bytes:
    """Such a file does not say how large it will be, so the limit is checked on the way."""
    file, out = io.BytesIO(raw), io.BytesIO()
    with opener(file) as stream:
        while True:
            progress(file.tell() / len(raw))
            with undamaged():
                piece = stream.read(PIECE)
            if not piece:
                return out.getvalue()
            require_size(size=out.tell() + len(piece))
            out.write(piece)


def _from_zip(archive: zipfile.ZipFile) -> tuple[str, bytes, tuple[str, ...]]:
    files = [member for member in archive.infolist() if _is_of_the_user(member)]
    tables = [member for member in files if member.filename.lower().endswith(_TABLES)] or files
    if not tables:
        raise InputError("The zip file is empty.")
    if len(tables) > 1:
        names = ", ".join(repr(member.filename[:60]) for member in tables[:5])
        raise InputError(
            f"The zip file holds {len(tables):,} files, such as {names}. Unpack it, and open one."
        )
    (table,) = tables
    if table.flag_bits & 1:
        raise InputError("The zip file has a password. Unpack it, and open the table in it.")
    notes = (f"Read {table.filename!r} from the zip file.",) if len(files) > 1 else ()
    with archive.open(table) as member:
        return PurePosixPath(table.filename).name, member.read(table.file_size), notes


def _is_of_the_user(member: zipfile.ZipInfo) -> bool:
    """Not a folder, or one of the files that macOS and Windows add."""
    path = PurePosixPath(member.filename)
    is_added = "__MACOSX" in path.parts or path.name.startswith((".", "Thumbs.db", "desktop.ini"))
    return not member.filename.endswith("/") and not is_added
