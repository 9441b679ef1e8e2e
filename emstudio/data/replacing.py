"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from emstudio.errors import InputError

RENAME_WAITS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
"""In seconds, between one try and the next."""


def require_replaceable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse one of `inputs` by whatever name, a read-only file, and a place with no folder."""
    target = Path(os.path.realpath(path))
    if any(_is_same(target, source) for source in inputs):
        raise InputError(
            f"{path.name} is the source, or a part of it, and is never written over. "
            "Choose another name."
        )
    with told(path):
        target.parent.stat()
        mode = target.stat().st_mode if os.path.lexists(target) else None
    if mode is None:
        return
    if not stat.S_ISREG(mode):
        what = "a folder" if stat.S_ISDIR(mode) else "no ordinary file"
        raise InputError(f"{path} cannot be written (it is {what}).")
    # A rename would replace it whatever its permissions, and root has access to anything.
    if not (mode & stat.S_IWUSR and os.access(target, os.W_OK)):
        raise InputError(f"{path.name} is read-only. Choose another name.")


def _is_same(target: Path, other: Path) -> bool:
    try:
        return target.samefile(other)
    except OSError:  # one of them is not there yet
        return target == Path(os.path.realpath(other))


@contextmanager
def told(path: Path) -> Iterator[None]:
    """Turn a failure of the system to write at `path` into a message for the user."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror or error}).") from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path` and take its place at the very end, so a failure leaves it whole."""
    require_replaceable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with told(path):
            with draft.open("xb") as file:
                if target.exists():  # first, or a private file's words would lie open meanwhile
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            rename(draft, target)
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
