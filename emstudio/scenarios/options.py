"""Every option, stated once: those that the models declare, and those that hold for all."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from emstudio.data.arrays import as_text
from emstudio.data.reading import DECIMALS, LETTERS, LIST, SEPARATORS, Reading, read_lines
from emstudio.engine.stopping import DEFAULT_TOLERANCE
from emstudio.models.catalogue import MODEL_OPTIONS, TITLES
from emstudio.models.declaration import COMPLETE_ROWS, Option, Role
from emstudio.models.numerics.centres import START_METHODS

_MODEL = (
    Option(
        "family", (str,), "of the components, or another model (gaussian)", choices=tuple(TITLES)
    ),
    Option("column", (str, list), "to fit, by name or number; repeat it for several", "NAME"),
    COMPLETE_ROWS,
    *MODEL_OPTIONS.values(),
    Option("guard", (bool,), "undo a scenario's --no-guard", on_page=True),
    Option("errors", (bool,), "give standard errors, from the observed information"),
    Option(
        "update",
        (str, list),
        "use this in the M-step, such as 'rate = sum(r) / sum(r * x)'; repeat it for several",
        "FORMULA",
        on_page=True,
    ),
)
_READING = (
    Option(
        "separator",
        (str,),
        "none is one column; list is numbers in any shape; letters is a sequence on each line",
        choices=(*SEPARATORS, LIST, LETTERS),
        in_file=False,
    ),
    Option("decimal", (str,), "the decimal mark", choices=DECIMALS, in_file=False),
    Option("header", (int,), "that holds the column names; 0 for none", "LINE", in_file=False),
    Option(
        "sheet",
        (str,),
        "of a spreadsheet, or an array of a .npz or .mat file",
        "NAME",
        in_file=False,
    ),
    Option("encoding", (str,), "such as cp1250", "NAME", in_file=False),
    Option("transpose", (bool,), "each column of the file is an observation", in_file=False),
    Option("missing", (list,), "one more mark of a missing value or label", "TEXT", in_file=False),
    Option("keep", (list,), "these are data, whatever they look like", "LINES", in_file=False),
    Option("skip", (list,), "leave these out, such as 3,7-9", "LINES", in_file=False),
)
_START = (
    Option(
        "start",
        (dict,),
        """such as '{"mean": [1, 5]}'; sets K""",
        "JSON",
        in_file=False,
        on_page=True,
    ),
    Option(
        "init",
        (str,),
        "how to draw the free values (quantiles)",
        choices=tuple(START_METHODS),
        on_page=True,
    ),
    Option("seed", (int,), "for --init and --restarts (0)", "N", default=0, on_page=True),
    Option("fix", (list,), "pin a parameter, or one component's", "NAME[:2]", on_page=True),
    Option("free", (list,), "release a pin", "NAME[:2]", on_page=True),
)
_STOPPING = (
    Option("max_iterations", (int,), "give up after N (10000)", "N"),
    Option("stop", (str,), "what must have settled (likelihood)", choices=tuple(DEFAULT_TOLERANCE)),
    Option("tol", (float, int), "absolute (1e-4; 1e-6 for parameters)", "X"),
)
SECTIONS: Mapping[str, tuple[Option, ...]] = {
    "model": _MODEL,
    "reading a data file, where the guess is wrong": _READING,
    "start": _START,
    "stopping": _STOPPING,
}
OPTIONS = {option.key: option for section in SECTIONS.values() for option in section}


class Options:
    """What has been asked for, by key. None leaves a setting as it is.

    For a role, the value is a column's name or a value for each row; "" takes the column away.
    """

    def __init__(self, **given: Any) -> None:
        if unknown := given.keys() - OPTIONS.keys():
            raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
        self._given = {key: value for key, value in given.items() if value is not None}
        reading: dict[str, Any] = {option.key: self[option.key] for option in _READING}
        reading |= {key: read_lines(self.listed(key)) for key in ("keep", "skip")}
        reading["missing"] = tuple(as_text(mark).strip() for mark in self.listed("missing"))
        reading["transpose"] = self.asks_for("transpose")
        self.reading = Reading(**reading)

    def __getitem__(self, key: str) -> Any:
        return self._given.get(OPTIONS[key].key)

    def __contains__(self, key: str) -> bool:
        return self[key] is not None

    def get(self, key: str, otherwise: Any) -> Any:
        return self._given.get(key, otherwise)

    def but(self, **changes: Any) -> "Options":
        return Options(**self._given | changes)

    def listed(self, key: str) -> tuple[str, ...]:
        """Of an option that can be repeated."""
        value = self.get(key, ())
        return (
            tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
        )

    def asks_for(self, key: str) -> bool:
        """Whether it is given, and not just to be turned off."""
        value = self[key]
        if isinstance(value, str) or OPTIONS[key].types == (bool,):
            return bool(value)
        if isinstance(value, Real) and value == OPTIONS[key].default:
            return False
        return self.has_set(key)

    def has_set(self, key: str) -> bool:
        """Whether it is given, and not as an empty list."""
        value = self[key]
        return value is not None and not (isinstance(value, list | tuple) and not value)

    @property
    def joining(self) -> bool:
        """Whether a role adds columns to those that are fitted."""
        roles = (own for own in OPTIONS.values() if isinstance(own, Role))
        return any(role.joins_values and self.asks_for(role.key) for role in roles)

    @property
    def seed(self) -> int:
        return self.get("seed", OPTIONS["seed"].default)
