"""The errors that are shown to users as they are."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Data or settings that cannot be used. The message names the cause and the place."""


class DesktopError(RuntimeError):
    """This computer cannot show the window. The message says what is missing."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)  # the same error, as a kind of it may carry more
        raise


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    known = list(choices)
    if not isinstance(value, str) or value not in known:
        raise InputError(f"Unknown {what} {value!r}. Choose from: {', '.join(known)}.")


def require_whole(what: str, value: object, low: int, high: int | None = None) -> int:
    if not isinstance(value, bool) and hasattr(value, "__index__"):
        number: int = value.__index__()
        if number >= low and (high is None or number <= high):
            return number
    span = f"of {low} or more" if high is None else f"from {low} to {high}"
    raise InputError(f"{what} must be a whole number {span}, not {value!r}.")
