"""ℓ by iteration under an update of the user's own, beside the right one, and its picture."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from emstudio.engine.iteration import iterate
from emstudio.engine.state import State
from emstudio.errors import InputError
from emstudio.explain.core import departures
from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.marks import (
    ABOVE,
    BELOW,
    DASHED,
    RIGHT,
    Dots,
    Label,
    Line,
    Mark,
    Note,
    Part,
    Stroke,
    Symbol,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.text.scale import Scale, around
from emstudio.models.parameters import Array, Progress
from emstudio.models.protocol import OwnStep
from emstudio.scenarios.scenario import Scenario

TITLE = "EM with your update"
PARTS = "yours", "right"
YOURS, THE_RIGHT = map(Part, PARTS)
FEWEST, MOST = 5, 30
"""The picture has between these numbers of iterations."""
FLAT = 0.003
"""A step that moves ℓ by less than this share of the picture's height is not worth waiting for."""
STALLED = 0.01
"""A run has stalled once a step closes less than this share of its gap to EM."""
INVITATION = "Type an update, and it will run here too."


@dataclass(frozen=True, eq=False)
class Attempt:
    """The first iterations of two runs from one start."""

    right: list[State]
    yours: list[State]
    """It is empty if there is no formula, or if one was refused."""
    refusal: str = ""

    @property
    def length(self) -> int:
        """This many iterations show all that there is to see."""
        runs = [_heights(run) for run in (self.right, self.yours) if run]
        least = FLAT * np.ptp(np.concatenate(runs))
        last = [int(at) + 2 for run in runs for at in np.flatnonzero(abs(np.diff(run)) > least)]
        if self.yours and (departure := self.yours[-1].departure):
            last += departure.iteration, departure.fell_at, departure.broke_at
        return min(max([FEWEST, *last]), MOST)

    def remark(self, reached: float) -> str:
        """Return the sentence that goes under the picture, if there is one."""
        if not self.yours:
            return self.refusal or INVITATION
        departure = self.yours[int(reached)].departure
        if departure and departure.breakdown:
            return departures.warnings(self.yours[-1])[-1]
        return ""


def attempt_at(scenario: Scenario, updates: tuple[str, ...], progress: Progress) -> Attempt:
    """Run the scenario from its start, with these formulas and without any."""
    model = scenario.model

    def run(own: OwnStep | None, done: float) -> list[State]:
        states = [State(0, scenario.start, model.e_step(scenario.start))]
        while len(states) <= MOST:
            progress(done + len(states) / MOST / 2)
            states.append(iterate(model, states[-1], own))
        return states

    right = run(None, 0)
    try:
        own = replace(scenario, updates=updates).own_step
        return Attempt(right, run(own, 0.5) if own else [])
    except InputError as error:
        return Attempt(right, [], str(error))


def attempt_picture(canvas: Canvas, attempt: Attempt, yours: float, right: int) -> Picture:
    """Draw each run as far as its iteration. The user's may be on the way to the next."""
    theme, length = canvas.look.theme, max(attempt.length, right)
    both = _heights([*attempt.right[: length + 1], *attempt.yours[: length + 1]])
    up = around(both.min(), both.max(), 0.1).padded(0.14, 0.14)
    across = Scale(0, length, whole=True).padded(0.04, 0.04)
    y = _heights(attempt.right[: right + 1])
    x, words = np.arange(len(y), dtype=float), "the right update"
    marks: list[Mark] = [
        Line(x, y, Stroke(theme.muted, 1.8, DASHED), part=THE_RIGHT, meaning=f"ℓ with {words}"),
        Dots(x, y, 0.55, theme.muted, part=THE_RIGHT),
    ]
    if right:
        places = [*zip(x, y, strict=True)][::-1]
        marks.append(Label(words, places, theme.muted, [ABOVE, BELOW], part=THE_RIGHT))
    marks += _yours(canvas, attempt, yours, yours >= right) if attempt.yours else ()
    marks.append(Note(meaning=attempt.remark(yours).removesuffix(".")))
    return Picture(canvas.with_axes(Axis(across, "Iteration"), Axis(up, "Log-likelihood ℓ")), marks)


def _yours(canvas: Canvas, attempt: Attempt, reached: float, has_arrived: bool) -> Iterator[Mark]:
    theme, departure = canvas.look.theme, attempt.yours[int(reached)].departure
    end = attempt.yours[-1].departure
    colour = theme.right if end is None else theme.wrong
    last = min(reached, end.broke_at - 1) if end and end.breakdown else reached
    whole = np.arange(int(last) + 1.0)
    x, heights = np.unique([*whole, last]), _heights(attempt.yours)
    y = np.interp(x, np.arange(len(heights)), heights)
    yield Line(x, y, Stroke(colour, 2.6), part=YOURS, meaning="ℓ with your update")
    yield Dots(whole, y[: len(whole)], 0.6, colour, part=YOURS)
    places = [*zip(x, y, strict=True)][::-1]
    if departure and departure.breakdown:
        yield Dots(x[-1], y[-1], 1.3, colour, symbol=Symbol.CROSS, part=YOURS)
    elif departure and (at := departure.fell_at):
        yield Dots(at, heights[at], 1.3, None, Stroke(colour, 1.5), part=YOURS)
        places = [(at, heights[at])]
    if has_arrived and reached:
        words, sides = f"yours: {_verdict(attempt, int(reached))}", [(1, 1), BELOW, RIGHT, ABOVE]
        yield Label(words, places, colour, sides, bold=True, is_whole=True, part=YOURS)


def _verdict(attempt: Attempt, reached: int) -> str:
    if (departure := attempt.yours[reached].departure) is None:
        return "the same as EM"
    if departure.breakdown:
        return f"broke off in iteration {departure.broke_at}"
    if departure.fell_at:
        return "ℓ fell, so this is not EM"
    before, now = _heights(attempt.yours[reached - 1 : reached + 1])
    gap = attempt.right[-1].log_likelihood - attempt.yours[-1].log_likelihood
    has_stalled = gap > departures.NOTICEABLE and now - before < STALLED * gap
    ends_so = np.diff(_heights(attempt.yours[-2:]))[0] < STALLED * gap
    return "ℓ stalls below EM’s" if has_stalled and ends_so else "no fall, but not EM’s steps"


def _heights(states: list[State]) -> Array:
    return np.array([state.log_likelihood for state in states])
