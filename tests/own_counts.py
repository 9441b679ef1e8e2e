"""Models of hidden counts for tests. Here Python itself works out each part's chance."""

from functools import partial

import numpy as np
from scipy import stats

ONE_GENE = {"dark": ["C*C", "2*C*I", "2*C*T"], "mid": ["I^2", "2*I*T"], "pale": ["T*T"]}
SECOND_GENE = {"long": ["L*L", "2*L*s"], "short": ["s*s"]}
TWO_GENES = {
    "probabilities": {"frequency": ["C", "I", "T"], "second": ["L", "s"]},
    "cells": {
        f"{shade} {wing}": [f"{one}*{other}" for one in ones for other in others]
        for shade, ones in ONE_GENE.items()
        for wing, others in SECOND_GENE.items()
    },
}
READS = {
    "probabilities": {"frequency": ["x", "y", "z"]},
    "cells": {
        "any": ["x/2", "0.25*y", "1/5*z"],
        "xy": ["x", "y"],
        "yz": ["y", "z"],
        "only x": ["x"],
        "only y": ["y"],
        "only z": ["z"],
    },
}


def named_values(model, theta):
    groups = model["probabilities"].items()
    return {name: theta[group][at] for group, names in groups for at, name in enumerate(names)}


def part_chances(model, theta):
    values = named_values(model, theta)
    return [
        np.array([eval(part.replace("^", "**"), values) for part in parts])
        for parts in model["cells"].values()
    ]


def likelihood(model, counts, theta):
    chances = np.array([parts.sum() for parts in part_chances(model, theta)])
    if model is READS:
        return counts @ np.log(chances)
    return stats.multinomial.logpmf(counts, counts.sum(), chances / chances.sum())


def problem(model, seed):
    """Keywords for `fit`, and ℓ."""
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 200, 6) * (np.arange(6) != (seed + 6) % 8)
    groups = model["probabilities"].items()
    start = {group: rng.dirichlet(np.full(len(names), 3)) for group, names in groups}
    fix = f"frequency:{1 + seed % 3}" if seed % 2 else None
    options = {"source": counts, "family": "counts", "start": start, "fix": fix, **model}
    return options, partial(likelihood, model, counts)


def many_reads(transcripts=200, cells=250):
    """Keywords for `fit` with 1,000 parts, and which transcripts each cell has."""
    rng = np.random.default_rng(0)
    fits = np.array([rng.choice(transcripts, 1000 // cells, replace=False) for _ in range(cells)])
    return {
        "source": rng.integers(0, 200, cells),
        "family": "counts",
        "probabilities": {"share": [f"t{j}" for j in range(transcripts)]},
        "cells": {f"read {at}": [f"t{j}" for j in own] for at, own in enumerate(fits)},
    }, fits
