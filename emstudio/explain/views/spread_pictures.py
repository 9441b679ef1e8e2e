"""The pictures of how estimates spread: by the size of the sample, and over redrawn samples."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from emstudio.experiments.more_data import Estimate, by_size
from emstudio.explain.core.parameter_table import slot_title
from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.colours import Colour, faded, mix
from emstudio.explain.pictures.marks import (
    ABOVE,
    BELOW,
    DASHED,
    LEFT,
    RIGHT,
    Area,
    Dots,
    Label,
    Line,
    Mark,
    Part,
    Stroke,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale, around
from emstudio.explain.views.experiment_pictures import opening
from emstudio.explain.views.findings import quartiles
from emstudio.explain.views.refits import Refits, written
from emstudio.models.parameters import Array, Slot, value_at
from emstudio.scenarios.scenario import Scenario

PILE_SHARE = 0.62
"""The pile of refits has this share of the plot's height. The two spreads stand above it."""
LARGEST_DOT_EMS = 1.1


def estimates_by_size(
    canvas: Canvas,
    scenario: Scenario,
    results: Sequence[Estimate],
    sizes: list[int],
    name: str,
    shown: Mapping[int, Slot],
    owners: Sequence[str],
) -> Picture:
    """Return box plots of the values in `shown`, which are by owner, beside the truth."""
    look, slots = canvas.look, [*shown.values()]
    found, truth = (
        by_size(results, slots),
        np.array([value_at(results[0].truth, it) for it in slots]),
    )
    values = {size: np.array([own for _, own in fits]) for size, fits in found.items()}
    whiskers = np.concatenate([truth, *(quartiles(each).ravel() for each in values.values())])
    ticks = tuple((float(at), f"{size:,}") for at, size in enumerate(sizes))
    across = Scale(-0.55, 1.22 * len(ticks) - 0.45, marks=ticks)
    up = around(whiskers.min(), whiskers.max(), 1e-6 * abs(truth).max()).padded(0.1, 0.1)
    many, width = numbers.capitalised(scenario.words.observation.many), 0.8 / len(shown)
    canvas, marks = (
        canvas.with_axes(Axis(across, many), Axis(up, f"Estimated {name}")),
        list[Mark](),
    )
    for place, j in enumerate(shown):
        for size, fits in found.items():
            middle = sizes.index(size) + width * (place - (len(shown) - 1) / 2)
            estimates = [estimate for estimate, _ in fits]
            marks += _box_plot(
                canvas, middle, min(width, 0.4), values[size][:, place], j, estimates, name, size
            )
    for j, true in sorted(zip(shown, truth.tolist(), strict=True), key=lambda pair: -pair[1]):
        marks.append(Line([across.low, across.high], [true] * 2, Stroke(look.ink(j), 1.6, DASHED)))
        words = f"{owners[j]}: " * (len(shown) > 1) + f"true {numbers.significant(true)}"
        marks.append(
            Label(
                words, [(across.high, true)], look.ink(j), [ABOVE, BELOW], bold=True, is_whole=True
            )
        )
    return Picture(canvas, marks, owners if len(shown) > 1 else ())


def _box_plot(
    canvas: Canvas,
    x: float,
    width: float,
    values: Array,
    j: int,
    fits: list[Estimate],
    name: str,
    size: int,
) -> Iterator[Mark]:
    look, (lowest, low, middle, high, highest) = canvas.look, quartiles(values)
    stroke, (left, right) = Stroke(look.colour(j), 1.6), (x - 0.4 * width, x + 0.4 * width)
    box = np.array([[left, right, right, left, left], [low, low, high, high, low]])
    half = " to ".join(numbers.significant(float(end)) for end in (low, high))
    yield Line([x, x], [lowest, highest], stroke)
    fill, meaning = (
        mix(look.theme.card, look.colour(j), 0.25),
        f"at a size of {size:,}, the middle half is from {half}",
    )
    yield Area([box], fill, stroke, part=Part("", j), meaning=meaning)
    yield Line([left, right], [middle, middle], stroke._replace(width=3))
    across = x + 0.6 * width * (np.arange(len(values)) * 0.618 % 1 - 0.5)
    up = values.clip(canvas.y.value(0.008), canvas.y.value(0.992))  # a far one stands at the edge
    yield Dots(across, up, 0.3, faded(look.ink(j), 0.6))
    yield opening(
        across,
        up,
        lambda at: (fits[at].outcome, f"{name} {numbers.significant(float(values[at]))}"),
    )


def refit_pile(canvas: Canvas, scenario: Scenario, refits: Refits, expected: int) -> Picture:
    """Return a pile that has room for the `expected` number of dots, under their two spreads."""
    across, theme = Axis(refits.across(), slot_title(scenario, refits.slot)), canvas.look.theme
    canvas, fit = canvas.with_axes(across, Axis(Scale(0, 1), is_marked=False)), refits.fit
    x, y, size = _piled(canvas, refits.values, expected)
    words = f"our fit {numbers.at_slot(scenario, refits.original.theta, refits.slot)}"
    marks = [
        Line([fit, fit], [0, 1], Stroke(theme.muted, 1.4, DASHED), is_backdrop=True),
        Dots(x, y, size, faded(theme.text, 0.6), meaning="the refits"),
        opening(
            x, y, lambda at: (refits.sound[at].outcome, numbers.significant(refits.values[at]))
        ),
        Label(words, [(fit, 0.97)], theme.text, [RIGHT, LEFT]),
        *_spread(fit, refits.error, 0.82, "standard error", theme.right),
        *_spread(fit, refits.sd, 0.7, "sd of the refits", theme.text),
    ]
    return Picture(canvas, marks)


def _piled(canvas: Canvas, values: Array, expected: int) -> tuple[Array, Array, float]:
    """Return each value's place in a pile of touching dots, and their size in ems."""
    wide, tall = canvas.width, canvas.height
    # A bell that fills the axis covers about a third of the box around it.
    pitch = min(np.sqrt(PILE_SHARE * wide * tall / expected / 4), canvas.look.px(LARGEST_DOT_EMS))
    columns = (canvas.x.share(values) * wide // pitch).astype(int)
    order, ranks = np.argsort(columns, kind="stable"), np.empty(len(values))
    ranks[order] = np.arange(len(values)) - np.searchsorted(columns[order], columns[order])
    rise = min(pitch / tall, PILE_SHARE / (ranks.max(initial=0) + 1))
    x = canvas.x.low + (columns + 0.5) * pitch / wide * canvas.x.span
    return x, ranks * rise + 0.6 * pitch / tall, 0.88 * pitch / canvas.look.em


def _spread(
    centre: float, spread: float | None, height: float, name: str, colour: Colour
) -> Iterator[Mark]:
    if spread is None:
        return
    stroke, ends = Stroke(colour, 3), [centre + spread, centre - spread]
    yield Line(ends, [height, height], stroke)
    for end in ends:
        yield Line([end, end], [height - 0.025, height + 0.025], stroke)
    words, places = f"{name}: ± {written(spread)}", [(end, height) for end in ends]
    yield Label(words, places, colour, [RIGHT, LEFT, ABOVE], bold=True, is_whole=True)
