"""Where a plot puts its labels."""

import numpy as np
import pytest
from PySide6.QtCore import QLineF, QPointF

from emstudio.explain.pictures.look import Look
from emstudio.explain.text.scale import Scale
from emstudio.ui.kit.plot import Plot
from tests.ui.looks import faults

X = np.linspace(0, 1, 200)


@pytest.fixture
def plot(qtbot):
    qtbot.addWidget(plot := Plot("Plot"))
    plot.resize(500, 400)
    plot.show()
    plot.set_axes(Look(), Scale(0, 1), Scale(0, 1), "x", "y")
    return plot


def labels(plot):
    return [text for text in plot.written if text.kind == "label"]


def draw_data(plot):
    plot.bars(np.linspace(0, 1, 11), np.zeros(10), np.full(10, 0.45), "grey", apart=False)
    plot.line(X, 0.55 + 0.1 * np.sin(20 * X), plot.pen("black", 2))
    plot.dots(*np.random.default_rng(0).uniform([[0], [0.6]], [[1], [0.8]], (2, 300)), 0.5, "red")


def test_labels_cover_no_pixel_of_data_that_is_drawn_after_them(plot):
    with plot.drawing():
        draw_data(plot)
    bare = plot.grab().toImage()
    with plot.drawing():
        for words in ("first", "second", "third"):
            plot.text(words, plot.pixel(0.5, 0.4), "blue")
        draw_data(plot)
    assert len(labels(plot)) == 3
    for text in labels(plot):
        box = text.box.translated(plot.corner).toRect().adjusted(1, 1, -1, -1)
        across, down = range(box.left(), box.right()), range(box.top(), box.bottom())
        assert {bare.pixelColor(x, y).name() for x in across for y in down} == {"#ffffff"}
    assert faults(plot.window()) == []


def test_a_label_does_not_jump_back_and_forth_when_its_place_comes_and_goes(plot):
    centres = []
    for frame in range(12):
        with plot.drawing():
            plot.text(f"value {frame % 10}", plot.pixel(0.5, 0.5), "blue")
            if frame % 2 == 0:
                plot.box_at(0.3, 0.51, 0.7, 0.7, "grey")
        centres.append(labels(plot)[0].box.center())
    assert max(QLineF(centres[0], centre).length() for centre in centres) < 1


def test_an_optional_label_without_room_is_left_out(plot):
    with plot.drawing():
        plot.text("extra", plot.pixel(0.5, 0.5), "blue", optional=True)
        plot.box_at(0, 0, 1, 0.9, "grey")
    assert plot.texts == []


def test_each_kind_of_fault_is_found(plot):
    with plot.drawing():
        plot.box_at(0, 0, 1, 1, "grey")
        plot.text("long " * 20, plot.pixel(0.5, 0.5), "blue")
        plot.caption("one", QPointF(50, 50), "black")
        plot.caption("two", QPointF(55, 55), "black")
        plot.caption("edge", QPointF(0, 100), "black")
    found = " ".join(faults(plot))
    for fault in ("is elided", "covers data", "“one” overlaps the caption “two”", "“edge” is clip"):
        assert fault in found
