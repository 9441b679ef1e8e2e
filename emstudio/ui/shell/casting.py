"""Which panels are wanted: at a desk, in a hall, or on a lesson's stage."""

from dataclasses import dataclass, replace

from emstudio.explain.core.chart import ERRORS
from emstudio.explain.core.emphasis import NO_EMPHASIS, Emphasis
from emstudio.explain.teaching.exhibits import Exhibit
from emstudio.explain.teaching.lesson import Stop
from emstudio.explain.teaching.page_text import parts_named_in
from emstudio.explain.teaching.place import Place
from emstudio.explain.views.card import NO_FOCUS, Focus, heading_for
from emstudio.explain.views.pictures import STEPS, SUBJECTS
from emstudio.explain.views.score import Challenge
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.kit.theme import Look
from emstudio.ui.panels.panel import Scene

SIDE = ("explanation", "parameters")
CODE = "code"
TRACES = ("likelihood", "trace")
TWO_TRACES_EMS, TRUTH_EMS = 26, 9
"""In less height than the first, Fit shows one of its two traces."""
SIDE_SHARE, HALL_SIDE_SHARE, CODE_SHARE, HALL_CODE_SHARE = 31, 35, 37, 48
"""Of the width, in hundredths."""
NARRATOR_BESIDE_CODE, CODE_ON_STAGE = 27, 41
"""The same, on a page with a picture and the code, which is the widest thing in sight."""
NARRATOR_EMS = 24
SMALLEST_IN_HALL = 0.85
"""A table that would need smaller type than this, in ems, is left out."""


@dataclass(frozen=True)
class Stage:
    """What a lesson's page asks to be in sight."""

    panels: tuple[str, ...]
    """An older page names none, and gets those of its view."""
    view: str
    emphasis: Emphasis = NO_EMPHASIS
    challenge: Challenge | None = None
    focus: Focus = NO_FOCUS
    """What the page's words are about. The pointer cannot move it."""
    written_for: Scenario | None = None
    is_empty: bool = False
    """Of panels."""
    exhibits: tuple[Exhibit, ...] = ()

    @property
    def has_steps(self) -> bool:
        return STEPS in self.panels or not (self.panels or self.is_empty)

    def named_for(self, view: str, scene: Scene) -> set[str]:
        """Empty if the reader has gone to another view, or edited the data beyond them."""
        scenario, keys = scene.snapshot.scenario, set(self.panels) - {STEPS}
        suit = all(SUBJECTS[key].suits(scenario) for key in keys)
        return keys if view == self.view and suit else set()

    def focus_in(self, scenario: Scenario) -> Focus:
        """None once the data or the model is no longer the page's."""
        page = self.written_for
        is_alike = page and (page.data.sample, page.blueprint, page.k) == (
            scenario.data.sample,
            scenario.blueprint,
            scenario.k,
        )
        return self.focus if is_alike else NO_FOCUS

    def dressing(self, scene: Scene, pointed_part: str) -> Scene:
        """While the reader points at the name of one part, only that is lit."""
        lit = frozenset([pointed_part]) if pointed_part else self.emphasis.lit
        emphasis = replace(self.emphasis, lit=lit)
        if (focus := self.focus_in(scene.snapshot.scenario)) != NO_FOCUS:
            scene = replace(scene, focus=focus, selected=focus)
        return replace(scene, emphasis=emphasis, challenge=self.challenge, is_staged=True)


def stage_for(stop: Stop, place: Place | None) -> Stage:
    """What was said last is what lights up, even if the page had left it out until then."""
    latest = place.closing(place.explained, place.standing) if place else stop.answer or ""
    revealed = parts_named_in(latest)
    lit = revealed or parts_named_in(stop.text)
    emphasis = Emphasis(lit, frozenset(stop.page.hide) - revealed)
    reader_selects = stop.task and stop.task.written.select is not None
    focus, scenario = NO_FOCUS if reader_selects else stop.focus, stop.snapshot.scenario
    panels, exhibits = tuple(stop.page.panels), stop.exhibits
    if exhibits and any(SUBJECTS[key].view for key in set(panels) - {STEPS, *TRACES}):
        panels = tuple(key for key in panels if key not in TRACES)  # a third row would crush all
    is_empty = bool(exhibits) and not panels
    return Stage(panels, stop.view, emphasis, stop.challenge, focus, scenario, is_empty, exhibits)


def side_share(look: Look, width: int, is_told: bool, has_code: bool) -> int:
    if look.in_hall:
        return HALL_CODE_SHARE if has_code else HALL_SIDE_SHARE
    if is_told:  # beside the lecture editor, a share is too little
        return max(SIDE_SHARE, min(100 * look.px(NARRATOR_EMS) // max(width, 1), 45))
    return CODE_SHARE if has_code else SIDE_SHARE


def for_the_desk(keys: set[str], height_ems: float, prefers_trace: bool) -> set[str]:
    """One voice at a time: the code speaks in place of the card."""
    if CODE in keys:
        keys = keys - {"explanation"}
    if height_ems - (TRUTH_EMS if "truth" in keys else 0) >= TWO_TRACES_EMS:
        return keys
    return _with_one_trace(keys, prefers_trace)


def beside_the_narrator(keys: set[str], scene: Scene, prefers_trace: bool) -> set[str]:
    """For a page that names no panels. Its words stand for the card, and tell the truth."""
    keys = _with_one_trace(keys, prefers_trace) - {"truth", "explanation"}
    return keys - {"parameters"} if scene.look.in_hall else keys


def for_the_hall(keys: set[str], scene: Scene, wants_working: bool, table_width: float) -> set[str]:
    """The picture alone, unless the code is asked for or the card has something to say.

    `table_width` is what the parameters need, as a share of the room that they would have.
    """
    if CODE in keys and not wants_working:
        return keys - {*TRACES, *SIDE}
    keys, snapshot = keys - {*TRACES, CODE}, scene.snapshot
    is_pointed_at = scene.selected != NO_FOCUS and not scene.selected.is_asked_about
    warns = snapshot.has_ended and heading_for(snapshot).warnings
    if not (wants_working or is_pointed_at or warns):
        shows_errors = ERRORS.name in scene.overlays and not keys & {"experiments", "curvature"}
        return keys - ({"explanation"} if shows_errors else {*SIDE})
    is_legible = table_width * SMALLEST_IN_HALL <= 1 and not snapshot.layout.is_tall
    return keys if is_legible else keys - {"parameters"}


def _with_one_trace(keys: set[str], prefers_trace: bool) -> set[str]:
    return keys - {"likelihood" if prefers_trace else "trace"}
