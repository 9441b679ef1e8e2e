"""Drawing a page's fresh numbers, until they make a question with one clear answer."""

from dataclasses import replace
from itertools import combinations
from zlib import crc32

import numpy as np

from emstudio.errors import InputError, located
from emstudio.explain.teaching.quantities import Quantities
from emstudio.explain.text import numbers
from emstudio.explain.text.arithmetic import Quantity, work_out
from emstudio.scenarios.drawing import CONDITION, Draw, Steps
from emstudio.scenarios.lesson import Page

FIXED_SEED = 0
"""Handouts and the lecture's editor use this one."""
MOST_TRIES = 400
APART = 0.02
"""An answer and its slips differ by this share, so that no number can pass for two of them."""


def with_drawn(page: Page, draw: Draw, names: Quantities, seed: int) -> Quantities:
    """Return the names with the page's own added. No other page's numbers depend on these."""
    rng, trouble = np.random.default_rng([seed, crc32(ascii(page.title).encode())]), ""
    for _ in range(MOST_TRIES):
        names.progress(0)
        try:
            drawn = _drawn(draw, names, rng)
            _require_clear(page, draw, drawn)
        except InputError as error:
            trouble = trouble or str(error)
        else:
            return drawn
    raise InputError(f"None of {MOST_TRIES} tries would do. {trouble}")


def _drawn(draw: Draw, names: Quantities, rng: np.random.Generator) -> Quantities:
    drawn: dict[str, Quantity] = {}
    names = replace(names, drawn=drawn)
    for name, entry in draw.names.items():
        with located(name):
            drawn[name] = (
                _one_of(entry, rng) if isinstance(entry, Steps) else work_out(entry, names)
            )
    return names


def _one_of(steps: Steps, rng: np.random.Generator) -> Quantity:
    value = float(round(steps.low + steps.step * int(rng.integers(steps.count)), steps.decimals))
    return Quantity(value, numbers.fixed(value, steps.decimals))


def _require_clear(page: Page, draw: Draw, names: Quantities) -> None:
    def value_of(text: str | bool) -> float:
        with located(repr(str(text)[:60])):
            return work_out(str(text), names).value

    if not value_of(draw.condition):
        raise InputError(f"{CONDITION} does not hold.")
    if page.choices and sum(bool(value_of(it.condition)) for it in page.choices) != 1:
        raise InputError("Exactly one choice must hold.")
    if page.ask and page.ask.expects and not page.ask.letters:
        values = [*map(value_of, (page.ask.expects, *page.ask.slips))]
        if any(abs(a - b) <= APART * max(abs(a), abs(b)) for a, b in combinations(values, 2)):
            raise InputError(f"The answer and its slips must be {APART:.0%} apart.")
