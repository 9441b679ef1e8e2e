"""What a typed model's text leaves open, and what the user has said of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

Value = TypeVar("Value", bool, int, str)
Answers = Mapping[str, bool | int | str]
"""The user has given these, by the labels of their entries."""


@dataclass(frozen=True)
class Entry:
    """A tick, a whole number from `least` to `most`, or a text."""

    label: str
    value: bool | int | str
    least: int = 0
    most: int = 0


class Entries:
    """Answers each question as the user did, or else as usual, and lists those that were put."""

    def __init__(self, answers: Answers) -> None:
        self._answers = answers
        self.asked: list[Entry] = []
        self.is_complete = False
        """No further question would have followed, even if a mistake did."""

    def ask(self, label: str, usual: Value) -> Value:
        given = self._answers.get(label)
        value = given if isinstance(given, type(usual)) else usual
        self.asked.append(Entry(label, value))
        return value

    def ask_whole(self, label: str, usual: int, least: int, most: int) -> int:
        value = min(max(self.given(label) or usual, least), most)
        self.asked.append(Entry(label, value, least, most))
        return value

    def given(self, label: str) -> int:
        """Return the whole number that the user gave, or else 0."""
        given = self._answers.get(label)
        return given if isinstance(given, int) else 0


def how_many(name: str) -> str:
    """Return the label of the entry for the number of a variable's values."""
    return f"Values of {name}"
