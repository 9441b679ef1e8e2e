"""A model of hidden counts while it is being typed: rows of texts, and their mistakes."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emstudio.data.cells import parse_number
from emstudio.models.counts import definition
from emstudio.models.counts.cells import Lists
from emstudio.models.counts.parsing import terms_of
from emstudio.models.formulas import Mistake
from emstudio.models.parameters import Array
from emstudio.models.sample import MOST_COUNT
from emstudio.scenarios.options import Options

GROUPS, CELLS = range(2)
NAME, MEMBERS = range(2)
COUNT, PARTS = 1, 2
Row = tuple[str, ...]
_MEMBER = re.compile(r"[^\s,;]+")


@dataclass(frozen=True)
class Fault:
    """A mistake, and the characters that it is about."""

    table: int
    row: int
    column: int
    span: tuple[int, int]
    reason: str


@dataclass(frozen=True)
class CountsDraft:
    """What the two tables hold. Blank rows count for nothing."""

    groups: tuple[Row, ...]
    """A name, and the names of its probabilities."""
    cells: tuple[Row, ...]
    """A name, a count, and a sum of parts."""

    @classmethod
    def of(cls, probabilities: Lists, cells: Lists, counts: Sequence[float]) -> "CountsDraft":
        pairs = zip(cells.items(), counts, strict=True)
        return cls(
            tuple((name, ", ".join(own)) for name, own in probabilities.items()),
            tuple((name, f"{count:.0f}", " + ".join(own)) for (name, own), count in pairs),
        )

    @cached_property
    def faults(self) -> list[Fault]:
        """The first in each box, from the top."""
        known: dict[str, None] = {}
        return [*self._faults_of_groups(known), *self._faults_of_cells(known)]

    @property
    def probabilities(self) -> dict[str, list[str]]:
        return {row[NAME].strip(): _MEMBER.findall(row[MEMBERS]) for _, row in _used(self.groups)}

    @property
    def parts(self) -> dict[str, list[str]]:
        return {
            row[NAME].strip(): [term.strip() for _, term in terms_of(row[PARTS])]
            for _, row in _used(self.cells)
        }

    @property
    def counts(self) -> Array:
        return np.array([_count(row[COUNT]) for _, row in _used(self.cells)])

    @property
    def options(self) -> Options:
        return Options(family="counts", probabilities=self.probabilities, cells=self.parts)

    def _faults_of_groups(self, known: dict[str, None]) -> Iterator[Fault]:
        """Every probability that is named is added to `known`, so one mistake shows only once."""
        names = set[str]()
        for at, (name, members) in _used(self.groups) or [(0, ("", ""))]:
            yield from _caught((GROUPS, at, NAME), _check_group, name, names)
            yield from _caught((GROUPS, at, MEMBERS), _check_members, members, known)
            names.add(name.strip())
            known.update(dict.fromkeys(_MEMBER.findall(members)))

    def _faults_of_cells(self, known: dict[str, None]) -> Iterator[Fault]:
        names, room = set[str](), definition.MOST_PARTS
        for at, (name, count, parts) in _used(self.cells) or [(0, ("", "", ""))]:
            yield from _caught((CELLS, at, NAME), definition.check_cell_name, name.strip(), names)
            yield from _caught((CELLS, at, COUNT), _count, count)
            terms = terms_of(parts)
            yield from _caught((CELLS, at, PARTS), _check_terms, terms, known, room)
            names.add(name.strip())
            room -= len(terms)


EXAMPLE = CountsDraft((("allele", "p, q"),), (("dark", "84", "p*p + 2*p*q"), ("pale", "16", "q*q")))


def _used(rows: Sequence[Row]) -> list[tuple[int, Row]]:
    return [(at, row) for at, row in enumerate(rows) if "".join(row).strip()]


def _caught(
    place: tuple[int, int, int], check: Callable[..., object], *given: object
) -> Iterator[Fault]:
    try:
        check(*given)
    except Mistake as mistake:
        yield Fault(*place, mistake.span, str(mistake))


def _moved(mistake: Mistake, by: int) -> Mistake:
    return Mistake(str(mistake), (mistake.span[0] + by, mistake.span[1] + by))


def _check_group(name: str, taken: set[str]) -> None:
    definition.check_name(name.strip(), taken, "group")


def _check_members(text: str, known: dict[str, None]) -> None:
    members = [*_MEMBER.finditer(text)]
    for member in members:
        if len(known) >= definition.MOST_PROBABILITIES:
            raise Mistake(definition.TOO_MANY_PROBABILITIES, member.span())
        try:
            definition.check_name(member[0], known, "probability")
        except Mistake as mistake:
            raise _moved(mistake, member.start()) from None
        known[member[0]] = None
    if len(members) < 2:
        raise Mistake(definition.TOO_FEW_IN_A_GROUP, (0, len(text)))


def _check_terms(terms: list[tuple[int, str]], known: dict[str, None], room: int) -> None:
    for number, (start, term) in enumerate(terms):
        if number == room:
            raise Mistake(definition.TOO_MANY_PARTS, (start, start + len(term)))
        try:
            definition.read_part(term, known)
        except Mistake as mistake:
            raise _moved(mistake, start) from None


def _count(text: str) -> float:
    """1,250 and 1.250 each mean two things, so they are refused like any fraction."""
    try:
        count = -1 if re.fullmatch(r"\s*\d+[.,]\d{3}\s*", text) else parse_number(text)
    except ValueError:
        count = -1
    if not (0 <= count <= MOST_COUNT and float(count).is_integer()):
        reason = "A count is a whole number from 0 to 1e9, in plain digits such as 1250."
        raise Mistake(reason, (0, len(text)))
    return count
