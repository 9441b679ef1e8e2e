"""What a mixture of Student's t takes."""

from dataclasses import dataclass

from emstudio.models.declaration import COUNTS, TRUTH, Declaration, K
from emstudio.models.mixture.blueprint import MixtureBlueprint
from emstudio.models.student.family import Student


@dataclass(frozen=True)
class StudentBlueprint(MixtureBlueprint):
    """A mixture in which each value's weight is hidden too."""

    kind = "student"


STUDENT = Declaration(
    Student.name,
    Student.title,
    lambda sample, settings: StudentBlueprint(Student()),
    options=(K, *Student.options, COUNTS, TRUTH),
    format=Student.format,
)
