"""One go at a lesson: the seed of its numbers, the reader's answers, and how each first went."""

import secrets
from dataclasses import dataclass, field
from enum import Enum
from weakref import WeakKeyDictionary

from emstudio.explain.answers.question import Attempt
from emstudio.scenarios.scenario import Lesson
from emstudio.scenarios.sources import listing_of


class Outcome(Enum):
    """How the first try at a question went. Its value is the words in the result."""

    RIGHT = "✓ Right"
    WRONG = "✗ Missed"
    HINTED = "✗ With a hint"
    SHOWN = "✗ Shown"
    UNANSWERED = "Not answered"


def new_seed() -> int:
    return secrets.randbits(32)


@dataclass
class Sitting:
    """It keeps everything by the number of its page. An outcome never changes once it is noted."""

    seed: int
    guesses: dict[int, int] = field(default_factory=dict)
    attempts: dict[int, Attempt] = field(default_factory=dict)
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    has_ended: bool = False
    """The reader has seen the result."""

    def note_attempt(self, number: int, attempt: Attempt) -> None:
        """A text that cannot be read is no try."""
        self.attempts[number] = attempt
        if attempt.misses:
            self.outcomes.setdefault(number, Outcome.WRONG)
        elif attempt.is_shown:
            self.outcomes.setdefault(number, Outcome.SHOWN)
        elif attempt.is_solved:
            self.outcomes.setdefault(number, Outcome.HINTED if attempt.hints else Outcome.RIGHT)

    def note_guess(self, number: int, choice: int, is_right: bool) -> None:
        self.guesses[number] = choice
        self.outcomes.setdefault(number, Outcome.RIGHT if is_right else Outcome.WRONG)


class Sittings:
    """Keeps a sitting while its lesson is kept. The course's test can be left, and taken up."""

    def __init__(self) -> None:
        self._by_lesson = WeakKeyDictionary[Lesson, Sitting]()
        self._by_text: dict[str, Sitting] = {}

    def of(self, lesson: Lesson) -> Sitting:
        if lesson not in self._by_lesson:
            left = self._by_text.get(repr(lesson.written))
            self.begin(lesson, None if left is None or left.has_ended else left)
        return self._by_lesson[lesson]

    def begin(self, lesson: Lesson, sitting: Sitting | None = None) -> None:
        self._by_lesson[lesson] = sitting = sitting or Sitting(new_seed())
        if lesson.is_test and listing_of(lesson):
            self._by_text[repr(lesson.written)] = sitting
