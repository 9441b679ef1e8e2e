"""The loop that takes the two steps in turn, tests that it climbs, and stops."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.code.language import PYTHON
from emstudio.explain.code.offer import E_PART, M_PART, STOP_PART, TEST_PART
from emstudio.explain.code.program import Program
from emstudio.scenarios.scenario import Scenario

START = "start"
USUAL_TOL, LOOSEST_TOL = 1e-8, 1e-5
NOISE, ROOM = 1e-14, 1e-9
"""As shares of ℓ's size: what rounding usually does to it, and what it is allowed to do."""


@dataclass(frozen=True)
class Limits:
    """The loop stops at a gain under `tol` or after `cap` iterations. ℓ may fall by `room`."""

    tol: float
    cap: int
    room: float


def limits_for(scenario: Scenario, states: Sequence[State]) -> Limits:
    """Choose them so that the loop ends at the last of these states, as the app's run did.

    The rule ends it if some `tol` lies between the last gain and all the others. Else the cap does.
    """
    end = states[-1]
    size = max(abs(end.objective), scenario.model.n)
    gains = np.diff([state.objective for state in states])
    # Counts in the millions round far worse than usual, and the app's own run shows how much.
    noise = max(NOISE * size, -float(gains.min(initial=0)))
    room, gains = 10.0 ** ceil(log10(max(ROOM * size, 30 * noise))), np.abs(gains)
    most = float(gains[:-1].min(initial=LOOSEST_TOL)) - noise
    if most <= noise:
        return Limits(0, end.iteration, room)
    power = floor(log10(most))
    rounded = (float(f"{floor(most / 10**at)}e{at}") for at in range(power, power - 5, -1))
    small = min(USUAL_TOL, float(f"1e{power}"))
    fitting = (it for it in (small, float(f"1e{power}"), *rounded) if it > gains[-1] + noise)
    if end.met_at and (tol := next(fitting, 0)):
        return Limits(tol, max(scenario.rule.max_iterations, end.iteration), room)
    return Limits(small, end.iteration, room)


def limit_lines(program: Program, limits: Limits) -> list[str]:
    let = program.language.let
    return [
        let("tol", f"{limits.tol:g}", "stop once an iteration gains less than this"),
        let("cap", str(limits.cap), "or after this many iterations"),
        let("room", f"{limits.room:g}", "a smaller fall is rounding, and no bug"),
    ]


def loop_lines(program: Program) -> list[tuple[str, str]]:
    """Return each line with its job. After the loop, ℓ is that of the last parameters."""
    t, letters, climbed = program.counter, program.letters, program.e_step_gives[-1]
    if program.language is PYTHON:
        theta, takes = ", ".join(letters), ", ".join((program.belief, *program.remembered))
        return [
            (f"{theta} = {', '.join(f'{x}0' for x in letters)}", START),
            ("last = -np.inf", ""),
            (f"for {t} in range(cap + 1):", ""),
            (f"    {', '.join(program.e_step_gives)} = e_step({theta})", E_PART),
            (f"    gain, last = {climbed} - last, {climbed}", ""),
            (f'    assert gain > -room, f"M-step {{{t}}} lowered {climbed}"', TEST_PART),
            (f"    if abs(gain) < tol or {t} == cap: break", STOP_PART),
            (f"    {theta} = m_step({takes})", M_PART),
        ]
    takes = ", ".join((f"e${program.belief}", *(f"theta${x}" for x in program.remembered)))
    return [
        (f"theta <- list({', '.join(f'{x} = {x}0' for x in letters)})", START),
        ("last <- -Inf", ""),
        (f"for ({t} in 0:cap) {{", ""),
        ("  e <- do.call(e_step, theta)", E_PART),
        (f"  gain <- e${climbed} - last; last <- e${climbed}", ""),
        ("  if (!isTRUE(gain > -room))", TEST_PART),
        (f'    stop("M-step ", {t}, " lowered {climbed}")', TEST_PART),
        (f"  if (abs(gain) < tol || {t} == cap) break", STOP_PART),
        (f"  theta <- m_step({takes})", M_PART),
        ("}", ""),
    ]
