"""Reading zip files in memory. Nothing is ever unpacked to the disk."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from emstudio.data.reading import require_size
from emstudio.errors import InputError

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


@contextmanager
def open_zip(file: BinaryIO) -> Iterator[zipfile.ZipFile]:
    """A member gives no more than its stated size, so the limit holds for a file that lies."""
    with undamaged(), zipfile.ZipFile(file) as archive:
        require_size(size=sum(member.file_size for member in archive.infolist()))
        yield archive


@contextmanager
def undamaged() -> Iterator[None]:
    """Turns the errors of unpacking into our own message."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"The file is damaged, or is not what its name says ({error}).") from None
