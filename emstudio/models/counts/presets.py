"""The two classic tables of hidden counts, with the names that their textbooks use."""

from dataclasses import replace

from emstudio.models.counts.blueprint import OWN_COUNTS, declare
from emstudio.models.counts.cells import Cells, Group
from emstudio.models.counts.definition import read_cells
from emstudio.models.parameters import Domain
from emstudio.models.specs import ParameterSpec


def _linkage() -> Cells:
    """Its one parameter θ stands for both shares."""
    cells = read_cells(
        {"linkage": ["theta", "rest"]},
        {"1": ["1/2", "theta/4"], "2": ["rest/4"], "3": ["rest/4"], "4": ["theta/4"]},
    )
    names = ("½", "θ/4", "(1 − θ)/4", "(1 − θ)/4", "θ/4")
    return replace(
        cells,
        groups=(Group(ParameterSpec("theta", Domain.PROBABILITY), range(2)),),
        share_names=("θ", "1 − θ"),
        parts=tuple(replace(part, name=names[at]) for at, part in enumerate(cells.parts)),
    )


LINKAGE = declare("linkage", "Genetic linkage", _linkage())
ABO = declare(
    "abo",
    "ABO blood groups",
    read_cells(
        {"frequency": ["A", "B", "O"]},
        {"A": ["A*A", "2*A*O"], "B": ["B*B", "2*B*O"], "AB": ["2*A*B"], "O": ["O*O"]},
    ),
)
TABLES = (LINKAGE, ABO, OWN_COUNTS)
