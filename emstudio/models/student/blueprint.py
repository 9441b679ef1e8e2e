"""What a mixture of Student's t takes."""

from dataclasses import dataclass

from emstudio.models.blueprint import Settings
from emstudio.models.declaration import COUNTS, TRUTH, Declaration, K
from emstudio.models.mixture.blueprint import MixtureBlueprint
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Pins
from emstudio.models.sample import Sample
from emstudio.models.student.family import Student
from emstudio.models.student.model import StudentMixture


@dataclass(frozen=True)
class StudentBlueprint(MixtureBlueprint):
    """A mixture in which each value's weight is hidden too."""

    kind = "student"
    has_rival_peaks = True

    def build(self, sample: Sample, k: int, pins: Pins, guard: bool, settings: Settings) -> Mixture:
        return StudentMixture(self.family, sample, k, pins, guard, hard=False)


STUDENT = Declaration(
    Student.name,
    Student.title,
    lambda sample, settings: StudentBlueprint(Student()),
    options=(K, *Student.options, COUNTS, TRUTH),
)
