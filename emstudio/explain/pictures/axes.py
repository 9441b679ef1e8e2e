"""A plot's two axes as shapes: their lines, ticks, numbers and titles."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from emstudio.explain.pictures.canvas import LINE_HEIGHT, Canvas
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.marks import TEXT_EMS, Stroke
from emstudio.explain.pictures.shapes import Path, Shape, Text


@lru_cache(maxsize=64)
def axis_shapes(canvas: Canvas) -> tuple[Shape, ...]:
    """Return them with their places counted from the top left of the area."""
    if canvas.axes is None:
        return ()
    look, wide, tall = canvas.look, canvas.width, canvas.height
    size, gap, tick = look.px(TEXT_EMS), look.px(0.4), look.px(0.3)
    ends, high = [(-1, 0), (-1, tall + 1), (-1, tall + 1), (wide, tall + 1)], LINE_HEIGHT * size
    numbers: list[tuple[str, Point]] = []
    for value, words in canvas.ticks_up():
        y = (1 - canvas.y.share(value)) * tall
        ends += [(-1 - tick, y), (-1, y)]
        numbers.append((words, Point(-gap - 1 - canvas.text_width(words) / 2, y)))
    for x, words in _ticks_across(canvas):
        ends += [(x, tall + 1), (x, tall + 1 + tick)]
        numbers.append((words * canvas.axes[0].is_marked, Point(x, tall + gap + 1 + high / 2)))
    shapes: list[Shape] = [
        Path([np.transpose(ends)], Stroke(look.theme.faint, look.em / 14), in_pairs=True)
    ]
    for words, middle in numbers:
        if words:
            long = canvas.text_width(words)
            box = Box.around(middle, long, high)
            shapes.append(Text(words, box, long, size, False, look.theme.muted, "tick"))
    return (*shapes, *filter(None, titles(canvas)))


@lru_cache(maxsize=64)
def titles(canvas: Canvas) -> tuple[Text | None, ...]:
    """Return the title across and the title up, with None for one that is not there."""
    if canvas.axes is None:
        return ()
    (across, up), area = canvas.axes, canvas.area
    # A title is centred on its axis, so the nearer edge of the widget limits it.
    upwards = 2 * min(area.centre.y, canvas.outer_height - area.centre.y)
    below = across.title and across.scale.titled(across.title)
    return (
        _title(canvas, below, area.width + canvas.look.px(0.5), is_upright=False),
        _title(canvas, up.scale.titled(up.title) * up.is_marked, upwards, is_upright=True),
    )


def _title(canvas: Canvas, title: str, room: float, is_upright: bool) -> Text | None:
    if not title:
        return None
    look, area, ems = canvas.look, canvas.area, canvas.fitting_ems(title, room)
    words, size = canvas.elided(title, room, ems, in_middle=True), look.px(ems)
    long, thick = canvas.text_width(words, ems), LINE_HEIGHT * size
    if is_upright:
        box = Box(-area.left, (area.height - long) / 2, thick, long)
    else:
        box = Box((area.width - long) / 2, area.height + look.px(1.85), long, thick)
    return Text(
        words, box, long, size, False, look.theme.muted, "title", is_upright, words != title
    )


def _ticks_across(canvas: Canvas) -> Iterator[tuple[float, str]]:
    """Yield the pixel and the number of each tick whose number would not be cut off."""
    scale, left = canvas.x, canvas.area.left
    longest = max((canvas.text_width(words) for _, words in scale.ticks(8)), default=0)
    room = max(canvas.outer_width - left, 1)
    for value, words in scale.ticks(min(room / (longest + canvas.look.px(1.2)), 12)):
        share = scale.share(value)
        if min(1 - share, share + left / room) * room > canvas.text_width(words) / 2:
            yield share * canvas.width, words
