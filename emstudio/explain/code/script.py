"""A program with its data, as a script that needs nothing of the app."""

from collections.abc import Sequence

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.code.language import PYTHON, WIDTH, filled, noted, quoted
from emstudio.explain.code.loop import Limits, limit_lines, loop_lines
from emstudio.explain.code.program import Program
from emstudio.explain.kinds.registry import story_of
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Scenario

DIGITS = 12


def script(scenario: Scenario, program: Program, limits: Limits, end: State) -> str:
    """All that it prints is ASCII, so any console can show it."""
    is_python = program.language is PYTHON
    blocks = [
        [f"# EM: {story_of(scenario).title(scenario)}", "#", *heading(scenario)],
        imports(program) if is_python else [],
        data(program),
        starts(scenario, program),
        limit_lines(program, limits),
        program.tools,
        program.shared,
        program.e_function(),
        program.m_function(),
        [text for text, _ in loop_lines(program)],
        report(program, end),
    ]
    return ("\n\n\n" if is_python else "\n\n").join(map("\n".join, filter(None, blocks))) + "\n"


def heading(scenario: Scenario) -> list[str]:
    """Never among a file's first two lines, where Python would look in it for an encoding."""
    lines = [f"# Written by EM Studio for {quoted(scenario.title)}."]
    if scenario.credit:
        lines += _comment(f"Credit: {quoted(scenario.credit, 1000)}")
    return lines


def imports(program: Program) -> list[str]:
    if program.imports:
        return [*program.imports]
    needs_math = any("math." in line for line in program.tools)
    has_gaps = any(np.isnan(given.values()).any() for given in program.given)
    own = ["import numpy as np", f"from numpy import exp, log, {'nan, ' * has_gaps}sqrt"]
    return ["import math", "", *own] if needs_math else own


def data(program: Program) -> list[str]:
    return [
        line
        for given in program.given
        for line in _defined(program, given.name, given.values(), given.meaning, given.is_index)
    ]


def starts(scenario: Scenario, program: Program) -> list[str]:
    lines = ["# The start."]
    for each in program.variables:
        lines += _defined(program, f"{each.letter}0", each.value(scenario.start), each.meaning)
    return lines


def report(program: Program, end: State) -> list[str]:
    """Return lines that print why it stopped, the parameters, and last of all ℓ."""
    lines, t = [f"# EM Studio gets {end.log_likelihood:.{DIGITS}g}."], program.counter
    capped, settled = "Stopped by the cap.", "Stopped by a gain under tol."
    if program.language is PYTHON:
        lines.append(f'print("{capped}" if {t} == cap else "{settled}")')
        lines += [f'print("{letter} =", {letter})' for letter in program.letters]
        words = f"log-likelihood at iteration {{{t}}}: {{loglik:.{DIGITS}g}}"
        return [*lines, f'print(f"{words}")']
    lines.append(f'writeLines(if ({t} == cap) "{capped}" else "{settled}")')
    words = f"log-likelihood at iteration %d: %.{DIGITS}g\\n"
    return [*lines, "print(theta)", f'cat(sprintf("{words}", {t}, e$loglik))']


def _defined(
    program: Program, name: str, values: Array, meaning: str, is_index: bool = False
) -> Sequence[str]:
    lines = program.language.array(name, values, is_index)
    if len(lines) == 1 and len(line := noted(lines[0], meaning)) <= WIDTH:
        return [line]
    return [*_comment(f"{name}: {meaning}"), *lines]


def _comment(words: str) -> list[str]:
    return filled(words.split(), " ", "# ")
