"""Factors in plain numpy and scipy, row by row and by way of C⁻¹."""

import numpy as np
from scipy import stats


def made_up(seed, d, k, rows, form="diagonal"):
    """Data that has k factors, and a random start."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(rows, k)) @ rng.normal(size=(k, d)) + rng.normal(0, 3, d)
    x += rng.normal(size=(rows, d)) * rng.uniform(0.5, 1, d)
    noise = rng.uniform(0.5, 2, 1 if form == "spherical" else d) * np.ones(d)
    mean = x.mean(axis=0) + rng.normal(0, 0.5, d)
    return x, {"loading": rng.normal(size=(d, k)), "noise": noise, "mean": mean}


def covariance(theta):
    return theta["loading"] @ theta["loading"].T + np.diag(theta["noise"])


def factors_likelihood(x, theta):
    return stats.multivariate_normal(theta["mean"], covariance(theta)).logpdf(x).sum()


def scores(x, theta):
    """Their means, of shape (rows, K), and their covariance."""
    slopes = np.linalg.solve(covariance(theta), theta["loading"])
    return (x - theta["mean"]) @ slopes, np.eye(slopes.shape[1]) - theta["loading"].T @ slopes


def iteration(x, theta, form):
    """Each column is regressed on the scores and a constant."""
    (z, doubt), n = scores(x, theta), len(x)
    design = np.column_stack([z, np.ones(n)])
    fitted = np.linalg.solve(design.T @ design + n * np.pad(doubt, (0, 1)), design.T @ x).T
    noise = np.diag(x.T @ x - fitted @ design.T @ x) / n
    noise = np.full_like(noise, noise.mean()) if form == "spherical" else noise
    return {"loading": fitted[:, :-1], "noise": noise, "mean": fitted[:, -1]}
