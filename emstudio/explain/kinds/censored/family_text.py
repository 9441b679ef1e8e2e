"""The updates with hidden values: the plain ones, with x̂ for x, and V added to its square."""

from collections.abc import Sequence
from dataclasses import replace

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.families.base import (
    Refit,
    Statistic,
    UpdateRule,
    count_factor,
    root_of,
)
from emstudio.explain.kinds.families.gaussian import SQUARES, GaussianText
from emstudio.explain.kinds.families.rates import ExponentialText
from emstudio.explain.text.markup import fraction
from emstudio.models.censored.families import censored_family
from emstudio.models.parameters import Array, Parameters
from emstudio.models.protocol import spec_of
from emstudio.models.sample import Sample


class CensoredGaussianText(GaussianText):
    """μ averages the filled-in values. σ adds the doubt about them to their spread."""

    def statistics_in(self, snapshot: Snapshot) -> Sequence[Statistic]:
        def squares(sample: Sample, theta: Parameters) -> Array:
            x_hat, v = _expected(snapshot, sample)
            return (x_hat - theta["mean"][:, None]) ** 2 + v

        heading, meaning = "Δ@x² + @V", "squared distance from the {new} mean + @V"
        if snapshot.scenario.k > 1:
            heading, meaning = f"@r · ({heading})", f"responsibility × ({meaning})"
        elif snapshot.scenario.data.sample.counts is not None:
            heading, meaning = f"({heading})", f"({meaning})"
        return (
            _filled(snapshot, self.statistics[0]),
            replace(SQUARES, heading=heading, meaning=meaning, per_row=squares),
        )

    def update_rule(self, name: str, refit: Refit) -> UpdateRule:
        if name == "mean":
            return UpdateRule(
                f"the {_weighted(refit)}average of the filled-in values",
                fraction(_sum(refit, f"@xhat_{_index(refit)}"), _held(refit)),
                super().update_rule(name, refit).numeric,
            )
        stats, k = refit.stats, refit.scenario.k
        is_pooled = k > 1 and spec_of(refit.scenario.model, name).shared
        own = slice(None) if is_pooled else slice(refit.j, refit.j + 1)
        squares, doubt = SQUARES.total(stats, refit.theta)[own].sum(), stats.doubt[own].sum()
        index, mu = _index(refit), "@mu" if k == 1 else f"@mu_{{{refit.sub}}}"
        above, below = _sum(refit, f"[(@xhat_{index} - {mu})^2 + @V_{index}]"), _held(refit)
        if is_pooled:
            term = r"@r_{ik} \, [(@xhat_{ik} - @mu_k)^2 + @V_{ik}]"
            above, below = rf"@sum_k @sum_i \, {count_factor(refit.scenario)}{term}", "@n"
        parts = (refit.operand(max(it, 0)) for it in (squares - doubt, doubt))
        held = str(refit.scenario.model.n) if is_pooled or k == 1 else refit.number(stats.count)
        opening = "the same for all: " if is_pooled else ""
        average = (
            f"the {_weighted(refit)}average squared distance from the "
            + ("new" if refit.is_free("mean") else "fixed")
            + " mean, with the doubt about each hidden value added"
        )
        variance = UpdateRule(
            opening + average, fraction(above, below), fraction(" + ".join(parts), held)
        )
        return root_of(variance, f"{opening}the root of {average}")

    def symbol(self, name: str, refit: Refit) -> str:
        return self.symbols[name] if refit.scenario.k == 1 else super().symbol(name, refit)


class CensoredExponentialText(ExponentialText):
    """λ is 1 over the average of the filled-in values."""

    def statistics_in(self, snapshot: Snapshot) -> Sequence[Statistic]:
        return (_filled(snapshot, self.statistics[0]),)

    def update_rule(self, name: str, refit: Refit) -> UpdateRule:
        scenario, stats = refit.scenario, refit.stats
        held = str(scenario.model.n) if scenario.k == 1 else refit.number(stats.count)
        return UpdateRule(
            f"1 over the {_weighted(refit)}average of the filled-in values",
            fraction(_held(refit), _sum(refit, f"@xhat_{_index(refit)}")),
            fraction(held, refit.number(stats.values)),
        )

    def symbol(self, name: str, refit: Refit) -> str:
        return self.symbols[name] if refit.scenario.k == 1 else super().symbol(name, refit)


def _expected(snapshot: Snapshot, sample: Sample) -> tuple[Array, Array]:
    family = censored_family(snapshot.scenario.blueprint)
    return family.expected(sample, snapshot.before.parameters)


def _filled(snapshot: Snapshot, plain: Statistic) -> Statistic:
    filled = replace(plain, per_row=lambda sample, _: _expected(snapshot, sample)[0])
    if snapshot.scenario.k > 1:
        return replace(filled, meaning="responsibility × filled-in value")
    return replace(filled, heading="@x", meaning="the filled-in value")


# With one component every responsibility is 1, so its formulas go without them.


def _sum(refit: Refit, term: str) -> str:
    if refit.scenario.k > 1:
        return refit.weighted(term)
    return rf"@sum_i \, {count_factor(refit.scenario)}{term}"


def _index(refit: Refit) -> str:
    return "i" if refit.scenario.k == 1 else f"{{i{refit.sub}}}"


def _held(refit: Refit) -> str:
    return "@n" if refit.scenario.k == 1 else refit.total_symbol


def _weighted(refit: Refit) -> str:
    return "" if refit.scenario.k == 1 else "weighted "
