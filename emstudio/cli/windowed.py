"""Showing what a command prints when it has no console, as in `EM Studio.exe` or pythonw."""

import ctypes
import io
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout

MOST_CHARACTERS = 2000
_WARNING, _INFORMATION, _IN_FRONT = 0x30, 0x40, 0x10000


def with_message_box(command: Callable[[], int]) -> int:
    """Shows its answer, or why it failed. Remarks on the way to success open no box."""
    with redirect_stdout(io.StringIO()) as answer, redirect_stderr(io.StringIO()) as complaint:
        try:
            status = command()
        except SystemExit as stop:  # from argparse
            status = int(stop.code or 0)
    text = (complaint if status else answer).getvalue().strip().removeprefix("emstudio: ")
    if len(text) > MOST_CHARACTERS:
        text = f"{text[:MOST_CHARACTERS]}…"
    if text:
        show(text, _WARNING if status else _INFORMATION)
    return status


def show(text: str, icon: int) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "EM Studio", icon | _IN_FRONT)
