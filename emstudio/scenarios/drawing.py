"""A page's `draw`, as it is written: the numbers that are new at each sitting."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from emstudio.errors import InputError, located
from emstudio.scenarios.keys import Numbers, check_keys

CONDITION = "such_that"
MOST_NAMES, LARGEST, MOST_DECIMALS = 24, 1e9, 6


@dataclass(frozen=True)
class Steps:
    """The round numbers from `low` to `high`, of which one is drawn."""

    low: float
    high: float
    step: float

    @property
    def count(self) -> int:
        return int((self.high - self.low) / self.step + 1e-9) + 1

    @property
    def decimals(self) -> int:
        """So many write each of them exactly."""
        exponents = (Decimal(repr(it)).normalize().as_tuple()[2] for it in (self.low, self.step))
        return max(0, *(-int(it) for it in exponents))


@dataclass(frozen=True, eq=False)
class Draw:
    """Each name stands for a number that is drawn, or for a sum in the names before it."""

    names: Mapping[str, Steps | str]
    condition: str


def read_draw(written: Mapping[str, Any]) -> Draw:
    given = dict(written)
    check_keys(given, {**dict.fromkeys(given, (Numbers, str)), CONDITION: (str,)}, "draw")
    condition = given.pop(CONDITION, "True")
    if not 1 <= len(given) <= MOST_NAMES:
        raise InputError(f"draw needs 1 to {MOST_NAMES} names.")
    return Draw({name: _read_entry(name, it) for name, it in given.items()}, condition)


def _read_entry(name: str, given: str | list[float]) -> Steps | str:
    with located(f"{name[:60]} in [draw]"):
        if not re.fullmatch(r"[A-Za-z]\w*", name):
            raise InputError("A name is a letter, and then any letters and digits.")
        if isinstance(given, str):
            return given
        if len(given) != 3 or not (
            -LARGEST <= given[0] < given[1] <= LARGEST and 0 < given[2] <= LARGEST
        ):
            raise InputError("Write its lowest value, its highest and its step: [0.2, 0.8, 0.1].")
        if (steps := Steps(*given)).decimals > MOST_DECIMALS:
            raise InputError(f"It can have at most {MOST_DECIMALS} decimals.")
        return steps
