"""What each name in a model's text is: a variable, a column of the data or a parameter."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from emstudio.models.declaration import ColumnChoice
from emstudio.models.formulas import Name, Operation, walk
from emstudio.models.typed.advice import suggestion
from emstudio.models.typed.distributions import BERNOULLI, FINITE, OWN, POINT
from emstudio.models.typed.functions import CONSTANTS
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


def choose_columns(text: str, titles: Sequence[str], stand_in: str | None) -> ColumnChoice:
    """Match the model's names with the data's `titles`.

    If no variable has a column, the column `stand_in` is taken for the one that nothing depends on.
    """
    variables = variables_of(text)
    folded = {title.casefold(): title for title in titles if title not in variables}
    found = {name: name if name in titles else folded.get(name.casefold()) for name in variables}
    seen = {name: title for name, title in found.items() if title is not None}
    parents = {parent for variable in variables.values() for parent in variable.parents}
    leaves = [name for name in variables if name not in parents]
    if not seen and stand_in is not None and len(leaves) == 1:
        seen = {leaves[0]: stand_in}
    for name, variable in variables.items():
        if name not in seen and (name in leaves or not variable.is_finite):
            raise variable.lines[0].mistake(_no_column(variable, titles, [*seen.values()]))
    unused = [title for title in titles if title not in seen.values()]
    names = [
        (line, it) for line in read_lines(text) for it in line.names if it.name not in variables
    ]
    predictors = {it.name: it.name for _, it in names if it.name in unused}
    _refuse_mistyped_columns(
        names, [title for title in unused if title not in predictors], predictors
    )
    measured = [name for name in seen if not variables[name].is_finite]
    first = next((name for name in reversed(measured) if name in leaves), next(iter(seen)))
    needed = (*predictors, *(name for name in measured if name in parents))
    may_be_censored = {name: variables[name].is_discrete for name in measured if name in leaves}
    indices = {index.name for _, it in names for index in it.indices if isinstance(index, Name)}
    first_values = {name: 1 for name in predictors if name in indices} | {
        name: int(all(line.distribution is not BERNOULLI for line in variables[name].lines))
        for name in seen
        if variables[name].is_finite
    }
    by_name = {first: seen[first], **seen, **predictors}
    return ColumnChoice(by_name, needed, may_be_censored, first_values)


def _no_column(variable: Variable, titles: Sequence[str], taken: Sequence[str]) -> str:
    name = variable.name
    advice = suggestion(name, [it for it in titles if it not in taken]) or _listed(titles)
    if not variable.is_finite:
        why = "only a Bernoulli or a Categorical can be"
    else:
        why = f"no other line uses it, as in rate[{name}] or x | {name} = 1"
    return f"The data has no column {name}, and it cannot be hidden, since {why}.{advice}"


def _listed(titles: Sequence[str]) -> str:
    return f" The columns are {', '.join(titles[:20])}." if any(titles) else ""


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


def _refuse_mistyped_columns(
    names: list[tuple[ModelLine, Name]], unused: list[str], predictors: Mapping[str, str]
) -> None:
    """A mistyped column would pass for a parameter, though seldom for a sound one."""
    parameters = [(line, it) for line, it in names if it.name not in (*predictors, *CONSTANTS)]
    uses, folded = [it.name for _, it in parameters], {it.casefold(): it for it in unused}
    for line, name in parameters:
        if len(name.name) > 1 and (title := folded.get(name.name.casefold())):
            reason = f"Is {name.name} the column {title}? Spell it so, or rename the parameter."
            raise line.mistake(reason, name.span)
    for line in dict.fromkeys(line for line, _ in parameters if unused):
        for node in (it for argument in line.arguments for it in walk(argument)):
            if not (isinstance(node, Operation) and node.signs[0] in "+-*/"):
                continue
            bare = [it for it in node.operands if isinstance(it, Name) and it.name in uses]
            lone = [it for it in bare if uses.count(it.name) == 1]
            is_product = node.signs == ("*",) and len(lone) == 2
            for suspect in (it for it in reversed(lone) if len(lone) > 1 and not it.indices):
                if advice := suggestion(suspect.name, unused) or is_product * _listed(unused):
                    reason = (
                        f"{suspect.name} is no column, and as a parameter it could not be fitted."
                    )
                    raise line.mistake(reason + advice, suspect.span)
