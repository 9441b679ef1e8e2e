"""One iteration on 10⁶ rows of two columns, K = 3, against scikit-learn's GaussianMixture."""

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
START_IN_PLANE = {
    "weight": START["weight"],
    "mean": [[-1.0, 0.0], [3.0, 2.0], [10.0, 1.0]],
    "covariance": [4 * np.eye(2)] * 3,
}


def three_clusters(rows: int, means: tuple[float, ...] = (0.0, 4.0, 9.0)) -> np.ndarray:
    rng = np.random.default_rng(0)
    return rng.normal(rng.choice(means, rows), 1.2)


def three_ellipses(rows: int) -> np.ndarray:
    across = three_clusters(rows)
    return np.column_stack([across, np.random.default_rng(1).normal(0.3 * across)])


def ours(values: np.ndarray) -> tuple[float, np.ndarray]:
    run = emstudio.fit(values, start=START_IN_PLANE, iterations=1)
    began = perf_counter()
    run.seek(2 * (1 + ITERATIONS))
    return (perf_counter() - began) / ITERATIONS, run.parameters["mean"].ravel()


def scikit_learn(values: np.ndarray) -> tuple[float, np.ndarray]:
    """The difference between a long fit and a short one leaves its set-up out."""
    seconds, rows = [], values.reshape(len(values), -1)
    start = START if values.ndim == 1 else START_IN_PLANE
    covariances = start.get("covariance") or np.reshape(start["sd"], (3, 1, 1)) ** 2
    for iterations in (1, 1 + ITERATIONS):
        mixture = GaussianMixture(
            3,
            max_iter=iterations,
            tol=0,
            reg_covar=0,
            init_params="random_from_data",
            weights_init=start["weight"],
            means_init=np.reshape(start["mean"], (3, -1)),
            precisions_init=np.linalg.inv(covariances),
        )
        began = perf_counter()
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            mixture.fit(rows)
        seconds.append(perf_counter() - began)
    return (seconds[1] - seconds[0]) / ITERATIONS, mixture.means_.ravel()


def compare(values: np.ndarray) -> None:
    pairs = []
    for _ in range(ROUNDS):
        (theirs, expected), (mine, means) = scikit_learn(values), ours(values)
        np.testing.assert_allclose(means, expected, rtol=1e-7)
        pairs.append((theirs, mine))
    ratios = [theirs / mine for theirs, mine in pairs]
    theirs, mine = (1000 * median(column) for column in zip(*pairs, strict=True))
    print(f"scikit-learn {theirs:.0f} ms, EM Studio {mine:.1f} ms an iteration")
    print(f"{median(ratios):.1f} times as fast (from {min(ratios):.1f} to {max(ratios):.1f})")


def main() -> None:
    print("Two columns, full covariance")
    compare(three_ellipses(ROWS))


if __name__ == "__main__":
    main()
