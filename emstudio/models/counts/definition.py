"""From the probabilities and the cells that a user gives to a table that can be fitted."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from emstudio.errors import InputError, located
from emstudio.models.axes import Axis, Over
from emstudio.models.counts.cells import Cells, Group, Lists, Part
from emstudio.models.counts.parsing import Product, parse_part, terms_of
from emstudio.models.formulas import NAME, Mistake
from emstudio.models.parameters import Domain
from emstudio.models.specs import ParameterSpec

MOST_PARTS = MOST_PROBABILITIES = 1000
LONGEST_NAME, LONGEST_CELL_NAME = 40, 80
TOO_MANY_PARTS = f"A model can have at most {MOST_PARTS:,} parts."
TOO_MANY_PROBABILITIES = f"A model can have at most {MOST_PROBABILITIES:,} probabilities."
TOO_FEW_IN_A_GROUP = "A group needs at least two probabilities, since they add up to 1."
_EXAMPLES = {"probabilities": 'allele = ["p", "q"]', "cells": 'dark = ["p*p", "2*p*q"]'}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def as_lists(given: object, key: str) -> dict[str, tuple[str, ...]]:
    """The value of the option `key`, checked for its shape. A cell may be one text, with +."""
    if not (isinstance(given, Mapping) and given):
        raise InputError(
            f"The counts model needs its {key}: in a scenario, [model.{key}] with lines such as "
            f"{_EXAMPLES[key]}; otherwise --{key} with the same in JSON."
        )
    lists = {}
    for name, texts in given.items():
        if isinstance(texts, str) and key == "cells":
            texts = [term.strip() for _, term in terms_of(texts)]
        if not isinstance(texts, list | tuple) or not all(
            isinstance(text, str) for text in (name, *texts)
        ):
            raise InputError(
                f"In {key}, {str(name)[:40]!r} needs a list of texts, as in {_EXAMPLES[key]}."
            )
        lists[name] = tuple(texts)
    return lists


def read_cells(probabilities: Lists, cells: Lists) -> Cells:
    """Raise InputError about the first mistake, with its group or its cell and part."""
    if sum(map(len, cells.values())) > MOST_PARTS:
        raise InputError(TOO_MANY_PARTS)
    if sum(map(len, probabilities.values())) > MOST_PROBABILITIES:
        raise InputError(TOO_MANY_PROBABILITIES)
    numbers: dict[str, int] = {}
    groups = tuple(_group(name, own, numbers) for name, own in probabilities.items())
    parts: list[Part] = []
    for at, (cell, texts) in enumerate(cells.items()):
        with located(f"Cell {cell[:40]!r}"):
            check_cell_name(cell, ())
            if not texts:
                raise InputError("It needs at least one part.")
        products = []
        for text in texts:
            with located(f"Cell {cell[:40]!r}, part {text[:40]!r}"):
                products.append(read_part(text, numbers))
        for name, product in zip(_names(products), products, strict=True):
            powers = tuple((numbers[key], power) for key, power in _powers(product).items())
            parts.append(Part(name, at, product.constant, powers))
    return Cells(groups, tuple(numbers), tuple(cells), tuple(parts), (probabilities, cells))


def read_part(text: str, known: Collection[str]) -> Product:
    """Raise Mistake unless it is a product of numbers and of `known` probabilities."""
    product = parse_part(text)
    for factor in product.factors:
        if factor.name not in known:
            hint = _hint(factor.name, known)
            raise Mistake(f"No group has a probability called {factor.name}. {hint}", factor.span)
    return product


def check_name(name: str, taken: Collection[str], what: str) -> None:
    """Of a group or a probability."""
    if not name:
        raise Mistake(f"The {what} needs a name.", (0, 0))
    if not re.fullmatch(NAME, name) or len(name) > LONGEST_NAME:
        raise Mistake(
            f"The name of a {what} begins with a letter, and has only letters, digits and _, "
            f"at most {LONGEST_NAME}.",
            (0, len(name)),
        )
    if name in taken:
        raise Mistake(f"There is already a {what} called {name}.", (0, len(name)))


def check_cell_name(name: str, taken: Collection[str]) -> None:
    if not name.strip():
        raise Mistake("The cell needs a name.", (0, 0))
    if len(name) > LONGEST_CELL_NAME or not name.isprintable():
        reason = f"The name of a cell is one line of at most {LONGEST_CELL_NAME} characters."
        raise Mistake(reason, (0, len(name)))
    if name in taken:
        raise Mistake(f"There is already a cell called {name}.", (0, len(name)))


def _group(name: str, own: Collection[str], numbers: dict[str, int]) -> Group:
    """Its probabilities are added to `numbers`."""
    first = len(numbers)
    with located(f"Group {name[:40]!r}"):
        check_name(name, (), "group")
        if len(own) < 2:
            raise InputError(TOO_FEW_IN_A_GROUP)
    for probability in own:
        with located(f"Group {name!r}, probability {probability[:40]!r}"):
            check_name(probability, numbers, "probability")
        numbers[probability] = len(numbers)
    axis = Axis(Over.PART, len(own), tuple(own), first=first)
    return Group(ParameterSpec(name, Domain.SIMPLEX, (axis,)), range(first, len(numbers)))


def _hint(name: str, known: Collection[str]) -> str:
    if all(letter in known for letter in name):
        return f"For a product, write {'*'.join(name)}."
    if name[-1] in "²³" and name[:-1] in known:
        return f"For a power, write {name[:-1]}^{'²³'.index(name[-1]) + 2}."
    near = [other for other in known if other.casefold() == name.casefold()]
    if not near and len(known) <= 50:  # a longer search would be felt while typing
        near = get_close_matches(name, known, 1, 0.7)
    return f"Did you mean {near[0]}?" if near else "Correct it, or add it to a group."


def _powers(product: Product) -> Counter[str]:
    powers = Counter[str]()
    for factor in product.factors:
        powers[factor.name] += factor.power
    return powers


def _names(products: list[Product]) -> list[str]:
    """For the parts of one cell. Those that would be called the same are numbered."""
    names = [*map(_name, products)]
    uses, seen = Counter(names), Counter[str]()
    for at, name in enumerate(names):
        seen[name] += 1
        if uses[name] > 1:
            names[at] = f"{name} ({seen[name]})"
    return names


def _name(product: Product) -> str:
    """CI for 2*C*I, as a genotype is written; red·blue where the names are longer."""
    powers, constant = _powers(product), product.constant
    if not powers:
        return str(constant) if len(str(constant)) <= 5 else f"{float(constant):.4g}"
    are_letters = all(len(name) == 1 for name in powers)
    if are_letters and powers.total() <= 4:
        return "".join(factor.name * factor.power for factor in product.factors)
    raised = (
        name + (str(power).translate(_RAISED) if power > 1 else "")
        for name, power in powers.items()
    )
    return ("" if are_letters else "·").join(raised)
