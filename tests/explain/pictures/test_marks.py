"""What the marks of the data's pictures say, checked against scipy and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from emstudio.explain.core.emphasis import Emphasis
from emstudio.explain.kinds.picture_registry import miniature, pictures_for
from emstudio.explain.pictures.colours import opacity_of
from emstudio.explain.pictures.description import describe
from emstudio.explain.pictures.geometry import Box
from emstudio.explain.pictures.layout import lay_out
from emstudio.explain.pictures.marks import Area, Dots, Image, Label, Line, Shades
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.placing import Placer
from emstudio.explain.pictures.shapes import Path, Text
from tests.explain.pictures.canvases import BLANK, scene_at
from tests.support import LESSONS


def plane(scene):
    return pictures_for(scene.snapshot.chart).picture(BLANK, scene)


def histogram(scene, canvas=BLANK):
    return pictures_for(scene.snapshot.chart).upper(canvas, scene, False, True)


def under(picture, legend):
    return [mark for mark in picture.marks if mark.legend == legend]


def test_a_band_reaches_two_sds_each_way_as_its_legend_says():
    flat = under(plane(scene_at("tones", 0)), "±2 sd")[0]  # it starts at y = 2, with an sd of 0.2
    assert isinstance(flat, Area)
    assert_allclose([flat.rings[0][1].min(), flat.rings[0][1].max()], [1.6, 2.4])


@pytest.mark.parametrize(("legend", "state"), [("1 and 2 sd", 1), ("before this step", 0)])
def test_an_ellipse_and_its_ghost_lie_two_sds_from_their_means(legend, state):
    scene = scene_at("old-faithful", 2)
    theta = scene.snapshot.history.states[state].parameters
    for ring, mean, covariance in zip(
        under(plane(scene), legend), theta["mean"], theta["covariance"], strict=True
    ):
        away = np.transpose([ring.x, ring.y]) - mean
        assert_allclose((away * np.linalg.solve(covariance, away.T).T).sum(axis=1), 4)


def test_the_curves_now_before_and_truly_are_the_weighted_densities():
    scene = scene_at("graders", 2)
    scene = replace(scene, truth=scene.snapshot.comparison)
    picture, (old, new) = histogram(scene), scene.snapshot.history.states[:2]
    curves = [line for line in picture.all(Line) if line.part.name == "curves"]
    true = [line for line in under(picture, "truth") if len(line.x) > 2]
    for lines, theta in (
        (curves, new.parameters),
        (under(picture, "before this step"), old.parameters),
        (true, scene.snapshot.scenario.truth),
    ):
        for line, weight, mean, sd in zip(
            lines, *map(theta.get, ("weight", "mean", "sd")), strict=True
        ):
            assert_allclose(line.y, weight * stats.norm.pdf(line.x, mean, sd))
    assert [entry.words for entry in picture.legend] == ["truth", "before this step", "mixture"]


def test_the_description_gives_each_curves_peak():
    scene = scene_at("graders", 0)
    start, words = scene.snapshot.scenario.start, describe(histogram(scene))
    assert words.startswith("Across: Mark, from ")
    for j, name in enumerate(("Alice", "Bob")):
        top = start["weight"][j] * stats.norm.pdf(0, 0, start["sd"][j])
        assert f"{name}, curve: highest at {start['mean'][j]:.1f} across and {top:.4f} up." in words


def test_a_lit_part_is_drawn_as_ever_and_the_rest_is_dimmed():
    scene = scene_at("graders", 1)
    canvas = replace(BLANK, emphasis=Emphasis(lit=frozenset({"curves-2"})))
    picture, look = histogram(scene, canvas), BLANK.look
    shapes = lay_out(picture, Placer()).shapes(picture.has_lit_part)
    alice, bob, mixture = (
        it.stroke.colour for it in shapes if isinstance(it, Path) and it.runs[0].size > 9
    )
    assert bob == look.colour(1)
    assert max(map(opacity_of, (alice, mixture))) < 0.6
    inks = {it.words: it.colour[-6:] for it in shapes if isinstance(it, Text)}
    assert inks == {"Alice": look.ink(0)[1:], "Bob": look.ink(1)[1:]}
    assert "Bob, curve (highlighted)" in describe(picture)


def test_a_dot_with_no_place_reaches_no_renderer():
    x = np.array([np.nan, 5, np.inf, 1e300])
    dots = Dots(x, np.ones(4), 1, Shades(["#000000", "#ff0000"], np.array([0, 1, 0, 0])))
    (shape,) = lay_out(Picture(BLANK, [replace(dots, in_pixels=True)]), Placer()).shapes()
    assert (shape.centres.tolist(), shape.fill.which.tolist()) == ([[5], [1]], [1])


def test_an_image_is_never_dimmed_as_its_strength_is_its_value():
    image = Image(Box(0, 0, 20, 20), np.array([[0.2, 0.4], [0.6, 1]]), "#0072b2")
    layout = lay_out(Picture(BLANK, [image]), Placer())
    assert [it.fill for it in layout.shapes(dims=True)] == [it.fill for it in layout.shapes()]


def test_every_scenario_has_a_miniature_without_words():
    for name in LESSONS:
        scene = scene_at(name, 1)
        for theta, shared in ((None, None), (scene.pose.theta, scene)):
            small = miniature(scene.snapshot.chart, theta, shared, BLANK)
            assert lay_out(small, Placer()).shapes(), name
            assert not small.all(Label), name
