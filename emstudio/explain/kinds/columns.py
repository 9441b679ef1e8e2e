"""Columns of the worksheet that several kinds of model have."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from emstudio.explain.core import symbols
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.families.base import Statistic, pseudo_statistics
from emstudio.explain.kinds.story import Column
from emstudio.explain.kinds.updates import nouns
from emstudio.explain.text import numbers
from emstudio.models.parameters import Array
from emstudio.models.protocol import spec_of
from emstudio.models.sample import Sample

LOG_DECIMALS = 4
Read = Callable[[Sample, Any], Array]


def data_columns(snapshot: Snapshot) -> list[Column]:
    scenario, sample = snapshot.scenario, snapshot.scenario.data.sample

    def values(rows: Sample, _: object, at: int) -> Array:
        return rows.values.reshape(len(rows), -1)[:, at]

    def column(at: int, letter: str) -> Column:
        return Column(
            heading(scenario.value_names[at], letter if sample.width > 1 else ""),
            f"the observation, {letter}" if letter else "what was seen in this column",
            partial(values, at=at),
            partial(numbers.observed, scenario, column=at),
            is_words=bool(sample.symbols),
        )

    shown = snapshot.chart.columns
    columns = [*map(column, shown, [""] * len(shown) if sample.symbols else ("@x", "@y"))]
    if sample.trials is not None:
        columns.append(Column("Out of", "its trials, @m", lambda rows, _: rows.tries, _trials))
    if sample.counts is not None:
        columns.append(count_column(snapshot))
    return columns


def heading(name: str, letter: str) -> str:
    """Head a column by its name, and by its letter in the formulas unless that is the name."""
    title = symbols.literal(numbers.capitalised(name))
    return title if symbols.in_text(letter) in ("", name) else f"{title}, {letter}"


def _trials(trials: float) -> str:
    return "missing" if np.isnan(trials) else f"{trials:.0f}"


def count_column(snapshot: Snapshot) -> Column:
    scenario, whole = snapshot.scenario, "{:.0f}".format
    meaning = f"how many {symbols.literal(scenario.words.observation.many)} the row stands for"
    return Column(
        "Count @c",
        meaning,
        lambda rows, _: rows.row_counts(),
        whole,
        total=scenario.model.n,
        total_text=whole,
    )


def likelihood_column(snapshot: Snapshot, title: str, read: Read) -> Column:
    filled = snapshot.position > 0
    return Column(
        title,
        "these add up to the log-likelihood at the E-step",
        read if filled else None,
        lambda value: numbers.fixed(value, min(LOG_DECIMALS, 6 - numbers.magnitude(value))),
        total=snapshot.before.log_likelihood if filled else None,
        total_text=numbers.likelihood,
        from_prior=snapshot.before.expectation.log_prior if filled else None,
    )


def logs_by_component(snapshot: Snapshot, title: str, meaning: str, field: str) -> list[Column]:
    """Make a column for each component from `field`, which holds logarithms as (K, rows)."""

    def read(_: Sample, working: Any, j: int) -> Array:
        return getattr(working, field)[j]

    return [
        Column(title, meaning, partial(read, j=j) if snapshot.position else None, small, j, True)
        for j in range(snapshot.scenario.k)
    ]


def weighted_columns(
    snapshot: Snapshot, statistics: Sequence[Statistic], stats: Any
) -> list[Column]:
    """Make the columns that an M-step adds up. They read the working's `assigned` shares."""
    scenario, theta = snapshot.scenario, snapshot.state.parameters
    words = {key: symbols.literal(noun) for key, noun in nouns(scenario).items()}
    k, sample = scenario.k, scenario.data.sample
    counted = sample.counts is not None

    def column(statistic: Statistic, j: int) -> Column:
        def read(rows: Sample, working: Any) -> Array:
            factors = np.broadcast_to(statistic.per_row(rows, theta), (k, len(rows)))[j]
            return rows.counted(working.assigned[j] * factors)

        filled = snapshot.after_m_step if statistic.needs_update else snapshot.position > 0
        totals, name = statistic.total(stats, theta), statistic.gives
        # One decimal place for the whole group, so that a column can be added up by eye.
        decimals = 3 - numbers.magnitude(np.abs(totals).sum() / len(sample))
        is_mean_free = "mean" in scenario.model.free and scenario.model.free["mean"][j]
        fields = {**words, "label": symbols.literal(statistic.label)}
        heading = statistic.heading.format(**fields)
        meaning = statistic.meaning.format(**fields, new="new" if is_mean_free else "fixed")
        if counted:
            meaning = f"count × {meaning}"
            if statistic.is_product:
                heading = f"@c · {heading}"
        added = statistic.total(pseudo_statistics(scenario), theta)[j] if scenario.prior else 0
        return Column(
            heading,
            meaning,
            read if filled else None,
            lambda value: numbers.fixed(value, decimals),
            j,
            total=float(totals[j]) if filled else None,
            gives=(name, j * spec_of(scenario.model, name).width + statistic.at) if name else None,
            from_prior=float(added) if filled else None,
        )

    names = {statistic.gives for statistic in statistics if statistic.gives}
    refits = any(scenario.model.free[name].any() for name in names)
    return [column(statistic, j) for statistic in statistics for j in range(k) if refits]


def small(logarithm: float) -> str:
    """Write its exponential to four digits, or three beside an exponent, to stay narrow."""
    if -700 < logarithm < np.log(1e-2):
        value = float(np.exp(logarithm))
        if value >= 1e-3:
            return numbers.significant(value, 3)
        digits, power = f"{value:.2e}".split("e")
        return f"{digits}e{int(power)}".replace("-", numbers.MINUS)
    return numbers.from_log(logarithm)
