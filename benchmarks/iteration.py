"""One EM iteration on 10⁶ rows with K = 3, against scikit-learn's GaussianMixture."""

import warnings
from statistics import median
from time import perf_counter

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

import emstudio

ROWS = 10**6
ROUNDS = 7
ITERATIONS = 10
START = {"weight": [0.3, 0.3, 0.4], "mean": [-1.0, 3.0, 10.0], "sd": [2.0, 2.0, 2.0]}


def three_clusters(rows: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    return rng.normal(rng.choice([0.0, 4.0, 9.0], rows), 1.2)


def ours(values: np.ndarray) -> tuple[float, np.ndarray]:
    run = emstudio.fit(values, start=START, iterations=1)
    began = perf_counter()
    run.seek(2 * (1 + ITERATIONS))
    return (perf_counter() - began) / ITERATIONS, run.parameters["mean"]


def scikit_learn(values: np.ndarray) -> tuple[float, np.ndarray]:
    """The difference between a long fit and a short one leaves its set-up out."""
    seconds = []
    for iterations in (1, 1 + ITERATIONS):
        mixture = GaussianMixture(
            3,
            max_iter=iterations,
            tol=0,
            reg_covar=0,
            init_params="random_from_data",
            weights_init=START["weight"],
            means_init=np.reshape(START["mean"], (3, 1)),
            precisions_init=np.reshape(START["sd"], (3, 1, 1)) ** -2,
        )
        began = perf_counter()
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            mixture.fit(values[:, None])
        seconds.append(perf_counter() - began)
    return (seconds[1] - seconds[0]) / ITERATIONS, mixture.means_.ravel()


def main() -> None:
    values = three_clusters(ROWS)
    pairs = []
    for _ in range(ROUNDS):
        (theirs, expected), (mine, means) = scikit_learn(values), ours(values)
        np.testing.assert_allclose(means, expected, rtol=1e-7)
        pairs.append((theirs, mine))
    ratios = [theirs / mine for theirs, mine in pairs]
    theirs, mine = (1000 * median(column) for column in zip(*pairs, strict=True))
    print(f"scikit-learn {theirs:.0f} ms, EM Studio {mine:.1f} ms an iteration")
    print(f"{median(ratios):.1f} times as fast (from {min(ratios):.1f} to {max(ratios):.1f})")


if __name__ == "__main__":
    main()
