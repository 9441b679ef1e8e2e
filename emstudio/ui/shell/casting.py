"""Which panels are wanted: at a desk, in a hall, or on a lesson's stage."""

from dataclasses import dataclass, replace

from emstudio.explain.core.emphasis import NO_EMPHASIS, Emphasis
from emstudio.explain.views.card import NO_FOCUS, heading_for
from emstudio.explain.views.pictures import STEPS, SUBJECTS
from emstudio.explain.views.score import Challenge
from emstudio.ui.panels.panel import Scene

SIDE = ("explanation", "parameters")
TRACES = ("likelihood", "trace")


@dataclass(frozen=True)
class Stage:
    """What a lesson's page asks to be in sight."""

    panels: tuple[str, ...]
    """An older page names none, and gets those of its view."""
    view: str
    emphasis: Emphasis = NO_EMPHASIS
    challenge: Challenge | None = None
    is_empty: bool = False

    @property
    def has_steps(self) -> bool:
        return STEPS in self.panels or not (self.panels or self.is_empty)

    def named_for(self, view: str, scene: Scene) -> set[str]:
        """Empty if the reader has gone to another view, or edited the data beyond them."""
        scenario, keys = scene.snapshot.scenario, set(self.panels) - {STEPS}
        suit = all(SUBJECTS[key].suits(scenario) for key in keys)
        return keys if view == self.view and suit else set()

    def dressing(self, scene: Scene, pointed_part: str) -> Scene:
        """While the reader points at the name of one part, only that is lit."""
        lit = frozenset([pointed_part]) if pointed_part else self.emphasis.lit
        emphasis = replace(self.emphasis, lit=lit)
        return replace(scene, emphasis=emphasis, challenge=self.challenge, is_staged=True)


def for_the_hall(keys: set[str], scene: Scene, wants_working: bool, table_fits: bool) -> set[str]:
    """The picture alone, unless the card has something to say."""
    is_pointed_at = scene.selected != NO_FOCUS and not scene.selected.is_asked_about
    warns = scene.snapshot.has_ended and heading_for(scene.snapshot).warnings
    if not (wants_working or is_pointed_at or warns):
        return keys - {*TRACES, *SIDE}
    return keys - {*TRACES, *([] if table_fits else ["parameters"])}
