"""Every model, by the options that choose it."""

from functools import cache

from emstudio.errors import InputError, require_choice
from emstudio.models.blueprint import Blueprint
from emstudio.models.counts.model import ABO, LINKAGE
from emstudio.models.families import FAMILIES, TIED_GAUSSIAN
from emstudio.models.families.multivariate import MultivariateGaussian
from emstudio.models.markov.model import Markov
from emstudio.models.missing.model import Incomplete
from emstudio.models.numerics.normal import MOST_COLUMNS
from emstudio.models.specs import FORMS

NAMED: dict[str, Blueprint] = {
    **FAMILIES,
    **{it.name: it for it in (LINKAGE, ABO, Incomplete(2))},
}
"""One for each name that `--family` takes."""


def blueprint_for(name: str, columns: int, covariance: str, markov: bool) -> Blueprint:
    require_choice("family", name, NAMED)
    require_choice("covariance", covariance, FORMS)
    if columns > MOST_COLUMNS:
        raise InputError(f"At most {MOST_COLUMNS} columns can be fitted, not {columns}.")
    if markov and (name not in FAMILIES or columns > 1):
        raise InputError(
            f"A hidden Markov model takes one column and one of: {', '.join(FAMILIES)}."
        )
    if name == Incomplete.name and columns < 2:
        raise InputError("Missing values need at least two columns. Give --column for each.")
    if columns > 1 and name not in ("gaussian", Incomplete.name):
        raise InputError(f"The {name} family takes one column, not {columns}.")
    return _made(name, columns, covariance, markov)


@cache
def _made(name: str, columns: int, covariance: str, markov: bool) -> Blueprint:
    if name == Incomplete.name:
        return Incomplete(columns)
    if columns > 1:
        return MultivariateGaussian(columns, covariance)
    if name not in FAMILIES:
        return NAMED[name]
    family = TIED_GAUSSIAN if (name, covariance) == ("gaussian", "tied") else FAMILIES[name]
    return Markov(family) if markov else family
