"""A mixture of Student's t, which can say why a free df does not settle."""

from typing import Any

import numpy as np

from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Parameters
from emstudio.models.protocol import Finding, Trouble

NEARLY_GAUSSIAN = 100
"""From this df on, only a huge sample can tell a t from a Gaussian."""


class StudentMixture(Mixture):
    """Its steps are those of any mixture; the family hides the weights."""

    def diagnose(self, theta: Parameters, statistics: Any) -> tuple[Finding, ...]:
        found = super().diagnose(theta, statistics)
        rising = np.flatnonzero(self.free["df"] & (theta["df"] > NEARLY_GAUSSIAN)).tolist()
        return (*found, Finding(Trouble.SHORT_TAILS, tuple(rising))) if rising else found
