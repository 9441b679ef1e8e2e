"""The variables of a typed model, each after those that it depends on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from emstudio.models.formulas import walk
from emstudio.models.typed.advice import suggestion
from emstudio.models.typed.distributions import FINITE, OWN, POINT
from emstudio.models.typed.lines import ModelLine, read_lines

MOST_VARIABLES = 12


@dataclass(frozen=True, eq=False)
class Variable:
    """A name that stands on the left of one line or more."""

    name: str
    lines: tuple[ModelLine, ...]
    parents: tuple[str, ...]
    """These are the other variables that it depends on."""

    @property
    def is_finite(self) -> bool:
        """Whether it is Bernoulli or Categorical, and so has a few values that can be listed."""
        return any(line.distribution in FINITE for line in self.lines)

    @property
    def is_discrete(self) -> bool:
        return all(line.distribution.is_discrete for line in self.lines)


@lru_cache(maxsize=32)
def variables_of(text: str) -> dict[str, Variable]:
    """Return them by name, each after its parents."""
    by_name: dict[str, list[ModelLine]] = {}
    for line in read_lines(text):
        by_name.setdefault(line.variable, []).append(line)
        if len(by_name) > MOST_VARIABLES:
            raise line.mistake(f"A model can have {MOST_VARIABLES} variables.")
    found = {
        name: Variable(name, tuple(lines), tuple(dict.fromkeys(_parents(lines, by_name))))
        for name, lines in by_name.items()
    }
    try:
        TopologicalSorter({name: it.parents for name, it in found.items()}).prepare()
    except CycleError as error:
        circle = error.args[1]
        reason = f"{circle[0]} depends on itself, in the circle {' → '.join(circle)}."
        raise found[circle[0]].lines[0].mistake(reason) from None
    ordered: dict[str, Variable] = {}
    while len(ordered) < len(found):  # as near to the order of the text as can be
        left = (it for it in found.values() if it.name not in ordered)
        ready = next(it for it in left if ordered.keys() >= set(it.parents))
        ordered[ready.name] = ready
        _check_sorts(ready)
    return ordered


def _parents(lines: list[ModelLine], variables: Mapping[str, object]) -> Iterator[str]:
    for line in lines:
        for name in line.case:
            if name not in variables:
                advice = suggestion(name, [*variables])
                raise line.mistake(
                    f"{name} stands after |, but no line says how it is drawn.{advice}"
                )
            yield name
        # A formula of the user's own speaks of its variable, which is no circle.
        own = {id(it) for it in walk(line.arguments[0])} if line.distribution in OWN else set()
        for node in line.names:
            if node.name in variables and not (node.name == line.variable and id(node) in own):
                yield node.name


def _check_sorts(variable: Variable) -> None:
    """The lines of one variable must give chances that can be compared."""
    first, *others = [it for it in variable.lines if it.distribution is not POINT] or variable.lines
    for line in others:
        one, other = first.distribution, line.distribution
        is_finite = one in FINITE or other in FINITE
        if one.is_discrete != other.is_discrete or (is_finite and one is not other):
            raise line.mistake(
                f"{variable.name} cannot be both {one.name} and {other.name}. Only a Point can "
                "stand beside a distribution of another sort."
            )
