"""Censored and binned values: the plain family's steps, with each hidden value filled in."""

from dataclasses import replace

import numpy as np

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.derivation.written import families
from emstudio.explain.derivation.written.mixture import AlsoHidden, mixture_outline
from emstudio.explain.derivation.written.outline import Outline
from emstudio.explain.derivation.written.sums import Density, Sums
from emstudio.explain.text.markup import fraction
from emstudio.models.censored.families import ends_of, is_hidden

FROM, TO, WIDTH = r"\text{from}", r"\text{to}", r"\text{width}"
HIDDEN = "Of some values only a span is known. Where in it each one lies is hidden."


def outline(snapshot: Snapshot) -> Outline:
    sums = Sums(snapshot, is_alone=snapshot.scenario.k == 1)
    density, also = _exponential(sums) if "rate" in snapshot.scenario.start else _gaussian(sums)
    return mixture_outline(
        sums,
        density,
        also,
        given=r"\text{seen}",
        chance="@P_{ik}",
        chance_words="$@P_{ik}$ is the chance of the row’s span, or the density of a seen value.",
    )


def _gaussian(sums: Sums) -> tuple[Density, AlsoHidden]:
    mu, sigma, f = sums.own("@mu"), sums.own("@sigma", "sd"), sums.own("@f")
    x, v, p = (f"{symbol}{sums.ik}" for symbol in ("@xhat", "@V", "@P"))
    square = f"({x} - {mu})^2 + {v}"
    density = replace(
        families.gaussian(sums),
        solutions=[families.normal_mean(sums, x), families.normal_sd(sums, f"[{square}]")],
        statistics=[sums.of(x), sums.of(f"[{x}^2 + {v}]")],
        expected_log=families.normal_log(sums, square),
    )
    pull = fraction(f"{f}({FROM}) - {f}({TO})", p)
    cut = fraction(rf"({x} - {FROM}) \, {f}({FROM}) + ({TO} - {x}) \, {f}({TO})", p)
    chance = f", and ${p}$ its area over the span" if sums.is_alone else ""
    return density, AlsoHidden(
        HIDDEN,
        "x",
        (
            rf"{x} = {mu} + {sigma}^2 \, {pull},"
            + "\n"
            + rf"\quad {v} = {sigma}^2 - {sigma}^2 \, {cut}",
        ),
        f"$@xhat$ and $@V$ are the mean and variance within the span. ${f}$ is the old curve’s "
        f"height{chance}. An open end adds nothing. A seen value has $@xhat = @x$ and $@V = 0$.",
        "The square brings in the doubt $@V$, so filling in the values is not enough.",
    )


def _exponential(sums: Sums) -> tuple[Density, AlsoHidden]:
    rate, x, sample = sums.own("@lambda"), f"@xhat{sums.ik}", sums.scenario.data.sample
    rule, words = f"{x} = {FROM} + {fraction('1', rate)}", ""
    if np.isfinite(ends_of(sample)[1][is_hidden(sample)]).any():
        rule += " - " + fraction(WIDTH, rf"\exp({rate} \, {WIDTH}) - 1")
        words = " No span begins below 0, and one with no upper end lacks the last term."
    return families.exponential(sums, x), AlsoHidden(
        HIDDEN,
        "x",
        (rule,),
        "$@xhat$ is the mean within the span, at the old rate: an exponential starts afresh where "
        f"the span begins.{words} A seen value has $@xhat = @x$.",
        r"$\ell_c$ is linear in $@x$, so it is enough to fill in the values.",
    )
