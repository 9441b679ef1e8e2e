"""What the pictures of typed models say, and what their handles do, checked against scipy."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import emstudio
from emstudio.engine.run import history_of
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.picture_registry import miniature, pictures_for
from emstudio.explain.kinds.registry import chart_for
from emstudio.explain.kinds.typed.diagram import diagram
from emstudio.explain.kinds.typed.network_rows import rows_picture
from emstudio.explain.pictures.description import describe
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.layout import lay_out
from emstudio.explain.pictures.marks import Area, Bars, Dots, Handle, Line, Plate
from emstudio.explain.pictures.placing import Placer
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.card import Focus
from emstudio.models.typed.graph import graph_of
from emstudio.scenarios.scenario import ScenarioRun, scenario_of
from emstudio.scenarios.simulation import simulated
from tests.explain.pictures.canvases import BLANK
from tests.models.typed.examples import CASES, fitted

TWO = "z ~ Categorical(weight); "


def scene_of(scenario, position=0):
    history = history_of(ScenarioRun(scenario))
    history.state(position // 2)
    snapshot = Snapshot(scenario, history, chart_for(scenario), position)
    return Scene(snapshot, snapshot.pose, BLANK.look)


def case(name, position=0, **more):
    return scene_of(scenario_of(fitted(name, iterations=0, **more)), position)


@pytest.fixture
def own(tmp_path):
    def make(model, start, position=0, **columns):
        lines = [columns, *zip(*columns.values(), strict=True)]
        (path := tmp_path / "own.csv").write_text("\n".join(",".join(map(str, it)) for it in lines))
        run = emstudio.fit(path, model=model, start=start, iterations=0)
        return scene_of(scenario_of(run), position)

    return make


def main(scene):
    pictures = pictures_for(scene.snapshot.chart)
    if scene.snapshot.scenario.blueprint.space == "line":
        return pictures.upper(BLANK, scene, True, True)
    return (getattr(pictures, "tables", None) or pictures.picture)(BLANK, scene)


def lower(scene):
    return pictures_for(scene.snapshot.chart).lower(BLANK, scene)


def meaning(picture, words):
    return [mark for mark in picture.marks if mark.meaning == words]


def dragged(scene, picture, number, x=None, y=None):
    """Return the start after one handle has been dragged to a place."""
    handle = picture.all(Handle)[number]
    goal = picture.canvas.pixel(handle.x if x is None else x, handle.y if y is None else y)
    request = handle.target().drag([picture.place_of(handle), goal])
    return request.edit(scene.snapshot.scenario).start


@pytest.mark.parametrize(
    ("name", "densities"),
    [
        ("shared-mean", [stats.norm(8, 2), stats.norm(8, 4)]),
        ("outliers", [stats.norm(45, 15), stats.uniform(0, 100)]),
        ("own-density", [stats.rayleigh(0, 2), stats.rayleigh(0, 3)]),
    ],
)
def test_each_curve_and_its_ghost_is_a_weighted_density(name, densities):
    for position, words in ((0, "curve"), (2, "curve before this step")):
        for line, law in zip(meaning(main(case(name, position)), words), densities, strict=True):
            assert_allclose(line.y, law.pdf(line.x) / 2)


def test_counts_have_masses_and_a_point_has_a_spike_as_high_as_its_weight():
    picture = main(case("extra-zeros"))
    for line, rate in zip(meaning(picture, "chances")[1:], (1, 4), strict=True):
        assert_allclose(line.y, 0.4 * stats.poisson.pmf(line.x, rate))
    (spike,) = meaning(picture, "a spike with a chance of 0.20")
    assert_allclose([spike.x, spike.y], [[0, 0], [0, 0.2]])


def test_beside_a_density_the_rows_at_a_point_leave_the_histogram(own):
    model = TWO + "x | z = 1 ~ Point(0); x | z = 2 ~ Exponential(rate)"
    picture = main(
        own(model, {"weight": [0.4, 0.6], "rate": 1}, x=[0, 0, 0, 0.1, 1, 2, 3, 4, 5, 6])
    )
    (bars,), (zeros,) = meaning(picture, "the bars"), meaning(picture, "a bar for 30% of the rows")
    assert_allclose(bars.top.sum() * (bars.left[1] - bars.left[0]), 0.7)
    (spike,), (curve,) = (
        meaning(picture, "a spike with a chance of 0.40"),
        meaning(picture, "curve"),
    )
    assert_allclose(np.array([zeros.top[0], spike.y[1]]) / picture.canvas.y.high, [0.3, 0.4])
    assert_allclose(curve.y, 0.6 * stats.expon.pdf(curve.x))


def test_the_shares_of_the_dots_and_of_the_inspected_row_follow_bayes_rule():
    picture = lower(replace(case("shared-mean", 1), focus=Focus(row=3)))
    for dots in (picture.all(Dots)[0], *meaning(picture, "the one that is inspected")):
        narrow, wide = (stats.norm.pdf(dots.x, 8, sd) for sd in (2, 4))
        assert_allclose(dots.y, narrow / (narrow + wide))


def test_censored_values_are_spread_under_the_tail():
    scene = case("censored-gamma", 1)  # it starts as an exponential with a mean of 5
    chart, (filled,) = scene.snapshot.chart, [it for it in main(scene).all(Bars) if it.legend]
    tail = np.diff(stats.expon(12, 5).cdf(chart.edges)) * chart.n_hidden / chart.sample.n
    assert_allclose((filled.top - filled.bottom) * chart.bar_width, tail, atol=1e-12)
    assert_allclose(meaning(lower(scene), "the expected values")[0].x, 17)


def test_censored_counts_are_spread_over_the_counts_beyond(own):
    scene = own("x ~ Poisson(rate)", {"rate": 3}, 1, x=[1, 2, 2, ">3"])
    counts = scene.snapshot.chart.middles
    tail = (counts > 3) * stats.poisson.pmf(counts, 3) / stats.poisson.sf(3, 3)
    assert_allclose(scene.pose.bars[1, 0], tail / 4)


def test_angles_get_one_turn_and_a_handle_that_goes_round(own):
    scene = own("x ~ VonMises(mean, kappa)", {"mean": 7, "kappa": 2}, x=[-3, -1, 0.5, 1, 3, 4])
    picture = main(scene)
    (curve,) = meaning(picture, "curve")
    assert_allclose(curve.x[[0, -1]], [-np.pi, np.pi])
    assert_allclose(curve.y, stats.vonmises.pdf(curve.x, 2, 7))
    assert_allclose(dragged(scene, picture, 0, x=2)["mean"], 2 + 2 * np.pi)


def test_a_handle_moves_what_is_tied_and_nothing_else():
    scene = case("shared-mean")
    picture = main(scene)
    start = dragged(scene, picture, 2, x=12)
    assert_allclose([start["mean"], *start["sd"], *start["weight"]], [12, 2, 4, 0.5, 0.5])
    assert_allclose(dragged(scene, picture, 1, x=11)["sd"], [3, 4])
    assert_allclose(dragged(scene, picture, 0, y=0.12)["weight"][0], 0.12 / stats.norm.pdf(0, 0, 2))


def test_a_handle_solves_through_a_formula_and_honours_pins_and_ranges():
    scene = case("multiples")  # its third rate is 8 times the first, and its weights are pinned
    picture = main(scene)
    start = dragged(scene, picture, 2, x=20, y=0.15)
    assert_allclose([start["rate"], *start["weight"]], [2.5, 0.5, 0.3, 0.2])
    assert not main(case("multiples", fix=["weight", "rate"])).all(Handle)
    scene = case("geometric")
    assert 0.7 < dragged(scene, main(scene), 0, x=-5)["p"][0] < 1


def test_a_flank_changes_the_spread_and_keeps_the_median():
    scene = case("censored-gamma")
    picture, median = main(scene), 5 * np.log(2)
    start = dragged(scene, picture, 1, x=median + 2)
    levels = stats.norm.cdf([-1, 0, 1])
    low, middle, high = stats.gamma.ppf(levels, start["shape"], 0, start["scale"])
    assert_allclose([middle, (high - low) / 2], [median, 2], rtol=1e-5)


def test_lines_have_their_bands_and_their_gate():
    start = {"g": 0.3, "h": 2, "a": [1, 1], "b": [-0.5, 0.5], "sd": 0.5}
    scene = case("experts", start=start)
    picture = main(scene)
    for line, band, b in zip(meaning(picture, "mean"), picture.all(Area), start["b"], strict=True):
        assert_allclose(line.y, 1 + b * line.x)
        x, y = band.rings[0]
        assert_allclose(abs(y - 1 - b * x), stats.norm.ppf(0.975, 0, 0.5))
    (gate,) = meaning(lower(scene), "gate")
    assert_allclose(gate.y, special.expit(-0.3 - 2 * gate.x))

    left, right = picture.all(Handle)[:2]
    moved = dragged(scene, picture, 1, y=-3)
    assert_allclose(moved["a"][0] + moved["b"][0] * np.array([left.x, right.x]), [left.y, -3])
    left, right = lower(scene).all(Handle)
    moved = dragged(scene, lower(scene), 1, y=0.4)
    chances = special.expit(-moved["g"] - moved["h"] * np.array([left.x, right.x]))
    assert_allclose(chances, [left.y, 0.4], atol=1e-6)


def test_a_predictor_out_of_sight_is_named_and_keeps_its_slope(own):
    columns = {"t": [0.5, 1, 2, 3.5], "u": [0.5, 1.5, 0.5, 1.5], "y": [1, 9, 4, 12]}
    scene = own("y ~ Poisson(exp(c * u + a + b * t))", {"a": 0, "b": 0.3, "c": 0.5}, **columns)
    pictures, chart = pictures_for(scene.snapshot.chart), scene.snapshot.chart
    chart = chart.showing((chart.sample.titles.index("t"), 0))
    snapshot = replace(scene.snapshot, chart=chart)
    picture = main(scene := replace(scene, snapshot=snapshot, pose=snapshot.pose))
    (line,), (band,) = meaning(picture, "mean"), picture.all(Area)
    assert "u = 1" in pictures.remark(scene)
    assert_allclose(line.y, np.exp(0.5 + 0.3 * line.x))
    assert_allclose(band.rings[0][1, ::-1][: len(line.x)], stats.poisson.ppf(0.975, line.y))
    assert dragged(scene, picture, 0, y=5)["c"] == 0.5
    assert [*pictures.columns_on_offer(chart, 1)] == [0]  # a predictor is never up


def test_a_row_with_a_blank_gets_no_dot(own):
    model, start = "x ~ Normal(m, 1); y ~ Normal(n, 1)", {"m": 0, "n": 0}
    scene = own(model, start, x=[1, "NA", 3, 4], y=[1, 2, "NA", 5])
    (dots,) = meaning(main(replace(scene, focus=Focus(row=1))), "the data")
    assert_allclose([dots.x, dots.y], [[1, 4], [1, 5]])


def test_a_network_fills_its_blanks_at_the_e_step_and_its_tables_can_be_dragged(own):
    model, start = "a ~ Bernoulli(p); b ~ Bernoulli(q[a])", {"p": 0.2, "q": [0.1, 0.6]}
    before, after = (own(model, start, at, a=[0, "NA", "NA", 1], b=[0, 1, 1, 1]) for at in (0, 1))
    assert "A is blank, b = 1, rows: 2." in describe(rows_picture(BLANK, before))
    # It is 0.2 × 0.6, over that and 0.8 × 0.1.
    assert "A is 1 with a chance of 0.60, b = 1" in describe(rows_picture(BLANK, after))
    tables = main(before)
    assert "P(a = 1), 0.20. P(b = 1). A = 0, 0.10. A = 1, 0.60." in describe(tables)
    track = tables.all(Bars)[0]
    moved = dragged(before, tables, 2, x=0.25 * track.left + 0.75 * track.right)
    assert_allclose([moved["p"], *moved["q"]], [0.2, 0.1, 0.75])


@pytest.mark.parametrize("name", CASES)
def test_every_case_shows_its_truth_and_has_a_miniature(name):
    scenario = scenario_of(fitted(name, iterations=0))
    scene = scene_of(simulated(scenario, scenario.start, 60, [0]))
    picture = main(replace(scene, truth=scene.snapshot.comparison))
    true = [it for it in picture.all(Line) if it.legend == "truth"]
    fit = [it for it in picture.all(Line) if it.part.name == "curves"]
    if scene.snapshot.scenario.k == 1 or not getattr(scene.snapshot.chart, "is_counts", False):
        assert_allclose(*(sorted(np.sum([it.x, it.y]) for it in own) for own in (true, fit)))
    assert true
    small = miniature(scene.snapshot.chart, scenario.start, None, BLANK)
    assert len([it for it in small.all(Line) if it.part.name == "curves"]) == len(fit)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (CASES["experts"]["model"], ("y", "t")),
        (CASES["network"]["model"], ("cloud", "rain", "hose", "wet")),
        (TWO + ";".join(f"{it} ~ Poisson({it}{it}[z])" for it in "abcdefghijk"), (*"abcdefghijk",)),
        (
            f"{'long' * 9} ~ Normal({'+'.join(f'{it}1 * {it}' for it in 'abcdef')}, s)",
            ("long" * 9, *"abcdef"),
        ),
    ],
    ids=["gate", "network", "twelve", "long"],
)
def test_nothing_in_a_diagram_overlaps(text, columns):
    graph, canvas = graph_of(text, columns, (), 2), replace(BLANK, outer_width=300)
    picture = diagram(canvas, graph, 300)
    boxes = [text.box for text in lay_out(picture, Placer()).texts]
    plate, *nodes = (it.box for it in picture.all(Plate))
    assert all(map(Box(0, 0, 300, 400).encloses, [*boxes, plate]))
    for some in (boxes, nodes):
        assert not any(one.overlaps(other) for one, other in combinations(some, 2))
    points = [Point(*at) for line in picture.all(Line) for at in zip(line.x, line.y, strict=True)]
    assert not any(box.holds(at) for box in boxes for at in points)
    said = describe(picture)
    assert all(f"{name} is hidden" in said for name in graph.hidden)
    assert "300 rows" in said
