"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from emstudio.errors import InputError

RENAME_WAITS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
"""In seconds, between one try and the next."""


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
