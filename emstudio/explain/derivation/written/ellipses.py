"""Gaussians in several columns, in each form of the covariance, and with or without gaps."""

from functools import partial

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.derivation.written.mixture import AlsoHidden, mixture_outline
from emstudio.explain.derivation.written.outline import (
    HALF,
    Outline,
    Solution,
    is_zero,
    sentences,
    slope_in,
)
from emstudio.explain.derivation.written.sums import Density, Sums
from emstudio.explain.text import markup
from emstudio.explain.text.markup import fraction, plain
from emstudio.models.parameters import Slot
from emstudio.models.protocol import spec_of

DIAG, TRACE = r"\text{diag} \, ", r"\text{trace} \, "


def outline(snapshot: Snapshot) -> Outline:
    sums = Sums(snapshot)
    if not snapshot.scenario.data.sample.has_gaps:
        return mixture_outline(sums, ellipse(sums, has_gaps=False))
    return mixture_outline(
        sums,
        ellipse(sums, has_gaps=True),
        gaps(sums),
        given=r"\text{seen}",
        chance_words="$@f_k$ is the density of the columns that were seen.",
    )


def ellipse(sums: Sums, has_gaps: bool) -> Density:
    """Describe one Gaussian. With gaps, Q has the filled-in rows and the doubt about them."""
    mu, c = sums.own("@mu"), sums.own("@C", "covariance")
    x, doubt = (f"@xhat{sums.ik}", f"@V{sums.ik}") if has_gaps else ("@x_i", "")

    def log(row: str) -> str:
        distance = rf"({row} - {mu})^\top {c}^{{-1}} ({row} - {mu})"
        return rf"- {HALF} \ln \det \, {c}" + f"\n- {HALF} {distance}"

    form = spec_of(sums.scenario.model, "covariance").form
    squares = {
        "full": _plus(rf"{x} \, {x}^\top", doubt),
        "diagonal": DIAG + _plus(rf"{x} \, {x}^\top", doubt),
        "spherical": _plus(f"|{x}|^2", doubt and TRACE + doubt),
    }
    shape = {"diagonal": f"${c}$ is diagonal.", "spherical": rf"${c} = {_variance(sums)} I$."}
    return Density(
        f"x ~ Normal({sums.in_text('mean')}, {sums.in_text('covariance')})",
        log("@x_i"),
        [_mean(sums, x), _covariance(sums, x, doubt)],
        [sums.of(x), sums.of(squares[form])],
        shape.get(form, ""),
        log(x) + (f"\n- {HALF} " + rf"\, \text{{trace}}({c}^{{-1}} {doubt})" if doubt else ""),
    )


def gaps(sums: Sums) -> AlsoHidden:
    """Describe how a Gaussian fills in the gaps of a row."""
    is_tilted = spec_of(sums.scenario.model, "covariance").form == "full"
    pull = r" + @C_{go} \, @C_{oo}^{-1} (@x_o - @mu_o)" if is_tilted else ""
    explained = r" - @C_{go} \, @C_{oo}^{-1} \, @C_{og}" if is_tilted else ""
    filler = "The old Gaussian" if sums.is_alone else f"Each {sums.component}"
    columns = "$@g$ from its observed columns $@o$" if is_tilted else "$@g$"
    return AlsoHidden(
        "What belongs in the gaps is hidden, and is taken to be missing at random.",
        "the gaps",
        (f"@xhat_g = @mu_g{pull},\n\\quad @V_{{gg}} = @C_{{gg}}{explained}",),
        f"{filler} fills in a row’s gaps {columns}. That gives the row $@xhat{sums.ik}$ and its "
        f"covariance $@V{sums.ik}$, which is 0 for what was seen.",
        "The square brings in the doubt $@V$, so filling in the gaps is not enough.",
    )


def _plus(product: str, doubt: str) -> str:
    return f"[{product} + {doubt}]" if doubt else product


def _variance(sums: Sums) -> str:
    return f"{sums.own('@sigma')}^2"


def _mean(sums: Sums, x: str) -> Solution:
    mu, c = sums.own("@mu"), sums.own("@C", "covariance")
    pull = sums.with_pseudo(sums.of(f"({x} - {mu})"), f"(@xbar - {mu})")
    update = fraction(sums.total_for("mean", x, "@xbar"), sums.count_for("mean"))
    return Solution(
        "mean",
        is_zero(mu, rf"{c}^{{-1}} \, {f'[{pull}]' if sums.scenario.prior else pull}"),
        (f"{mu} = {update}",),
        update_words=_key(sums),
        places=sums.snapshot.chart.columns,
        symbol=partial(_entry, sums, "@mu"),
    )


def _covariance(sums: Sums, x: str, doubt: str) -> Solution:
    name, offset = "covariance", f"{x} - {sums.own('@mu')}"
    spec, c, count = spec_of(sums.scenario.model, name), sums.own("@C", name), sums.count_for(name)
    order = "The mean is found first."
    if spec.form == "spherical":
        squares = sums.total_for(name, _plus(f"|{offset}|^2", doubt and TRACE + doubt), "@D")
        variance, values = _variance(sums), rf"@d \, {sums.as_factor(count)}"
        above, below = f"2 {sums.own('@sigma')}^4", f"2 {variance}"
        return Solution(
            name,
            is_zero(variance, f"{fraction(squares, above)} - {fraction(values, below)}"),
            (f"{variance} = {fraction(squares, values)}",),
            "There are $@d$ columns.",
            order,
            symbol=lambda slot: f"@sigma{_subscript(sums, slot, [])}^2",
        )
    scatter = sums.total_for(name, _plus(rf"({offset})({offset})^\top", doubt), "@Dcross")
    diag = DIAG if spec.form == "diagonal" else ""
    pulled = f"[{scatter}]" if sums.scenario.prior else scatter
    (a, b), d = sums.snapshot.chart.columns, spec.cell[0]
    return Solution(
        name,
        rf"{slope_in(f'{c}^{{-1}}')} = {fraction(count, '2')} {c}"
        + f"\n- {HALF} \\, {diag}{pulled} = 0",
        (f"{c} = {diag}{fraction(scatter, count)}",),
        sentences(
            "The slope in the inverse is simpler, and is zero at the same place.",
            "Only the diagonal is free." if diag else "",
        ),
        sentences(order, _key(sums)),
        [a * d + a, b * d + b, *([] if diag else [a * d + b])],
        symbol=partial(_entry, sums, "@C"),
    )


def _key(sums: Sums) -> str:
    x, y = (plain(sums.scenario.value_names[at]) for at in sums.snapshot.chart.columns)
    return f"In the numbers, $@x$ is {x} and $@y$ is {y}."


def _entry(sums: Sums, symbol: str, slot: Slot) -> str:
    letters = dict(zip(sums.snapshot.chart.columns, "xy", strict=True))
    columns = spec_of(sums.scenario.model, slot[0]).columns_at(slot[1])
    return symbol + _subscript(sums, slot, ["".join(letters[at] for at in columns)])


def _subscript(sums: Sums, slot: Slot, indices: list[str]) -> str:
    """Write a subscript that begins with the value's component, if it has one of its own."""
    if not (sums.is_alone or sums.is_pooled(slot[0])):
        owner = spec_of(sums.scenario.model, slot[0]).owner(slot[1])
        indices = [markup.subscripts(sums.scenario)[owner], *indices]
    return f"_{{{','.join(indices)}}}" if indices else ""
