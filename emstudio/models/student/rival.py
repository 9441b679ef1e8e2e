"""What Gaussians make of the same data, to set beside Student's t."""

import numpy as np

from emstudio.errors import InputError
from emstudio.models.families.gaussian import Gaussian
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Parameters
from emstudio.models.protocol import iterated
from emstudio.models.sample import GROUPS, Sample

MOST_ITERATIONS = 150
AT_REST = 1e-6
"""The gain in ℓ for each observation at which the curve no longer moves to the eye."""


def gaussian_fit(sample: Sample, k: int) -> Parameters | None:
    """One Gaussian takes the plain mean and sd. Several are fitted by EM, from the quantiles.

    It is drawn during a drag, so its work is bounded. None if there is too little to fit.
    """
    if sample.why_not_refitted:
        return None
    if k == 1:
        mean, sd = sample.mean_and_sd()
        return {"weight": np.ones(1), "mean": np.array([mean]), "sd": np.array([sd])}
    rows = sample if len(sample) <= GROUPS else sample.grouped
    try:
        model = Mixture(Gaussian(), rows, k, frozenset(), guard=True, hard=False)
    except InputError:  # grouping has left fewer different values than components
        return None
    blank = {spec.name: np.full(k, np.nan) for spec in model.specs}
    start = model.draw_start("quantiles", np.random.default_rng(0), blank)
    return iterated(model, start, MOST_ITERATIONS, AT_REST * model.n)
