"""Which columns of the data a typed model reads, and the refusal of a mistyped one."""

from collections.abc import Mapping, Sequence

from emstudio.models.declaration import ColumnChoice
from emstudio.models.formulas import Name, Operation, walk
from emstudio.models.typed.advice import suggestion
from emstudio.models.typed.distributions import BERNOULLI
from emstudio.models.typed.functions import CONSTANTS
from emstudio.models.typed.lines import ModelLine, read_lines
from emstudio.models.typed.variables import Variable, variables_of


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
    spare = [title for title in unused if title not in predictors]
    _refuse_mistyped_columns(names, titles, spare, predictors)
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


def _refuse_mistyped_columns(
    names: list[tuple[ModelLine, Name]],
    titles: Sequence[str],
    unused: list[str],
    predictors: Mapping[str, str],
) -> None:
    """A mistyped column would pass for a parameter, though seldom for a sound one."""
    parameters = [(line, it) for line, it in names if it.name not in (*predictors, *CONSTANTS)]
    uses, folded = [it.name for _, it in parameters], {it.casefold(): it for it in unused}
    for line, name in parameters:
        if len(name.name) > 1 and (title := folded.get(name.name.casefold())):
            reason = f"Is {name.name} the column {title}? Spell it so, or rename the parameter."
            raise line.mistake(reason, name.span)
    absorbed: list[str] = []
    for line in dict.fromkeys(line for line, _ in parameters):
        for node in (it for argument in line.arguments for it in walk(argument)):
            if not (isinstance(node, Operation) and node.signs[0] in "+-*/"):
                continue
            bare = [it for it in node.operands if isinstance(it, Name) and it.name in uses]
            lone = [it for it in bare if uses.count(it.name) == 1]
            # Beside a parameter that stands nowhere else, it could take any value.
            for suspect in (it for it in reversed(bare) if not it.indices and {*lone} - {it}):
                if node.signs[0] in "*/" or suspect in lone:
                    absorbed.append(suspect.name)
                is_product = node.signs == ("*",) and len(lone) == 2
                advice = suggestion(suspect.name, unused) or is_product * _listed(titles)
                if advice and absorbed.count(suspect.name) == uses.count(suspect.name):
                    reason = (
                        f"{suspect.name} is no column, and as a parameter it could not be fitted."
                    )
                    raise line.mistake(reason + advice, suspect.span)
