"""The parameters of a typed model, with the indices and the range that its text gives each."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from math import prod

from emstudio.errors import InputError
from emstudio.models.formulas import Name, Node, Number
from emstudio.models.parameters import Domain
from emstudio.models.typed.advice import suggestion
from emstudio.models.typed.distributions import BERNOULLI, CATEGORICAL, OWN
from emstudio.models.typed.expressions import NARROWEST_FIRST, ranges_in
from emstudio.models.typed.functions import CONSTANTS
from emstudio.models.typed.lines import ModelLine, read_lines
from emstudio.models.typed.own_formulas import own_ranges

MOST_PARAMETERS, MOST_VALUES = 30, 400
Finite = Mapping[str, range]
"""The values of each finite variable, and of each column that is an index."""
IsData = Callable[[str], bool]
"""It tells whether a name is a variable or a column."""


@dataclass(frozen=True)
class Parameter:
    """A name that is neither a variable nor a column. It has an axis for each of its indices."""

    name: str
    domain: Domain
    axes: tuple[str, ...]
    """These are the finite variables whose values it runs over. Shares end with their own."""


def find_parameters(text: str, values: Finite, is_data: IsData) -> dict[str, Parameter]:
    """Return them by name, in the order of the text."""
    axes: dict[str, list[str | None]] = {}
    domains: dict[str, list[Domain]] = {}
    for line in read_lines(text):
        for node in line.names:
            if is_data(node.name) or node.name in CONSTANTS:
                if node.indices:
                    raise line.mistake(f"{node.name} is no parameter, so it has no [ ].", node.span)
                continue
            own = [_axis(line, index, values, is_data) for index in node.indices]
            own += [line.variable] if is_shares(line) and node is line.arguments[0] else []
            known = axes.setdefault(node.name, own)
            pairs = [*zip(known, own, strict=False)]
            if len(known) != len(own) or any(_differ(values, *pair) for pair in pairs):
                reason = f"{node.name} has other indices elsewhere, or ones with other values."
                raise line.mistake(reason, node.span)
            axes[node.name] = [one or other for one, other in pairs]
        for name, domain in _ranges(line, is_data):
            domains.setdefault(name, []).append(domain)
    if not axes:
        raise InputError("The model has nothing to fit. Write a name in place of a number.")
    if len(axes) > MOST_PARAMETERS:
        raise InputError(f"The model has {len(axes)} parameters; the most is {MOST_PARAMETERS}.")
    found = {}
    for name, own in axes.items():
        line = next(it for it in read_lines(text) if name in (each.name for each in it.names))
        if None in own:
            raise line.mistake(f"The index of {name} must be a variable, as in {name}[z].")
        if Domain.SIMPLEX in domains[name] and len(set(domains[name])) > 1:
            raise line.mistake(f"{name} holds shares, so it can stand only in Categorical({name}).")
        domain = min(domains[name], key=NARROWEST_FIRST.index)
        found[name] = Parameter(name, domain, tuple(filter(None, own)))
    count = sum(prod(len(values[axis]) for axis in it.axes) for it in found.values())
    if count > MOST_VALUES:
        raise InputError(
            f"The model’s parameters have {count:,} values; the most is {MOST_VALUES}."
        )
    return found


def _differ(values: Finite, one: str | None, other: str | None) -> bool:
    return bool(one and other and values[one] != values[other])


def _axis(line: ModelLine, index: Node, values: Finite, is_data: IsData) -> str | None:
    """Return the variable that an index runs over, if that can be told."""
    if isinstance(index, Number) and index.text.isdigit():
        return next(iter(line.case)) if len(line.case) == 1 else None
    if isinstance(index, Name) and index.name in values and index.name != line.variable:
        return index.name
    reason = "An index must be a Bernoulli or Categorical variable, or a column of whole numbers."
    if isinstance(index, Name) and not is_data(index.name):
        reason += suggestion(index.name, values) or (
            f" Add a line such as {index.name} ~ Categorical(weight)."
        )
    raise line.mistake(reason, index.span)


def _ranges(line: ModelLine, is_data: IsData) -> Iterator[tuple[str, Domain]]:
    places = [place.domain for place in line.distribution.places]
    for node in line.arguments if line.distribution in (BERNOULLI, CATEGORICAL) else ():
        if isinstance(node, Name) and node.name == "pi" and not is_data("pi"):
            reason = "pi is the number 3.14…, so give the chance another name, such as weight."
            raise line.mistake(reason, node.span)
    if line.distribution is CATEGORICAL and len(line.arguments) > 1:
        places = [Domain.PROBABILITY] * len(line.arguments)
    elif is_shares(line):
        shares = line.arguments[0]
        if not isinstance(shares, Name) or is_data(shares.name) or shares.name in CONSTANTS:
            raise line.mistake("Categorical takes one parameter, or a formula for each share.")
    for argument, domain in zip(line.arguments, places, strict=True):
        yield from ranges_in(argument, domain, is_data)
    if line.distribution in OWN:
        yield from own_ranges(line, is_data).items()


def is_shares(line: ModelLine) -> bool:
    """Return whether one parameter holds all the shares of a Categorical."""
    return line.distribution is CATEGORICAL and len(line.arguments) == 1
