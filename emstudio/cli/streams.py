"""How the command line's output is encoded."""

import io
import os
import sys


def prepare_streams() -> None:
    """Files and pipes get UTF-8. Windows would give them a code page that has no θ or ℓ."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")
