"""ℓ as a score on a scale that holds still."""

from dataclasses import dataclass

PARTS: tuple[str, ...] = ()


@dataclass(frozen=True)
class Challenge:
    """The ℓ that a lesson's page began with, and any that its task asks for."""

    start: float
    goal: float | None = None
