"""The two classic tables of hidden counts."""

from emstudio.models.axes import Axis, Over
from emstudio.models.counts.blueprint import declare
from emstudio.models.counts.model import Cells, Part
from emstudio.models.parameters import Domain
from emstudio.models.specs import ParameterSpec

LINKAGE = declare(
    "linkage",
    "Genetic linkage",
    Cells(
        ParameterSpec("theta", Domain.PROBABILITY),
        ("θ", "1 − θ"),
        ("1", "2", "3", "4"),
        [
            Part("½", 0, 1 / 2, (0, 0)),
            Part("θ/4", 0, 1 / 4, (1, 0)),
            Part("(1 − θ)/4", 1, 1 / 4, (0, 1)),
            Part("(1 − θ)/4", 2, 1 / 4, (0, 1)),
            Part("θ/4", 3, 1 / 4, (1, 0)),
        ],
    ),
)
ABO = declare(
    "abo",
    "ABO blood groups",
    Cells(
        ParameterSpec("frequency", Domain.SIMPLEX, (Axis(Over.PART, 3),)),
        ("A", "B", "O"),
        ("A", "B", "AB", "O"),
        [
            Part("AA", 0, 1, (2, 0, 0)),
            Part("AO", 0, 2, (1, 0, 1)),
            Part("BB", 1, 1, (0, 2, 0)),
            Part("BO", 1, 2, (0, 1, 1)),
            Part("AB", 2, 2, (1, 1, 0)),
            Part("OO", 3, 1, (0, 0, 2)),
        ],
    ),
)
TABLES = (LINKAGE, ABO)
