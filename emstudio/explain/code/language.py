"""How Python and R write the same thing. Users' text gets in only by `quoted`, in a comment."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar

import numpy as np

from emstudio.models.parameters import Array, Mask

WIDTH = 88
MOST_LISTED, AT_ONCE_IN_R = 2000, 50
"""More numbers than the first are written in another form, which loads many times faster."""
LONGEST_QUOTED = 60


def quoted(text: str, most: int = LONGEST_QUOTED) -> str:
    """For a comment: one line, with nothing that could end it or hide what follows."""
    words = "".join(char if char.isprintable() else " " for char in text).split()
    line = " ".join(words)
    return f'"{line if len(line) <= most else line[: most - 3] + "..."}"'


def noted(line: str, note: str) -> str:
    return f"{line}  # {note}" if note else line


def spelt(values: Array) -> list[str]:
    """Each in the fewest digits that give it back exactly."""
    return [repr(value).removesuffix(".0") for value in np.ravel(values).tolist()]


def filled(items: Iterable[str], between: str, indent: str = "") -> list[str]:
    """As many to a line as fit."""
    lines, line = [], indent
    for item in items:
        if len(line) + len(item) > WIDTH and line != indent:
            lines.append(line.rstrip())
            line = indent
        line += item + between
    return [*lines, line.rstrip()]


class Language(ABC):
    """The few forms of statement that the code of every model is made of."""

    name: ClassVar[str]
    first: ClassVar[int]
    """The index of the first element."""
    gets: ClassVar[str]
    numpy: ClassVar[str]
    """What stands before the name of a function on arrays."""

    def let(self, name: str, value: str, note: str = "") -> str:
        return noted(f"{name} {self.gets} {value}", note)

    @abstractmethod
    def sums(self, terms: str) -> str:
        """Over the rows, for each component."""

    @abstractmethod
    def listed(self, items: Sequence[str]) -> str: ...

    @abstractmethod
    def owned(self, name: str, owners: str, ndim: int) -> str:
        """All that some components have of a parameter."""

    @abstractmethod
    def literal(self, values: Array) -> str:
        """On one line, however long."""

    @abstractmethod
    def array(self, name: str, values: Array, is_index: bool = False) -> list[str]:
        """The statement that defines it."""

    @abstractmethod
    def function(
        self,
        name: str,
        takes: Sequence[str],
        body: Sequence[str],
        gives: Sequence[str],
        is_bare: bool = False,
    ) -> list[str]:
        """If it `is_bare`, it gives its one result as that is, and not in a list."""

    def indices(self, which: Mask) -> str:
        places = [str(at + self.first) for at in np.flatnonzero(which)]
        return places[0] if len(places) == 1 else self.listed(places)


class Python(Language):
    """With numpy. One column of data is an array of shape (rows, 1), so that it broadcasts."""

    name, first, gets, numpy = "Python", 0, "=", "np."

    def sums(self, terms: str) -> str:
        return f"{terms if terms.isidentifier() else f'({terms})'}.sum(axis=0)"

    def listed(self, items: Sequence[str]) -> str:
        return f"[{', '.join(items)}]"

    def owned(self, name: str, owners: str, ndim: int) -> str:
        return f"{name}[{owners}]"

    def literal(self, values: Array) -> str:
        return repr(values.tolist()) if values.ndim == 0 else f"np.array({values.tolist()})"

    def array(self, name: str, values: Array, is_index: bool = False) -> list[str]:
        kind = "int" if is_index else "float"
        if is_index:
            values = values.astype(int)
        shaped = f".reshape{values.shape}" if values.ndim > 1 else ""
        if values.size < WIDTH:
            is_upright = values.shape[1:] == (1,)
            whole = self.literal(values[:, 0]) + shaped if is_upright else self.literal(values)
            if len(line := self.let(name, whole)) <= WIDTH:
                return [line]
        if values.size > MOST_LISTED:
            text = filled(spelt(values), " ")
            return [f'{name} = np.array("""', *text, f'""".split(), {kind}){shaped}']
        return [f"{name} = np.array([", *filled(spelt(values), ", ", "    "), f"], {kind}){shaped}"]

    def function(
        self,
        name: str,
        takes: Sequence[str],
        body: Sequence[str],
        gives: Sequence[str],
        is_bare: bool = False,
    ) -> list[str]:
        lines = (*body, f"return {', '.join(gives)}")
        return [f"def {name}({', '.join(takes)}):", *(f"    {line}" for line in lines)]


class BaseR(Language):
    """With no package."""

    name, first, gets, numpy = "R", 1, "<-", ""

    def sums(self, terms: str) -> str:
        return f"colSums({terms})"

    def listed(self, items: Sequence[str]) -> str:
        return f"c({', '.join(items)})"

    def owned(self, name: str, owners: str, ndim: int) -> str:
        return f"{name}[{owners}{', ' * (ndim - 1)}]"

    def literal(self, values: Array) -> str:
        numbers = self._spelt(values)
        return self._shaped(self.listed(numbers) if values.ndim else numbers[0], values)

    def array(self, name: str, values: Array, is_index: bool = False) -> list[str]:
        if values.size < WIDTH and len(line := self.let(name, self.literal(values))) <= WIDTH:
            return [line]
        numbers = self._spelt(values)
        if values.size > MOST_LISTED:  # Rscript parses a statement anew at each of its lines
            lines = [self.let(name, f"numeric({values.size})")]
            for at in range(0, values.size, AT_ONCE_IN_R):
                some = numbers[at : at + AT_ONCE_IN_R]
                lines.append(self.let(f"{name}[{at + 1}:{at + len(some)}]", self.listed(some)))
            return (
                [*lines, self.let(name, self._shaped(name, values))] if values.ndim > 1 else lines
            )
        whole = "c(\n" + "\n".join(filled(numbers, ", ", "  "))[:-1] + "\n)"
        return self.let(name, self._shaped(whole, values)).split("\n")

    def function(
        self,
        name: str,
        takes: Sequence[str],
        body: Sequence[str],
        gives: Sequence[str],
        is_bare: bool = False,
    ) -> list[str]:
        named = ", ".join(f"{each} = {each}" for each in gives)
        lines = (*body, gives[0] if is_bare else f"list({named})")
        return [f"{name} <- function({', '.join(takes)}) {{", *(f"  {line}" for line in lines), "}"]

    def _spelt(self, values: Array) -> list[str]:
        return [{"nan": "NA", "inf": "Inf", "-inf": "-Inf"}.get(it, it) for it in spelt(values)]

    def _shaped(self, numbers: str, values: Array) -> str:
        if values.ndim > 2:
            return f"aperm(array({numbers}, c{values.shape[::-1]}))"
        return f"matrix({numbers}, {len(values)}, byrow = TRUE)" if values.ndim > 1 else numbers


PYTHON, R = Python(), BaseR()
