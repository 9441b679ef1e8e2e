"""The bars and columns that may stand around a view."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Surroundings:
    """Says which bars and columns stand around the view."""

    bars: bool = True
    """The tabs are shown above the view, and the step buttons below it."""
    side: bool = True
    """The card and the parameters are shown beside it."""
    strip: bool = False
    """A single line above it names the step."""
    side_always: bool = False
    """The side is shown even beside a panel that otherwise fills the window."""
    narrator: bool = True
    """A lesson's words are shown. Without them, a page is its stage alone."""
