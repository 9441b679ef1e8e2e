"""Making a figure's file a little at a time, so that the window stays alive meanwhile."""

import io
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

from PySide6.QtGui import QImage

from emstudio.errors import InputError
from emstudio.ui import paper
from emstudio.ui.drawing import as_svg
from emstudio.ui.easel import Easel, Figure
from emstudio.ui.panels.panel import Scene
from emstudio.ui.subjects import MOST_FRAMES, MOST_GIF_PIXELS
from emstudio.ui.workspace import Workspace

if TYPE_CHECKING:
    from PIL.Image import Image

Rendering = Generator[float, None, bytes]
"""It yields the share that is done, whenever the event loop should have a turn."""
FRAME_MS, END_MS = 900, 2500


def check(figure: Figure) -> None:
    frames, size = len(figure.positions), figure.size
    if frames == 0:
        raise InputError("The last half-step must not come before the first.")
    if frames > MOST_FRAMES:
        raise InputError(f"That is {frames:,} half-steps; a file can have at most {MOST_FRAMES}.")
    if figure.suffix == ".gif" and frames * size.width() * size.height() > MOST_GIF_PIXELS:
        raise InputError("That GIF would not fit in memory. Make it smaller, or shorter.")


def rendered(figure: Figure, scene: Scene, original: Workspace | None) -> Rendering:
    """`original` is the workspace whose choices of axes and results the figure is to share."""
    easel, buffer = Easel(figure, scene, original), paper.new_buffer()
    title = scene.snapshot.scenario.title

    def arrive(position: int) -> Iterator[float]:
        share, history = (
            figure.positions.index(position) / len(figure.positions),
            scene.snapshot.history,
        )
        while len(history.states) <= position // 2:
            history.state(len(history.states))
            yield share
        easel.show_position(position)
        yield share
        while not easel.settle():
            yield share
        if reason := easel.refusal():
            raise InputError(reason)

    try:
        if figure.suffix == ".gif":
            frames = []
            for position in figure.positions:
                yield from arrive(position)
                frames.append(_indexed(easel.image()))
            return (yield from _gif(frames))
        if figure.suffix == ".pdf":
            with paper.pdf(buffer, figure.size, paper.screen_dpi(), title) as (writer, painter):
                for page, position in enumerate(figure.positions):
                    yield from arrive(position)
                    if page:
                        writer.newPage()
                    easel.paint(painter)
            return paper.contents(buffer)
        yield from arrive(figure.positions[0])
        if figure.suffix == ".svg":
            return as_svg(easel.workspace, easel.background, title)
        easel.image().save(buffer, "PNG")  # type: ignore[call-overload]
        return paper.contents(buffer)
    finally:
        easel.put_away()


def _indexed(image: QImage) -> "Image":
    from PIL import Image  # slow to import

    image = image.convertToFormat(QImage.Format.Format_RGB888)
    size, pixels = (image.width(), image.height()), bytes(image.constBits())
    picture = Image.frombuffer("RGB", size, pixels, "raw", "RGB", image.bytesPerLine(), 1)
    return picture.quantize(255, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)


def _gif(frames: list["Image"]) -> Rendering:
    file, pool = io.BytesIO(), ThreadPoolExecutor(1)
    durations = [FRAME_MS] * (len(frames) - 1) + [END_MS]
    saving = pool.submit(
        frames[0].save,
        file,
        "GIF",
        save_all=True,
        append_images=frames[1:],
        duration=durations,
        loop=0,
    )
    pool.shutdown(wait=False)
    while not saving.done():
        yield 0.99
    saving.result()
    return file.getvalue()
