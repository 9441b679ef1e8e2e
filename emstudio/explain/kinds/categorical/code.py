"""The code of latent classes. The symbols are numbered through all the columns."""

from typing import ClassVar

import numpy as np

from emstudio.explain.code.language import filled, quoted
from emstudio.explain.code.program import Given
from emstudio.explain.kinds.families.code import FamilyCode
from emstudio.models.families.categorical import Categorical
from emstudio.models.parameters import Array


class CategoricalCode(FamilyCode):
    """b[k, s] is the chance that class k gives symbol s."""

    letters: ClassVar = {"probability": "b"}
    formula = r"b_k(x_1) \, b_k(x_2) \, \cdots"

    def density(self) -> list[str]:
        if self.in_logs:
            return ["log_f = log(b.T)[x].sum(axis=1)  # over columns"]
        return ["f = b.T[x].prod(axis=1)  # over the columns"]

    def density_in_r(self) -> str:
        return "log(b[k, x])" if self.in_logs else "b[k, x]"

    def update(self, name: str) -> list[str]:
        if not self.is_python:
            tally = "  b[, s] <- colSums(r * (x == s)) / N"
            return ["b <- matrix(0, K, symbols)", "for (s in 1:symbols)", tally]
        return [
            "b = np.empty((K, symbols))",
            "for s in range(symbols):",
            "    has_s = x[:, column_of[s]] == s",
            "    b[:, s] = r[has_s].sum(axis=0) / N",
        ]

    def update_formula(self, name: str) -> str:
        return r"b_k(s) = \frac{\sum_i r_{ik} \, [\text{row } i \text{ has } s]}{N_k}"

    def helps(self) -> str:
        return (
            "`x[i, j]` is the number of row `i`’s symbol in column `j`. The numbers run on through "
            "the columns, and `b[k, s]` is the chance of symbol `s` in component `k`."
        )

    def legend(self) -> str:
        return f"x: {len(self.rows):,} rows of symbols, by number"

    def given(self) -> list[Given]:
        family, first = self.model.family, self.language.first
        assert isinstance(family, Categorical)

        def numbered() -> Array:
            places = family.places(self.rows).astype(float)
            return first + (places.T if self.is_python else places[0])

        sizes = family.axis.per_column
        columns = np.repeat(np.arange(len(sizes), dtype=float), sizes)
        given = [
            Given("x", "the number of each row's symbol in each column", numbered, True),
            Given("symbols", "in all the columns", lambda: np.array(family.axis.size), True),
        ]
        own = Given("column_of", "each symbol's column", lambda: columns, True)
        return [*given, own] if self.is_python else given

    def tools(self) -> list[str]:
        lines, number = ["# The symbols, by column."], self.language.first
        for name, symbols in zip(self.scenario.value_names, self.rows.symbols, strict=True):
            each = (f"{at} is {quoted(symbol)}" for at, symbol in enumerate(symbols, number))
            lines += filled([f"In {quoted(name)}", *each], ", ", "# ")
            lines[-1] = lines[-1].removesuffix(",")
            number += len(symbols)
        return lines
