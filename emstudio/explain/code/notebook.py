"""A program as an exercise: a Jupyter notebook with the two steps blank, and checks for them."""

import json
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from emstudio.engine.state import State
from emstudio.errors import InputError
from emstudio.explain.code import script
from emstudio.explain.code.program import Program
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.text.markup import plain
from emstudio.resource_files import RESOURCES
from emstudio.scenarios.scenario import Scenario

MOST_VALUES = 200_000
"""A browser labours over a cell with more."""
MOST_CHECKED_ROWS = 200
CHECKED_STEPS = 2
"""A start is often even, and would hide a weight that was left out. So a second step is checked."""
LONGEST_IN_SIGHT = 25
"""A longer cell of data is folded."""
BLANK = ("# Write your lines in place of the next.", "raise NotImplementedError")
SOLVED = "solved_"
NOT_TEX = str.maketrans("$\\", "＄＼")
"""Jupyter typesets these however they are escaped."""
INTRODUCTION = """\
Write the two steps of EM yourself. After each, a check says whether your numbers are those of \
EM Studio, and if not, where they differ. You need only {libraries}.

Run the cells from the top. It is safe to run them all before you have written anything. \
A solution is folded away in the last one."""
Cell = dict[str, Any]


def require_small(scenario: Scenario) -> None:
    if (size := scenario.data.sample.values.size) > MOST_VALUES:
        raise InputError(
            f"The data has {size:,} values, and a notebook can hold {MOST_VALUES:,}. "
            "A script can hold any number."
        )


def notebook(scenario: Scenario, program: Program, states: Sequence[State], end: State) -> str:
    """`states` are the run's, at least through `CHECKED_STEPS`."""
    title, model = plain(scenario.title.translate(NOT_TEX)), story_of(scenario).title(scenario)
    data = [*script.heading(scenario), *script.imports(program), "", *script.data(program)]
    given = script.starts(scenario, program, end), program.tools, program.shared
    checks = (RESOURCES / "code" / "checks.py").read_text(encoding="utf-8").splitlines()
    libraries = "numpy and scipy" if "scipy" in "".join(program.imports) else "numpy"
    cells = [
        _words(f"# {title}\n\n**{model}**\n\n{INTRODUCTION.format(libraries=libraries)}"),
        _words("## The data and the start\n\n" + _names(scenario, program)),
        _code(data, "The data" if len(data) > LONGEST_IN_SIGHT else ""),
        _code([line for block in given if block for line in ("", *block)][1:]),
        _code([*checks, "", "", *_expected(scenario, program, states, end)], "The checks"),
        _words(f"## The E-step\n\n{program.e_step.task}"),
        _code(program.e_function(body=BLANK)),
        _code(["check.e_step(e_step)"]),
        _words(f"## The M-step\n\n{program.m_step.task}"),
        _code(program.m_function(body=BLANK)),
        _code(["check.m_step(e_step, m_step)"]),
        _words("## The whole run\n\nThis takes your two steps in turn, `iterations` times."),
        _code(["check.run(e_step, m_step)"]),
        _words("## A solution\n\nIt is folded: click it to read it. It leaves your steps alone."),
        _code(_solution(program, end), "A solution"),
    ]
    for number, cell in enumerate(cells, 1):
        cell["id"] = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    whole = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(whole, indent=1) + "\n"


def _names(scenario: Scenario, program: Program) -> str:
    """Users' words stay in the code's comments."""
    arrays = [(given.name, given.values()) for given in program.given]
    arrays += [(f"{each.letter}0", each.value(scenario.start)) for each in program.variables]
    shapes = [f"`{name}` is `{values.shape}`" for name, values in arrays if values.ndim]
    return f"The next two cells say what each name means. In shape, {', '.join(shapes)}."


def _expected(
    scenario: Scenario, program: Program, states: Sequence[State], end: State
) -> list[str]:
    """The app's numbers, as the argument of the checks."""

    def place(state: State) -> dict[str, Any]:
        theta, units = state.parameters, scenario.model.units(state.parameters)
        return {
            "theta": [each.value(theta).tolist() for each in program.variables],
            "units": [each.value(units).tolist() for each in program.variables],
            "loglik": float(state.log_likelihood),
        }

    steps = []
    for old, new in pairwise(states[: CHECKED_STEPS + 1]):
        belief = program.believed(old)
        every = 1 + (len(belief) - 1) // MOST_CHECKED_ROWS
        slips = [
            {
                advice: np.nan_to_num(wrong).tolist()
                for advice, wrong in each.slips(old, new).items()
            }
            for each in program.variables
        ]
        believed = {"shape": belief.shape, "every": every, "belief": belief[::every].tolist()}
        totals = belief.sum(axis=0).tolist()
        steps.append(place(old) | believed | {"totals": totals, "slips": slips, "new": place(new)})
    arguments = {
        "letters": program.letters,
        "pinned": [each.pinned.tolist() for each in program.variables],
        "remembered": [*program.remembered],
        "belief": program.belief,
        "advice": dict(program.advice),
        "steps": steps,
        "iterations": end.iteration,
        "end": place(end),
    }
    return ["check = Checks(", *(f"    {key}={value!r}," for key, value in arguments.items()), ")"]


def _solution(program: Program, end: State) -> list[str]:
    """Inside a function, so that a student's steps cannot come upon its variables."""
    run = [program.start(), *program.loop(SOLVED), *script.report(program, end, SOLVED)]
    return [
        *(*program.e_function(f"{SOLVED}e_step"), "", ""),
        *(*program.m_function(f"{SOLVED}m_step"), "", ""),
        *(f"def {SOLVED}run():", *(f"    {line}".rstrip() for line in run), "", ""),
        'print("The solution gives:")',
        f"{SOLVED}run()",
    ]


def _words(markdown: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": markdown.splitlines(keepends=True)}


def _code(lines: Sequence[str], folded_as: str = "") -> Cell:
    """Jupyter shows the first line of a folded cell, and Colab its title."""
    metadata = {"jupyter": {"source_hidden": True}, "cellView": "form"} if folded_as else {}
    source = "\n".join([f"# @title {folded_as}", *lines] if folded_as else lines)
    return {
        "cell_type": "code",
        "execution_count": None,
        "metadata": metadata,
        "outputs": [],
        "source": source.splitlines(keepends=True),
    }
