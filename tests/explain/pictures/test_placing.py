"""Where a picture's labels are put."""

import numpy as np

from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.layout import lay_out
from emstudio.explain.pictures.marks import Bars, Dots, Label, Line, Stroke
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.placing import Placer
from tests.explain.pictures.canvases import UNIT_SQUARE

INK = "#000000"


def labels(marks, placer=None):
    layout = lay_out(Picture(UNIT_SQUARE, marks), placer or Placer())
    return [text for text in layout.texts if text.role == "label"]


def test_labels_cover_no_data_that_is_drawn_after_them_and_no_other_label():
    x = np.linspace(0, 1, 4000)
    wave = np.array([x, 0.55 + 0.1 * np.sin(20 * x)])
    cloud = np.random.default_rng(0).uniform([[0], [0.6]], [[1], [0.8]], (2, 300))
    marks = [Label(words, [(0.5, 0.4)], INK) for words in ("first", "second", "third")]
    marks += [
        Bars(0, 0, 1, 0.45, INK),
        Line(*wave[:, ::40], Stroke(INK, 2)),
        Dots(*cloud, 0.5, INK),
    ]
    boxes = [text.box for text in labels(marks)]
    data = [Point(*at) for at in UNIT_SQUARE.pixels(*np.hstack([wave, cloud])).T]
    assert len(boxes) == 3
    for box in boxes:
        assert box.bottom <= UNIT_SQUARE.pixel(0, 0.45).y
        assert not any(map(box.holds, data))
        assert sum(map(box.overlaps, boxes)) == 1


def test_a_label_does_not_jump_back_and_forth_when_its_place_comes_and_goes():
    placer, centres = Placer(), []
    for frame in range(12):
        marks = [Label(f"value {frame % 10}", [(0.5, 0.5)], INK), Bars(0.3, 0.51, 0.7, 0.7, INK)]
        centres.append(labels(marks[: 2 - frame % 2], placer)[0].box.centre)
    assert max(map(centres[0].distance, centres)) < 1


def test_an_optional_label_without_room_is_left_out():
    assert (
        labels([Label("extra", [(0.5, 0.5)], INK, is_optional=True), Bars(0, 0, 1, 0.9, INK)]) == []
    )
