"""A picture in words, for a reader who cannot see it. Every number is read from its marks."""

from collections.abc import Hashable, Iterator

import numpy as np

from emstudio.explain.pictures.canvas import Axis, Canvas
from emstudio.explain.pictures.marks import Bars, Caption, Dots, Label, Line, Mark
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.text import numbers
from emstudio.models.parameters import Array

LEAST_PEAK = 0.01
"""A curve has a peak if that stands this share of the plot's height above both its ends."""


def describe(picture: Picture, component: int | None = None) -> str:
    """Return its axes, each mark that has a meaning, and then the words that are written on it.

    Given a component, it keeps to that one's marks.
    """
    canvas, sentences = picture.canvas, [*_axes(picture.canvas)] if component is None else []
    marks = [mark for mark in picture.marks if component in (None, mark.part.component)]
    for mark in marks:
        if mark.meaning:
            shape = _shape_of(canvas, mark) if canvas.axes and not mark.in_pixels else ""
            j, words = mark.part.component, mark.meaning
            if j is not None and j < len(picture.names):
                words = f"{picture.names[j]}, {words}"
            words += " (highlighted)" if mark.part.is_lit(canvas.emphasis) else ""
            sentences.append(f"{words}: {shape}" if shape else words)
    lines: dict[Hashable, list[str]] = {}
    for mark in marks:
        if isinstance(mark, Caption) and mark.words and not mark.is_detail:
            lines.setdefault(mark.line, []).append(mark.spoken or mark.words)
        elif isinstance(mark, Label) and not mark.is_detail:
            lines.setdefault(None, []).append(mark.words)
    if loose := lines.pop(None, None):
        sentences.append(f"Written on it: {'; '.join(loose)}")
    sentences += map(", ".join, lines.values())
    return " ".join(f"{numbers.capitalised(sentence)}." for sentence in sentences)


def _axes(canvas: Canvas) -> Iterator[str]:
    for way, axis in zip(("Across", "Up"), canvas.axes or (), strict=False):
        if axis.title and axis.scale.marks:
            yield f"{way}: {axis.title}"
        elif axis.title:
            ends = np.array([axis.scale.low, axis.scale.high])
            yield f"{way}: {axis.title}, {_stretch(axis, ends)}"


def _shape_of(canvas: Canvas, mark: Mark) -> str:
    assert canvas.axes
    across, up = canvas.axes
    match mark:
        case Line(in_pairs=False) | Dots():
            x, y = np.array(mark.x, float, ndmin=1), np.array(mark.y, float, ndmin=1)
            seen = np.isfinite(x) & np.isfinite(y)
            if not seen.any():
                return "none"
            return (_line if isinstance(mark, Line) else _dots)(across, up, x[seen], y[seen])
        case Bars():
            heights, middles = np.subtract(mark.top, mark.bottom), np.add(mark.left, mark.right) / 2
            if not heights.any():
                return "none"
            tallest = heights.argmax()
            return f"tallest at {_number(across, middles.flat[tallest])}"
    return ""


def _dots(across: Axis, up: Axis, x: Array, y: Array) -> str:
    if len(x) == 1:
        return f"at {_place(across, up, x[0], y[0])}"
    upwards = f" and {_stretch(up, y)} up" if up.is_marked else ""
    return f"{len(x):,} dots, {_stretch(across, x)} across{upwards}"


def _line(across: Axis, up: Axis, x: Array, y: Array) -> str:
    wide, tall = across.scale.span, up.scale.span
    if np.ptp(x) == 0:
        return f"at {_number(across, x[0])} across"
    if np.ptp(y) == 0:
        return f"level at {_number(up, y[0])}" if up.is_marked else _stretch(across, x)
    if abs(x[0] - x[-1]) < 1e-9 * wide and abs(y[0] - y[-1]) < 1e-9 * tall:
        return f"a ring, {_stretch(across, x)} across and {_stretch(up, y)} up"
    top, first, last = y.argmax(), _place(across, up, x[0], y[0]), _place(across, up, x[-1], y[-1])
    if (np.diff(x) < 0).any():
        return f"runs from {first} to {last}"
    if y[top] - max(y[0], y[-1]) > LEAST_PEAK * tall:
        return f"highest at {_place(across, up, x[top], y[top])}"
    return f"{'rises' if y[-1] > y[0] else 'falls'} from {first} to {last}"


def _place(across: Axis, up: Axis, x: float, y: float) -> str:
    if not up.is_marked:
        return _number(across, x)
    return f"{_number(across, x)} across and {_number(up, y)} up"


def _stretch(axis: Axis, values: Array) -> str:
    return f"from {_number(axis, values.min())} to {_number(axis, values.max())}"


def _number(axis: Axis, value: float) -> str:
    """An axis of names, or of powers of ten, gives its nearest mark."""
    scale = axis.scale
    if scale.marks:
        place, words = min(scale.marks, key=lambda mark: abs(mark[0] - value))
        return words if abs(place - value) < 1e-6 * scale.span else f"about {words}"
    is_whole = scale.whole and value == round(value)
    return numbers.fixed(float(value), 0 if is_whole else 2 - numbers.magnitude(scale.span))
