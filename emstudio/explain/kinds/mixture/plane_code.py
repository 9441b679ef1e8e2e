"""The code of Gaussians in several columns."""

from typing import ClassVar

import numpy as np

from emstudio.explain.code.program import Given
from emstudio.explain.kinds.families.code import FamilyCode
from emstudio.models.protocol import spec_of

SCATTER = r"\sum_i r_{ik} \, (x_i - \mu_k) (x_i - \mu_k)^\top"


class PlaneCode(FamilyCode):
    """A tied covariance is one matrix."""

    letters: ClassVar = {"mean": "mu", "covariance": "C"}
    formula = r"\frac{e^{-(x - \mu_k)^\top C_k^{-1} (x - \mu_k) / 2}}{\sqrt{\det(2 \pi C_k)}}"

    def density(self) -> list[str]:
        own = "C" if self.is_tied else "C[k]"
        scale = f"scale = sqrt(det(2 * np.pi * {own}))"
        f, value = "f", "exp(-z2 / 2) / scale"
        if self.in_logs:
            scale = f"log_det = slogdet(2 * np.pi * {own})[1]"
            f, value = "log_f", "-(z2 + log_det) / 2"
        return [
            f"{f} = np.empty((len(x), K))",
            "for k in range(K):",
            "    u = x - mu[k]",
            f"    z2 = (u @ inv({own}) * u).sum(axis=1)",
            f"    {scale}",
            f"    {f}[:, k] = {value}",
        ]

    def update(self, name: str) -> list[str]:
        if name == "mean":
            return ["mu = r.T @ x / N[:, None]"]
        each = ["for k in range(K):", "    u = x - mu[k]"]
        if self.is_tied:
            added = f"    C += (r[:, k] * u.T) @ u / {self.everything}"
            return ["C = np.zeros((d, d))  # tied", *each, added]
        variances = "    variances = r[:, k] @ u**2 / N[k]"
        own = {
            "full": ["    C[k] = (r[:, k] * u.T) @ u / N[k]"],
            "diagonal": [variances, "    C[k] = np.diag(variances)"],
            "spherical": [variances, "    C[k] = variances.mean() * np.eye(d)"],
        }
        return ["C = np.empty((K, d, d))", *each, *own[spec_of(self.model, name).form]]

    def update_formula(self, name: str) -> str:
        if name == "mean":
            return r"\mu_k = \frac{\sum_i r_{ik} \, x_i}{N_k}"
        if self.is_tied:
            return rf"C = \frac{{\sum_k {SCATTER}}}{{{self.everything_in_tex}}}"
        return {
            "full": rf"C_k = \frac{{{SCATTER}}}{{N_k}}",
            "diagonal": rf"C_k = \text{{the diagonal of }} \frac{{{SCATTER}}}{{N_k}}",
            "spherical": r"C_k = \frac{\sum_i r_{ik} \, \|x_i - \mu_k\|^2}{d \, N_k} \, I",
        }[spec_of(self.model, name).form]

    def legend(self) -> str:
        return f"x: {len(self.rows):,} rows, d = {self.rows.width} columns"

    def given(self) -> list[Given]:
        return [*super().given(), Given("d", "columns", lambda: np.array(self.rows.width), True)]

    def tools(self) -> list[str]:
        name = "slogdet" if self.in_logs else "det"
        return [f"inv, {name} = np.linalg.inv, np.linalg.{name}"]
