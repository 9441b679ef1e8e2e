"""The built-in mixtures of one column, as the text of a typed model. It needs no SymPy."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from emstudio.models.blueprint import Blueprint
from emstudio.models.formulas import NAME
from emstudio.models.mixture.blueprint import MixtureBlueprint
from emstudio.models.parameters import Parameters, Slot
from emstudio.models.protocol import Model
from emstudio.models.sample import Sample

_DRAWN_FROM = {
    "gaussian": "Normal({mean}, {sd})",
    "binomial": "Binomial({trials}, {p})",
    "gamma": "Gamma({shape}, {scale})",
    "poisson": "Poisson({rate})",
    "exponential": "Exponential({rate})",
}


@dataclass(frozen=True)
class AsText:
    """The text of a built-in model, and what it calls each of the built-in parameters."""

    text: str
    names: Mapping[str, str]
    shared: frozenset[str]
    """These built-in parameters repeat one value for each component. The text has it once."""

    def parameters(self, theta: Parameters) -> Parameters:
        """Return the built-in model's values as the typed model holds them."""
        return {
            own: theta[name][0, ...] if name in self.shared else theta[name]
            for name, own in self.names.items()
        }

    def free_slots(self, model: Model) -> frozenset[Slot]:
        return frozenset(
            (name, 0 if name in self.shared else int(at))
            for name in self.names
            for at in np.flatnonzero(model.free[name])
        )


def columns_of(sample: Sample) -> tuple[str, ...]:
    """Return the names that a built-in mixture's text has for its columns, unless told others."""
    return ("x",) if sample.trials is None else ("x", "m")


def as_table(sample: Sample) -> Sample:
    """Return a built-in mixture's rows as its text has them, with any trials in a column."""
    trials = sample.trials
    rows = Sample(sample.values if trials is None else np.column_stack([sample.values, trials]))
    return rows if sample.counts is None else rows.with_counts(sample.counts)


def as_text(
    blueprint: Blueprint, column: str = "x", trials: int | str = "m", taken: Collection[str] = ()
) -> AsText | None:
    """Return None unless it is a mixture of one column.

    A binomial's `trials` are a number or a column. `taken` are the data's other columns, whose
    names neither a parameter nor the hidden variable can have.
    """
    if type(blueprint) is not MixtureBlueprint or blueprint.space != "line":
        return None
    if (drawn_from := _DRAWN_FROM.get(blueprint.family.name)) is None:
        return None
    columns = {str(name).casefold() for name in (column, trials, *taken)}

    def unused(name: str) -> str:
        return unused(f"{name}_") if name in columns else name

    specs, label = blueprint.family.specs, unused("z")
    names = {name: unused(name) for name in ("weight", *(spec.name for spec in specs))}
    uses = {it.name: names[it.name] + ("" if it.shared else f"[{label}]") for it in specs}
    count = trials if isinstance(trials, int) else quoted(trials)
    lines = (
        f"{label} ~ Categorical({names['weight']})",
        f"{quoted(column)} ~ {drawn_from.format(trials=count, **uses)}",
    )
    return AsText("\n".join(lines), names, frozenset(it.name for it in specs if it.shared))


def quoted(name: str) -> str:
    return name if re.fullmatch(NAME, name) else f"`{name}`"
