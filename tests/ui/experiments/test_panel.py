import re
import threading

import pytest
from PySide6.QtCore import Qt
from scipy import stats

import emstudio
from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.experiments.panel import ExperimentsPanel
from emstudio.ui.panels.card_panel import CardPanel
from emstudio.ui.panels.likelihood_panel import LikelihoodPanel
from tests.engine.test_survey import FAULTS
from tests.support import CLASSICS
from tests.ui.panels.test_panels import EXTREME

LEFT = Qt.MouseButton.LeftButton
TITLES = ["More data", "Many starts", "Choose K", "Filmstrip", "Speed of convergence", "The race"]


def panel_of(user):
    return user.window.findChild(ExperimentsPanel)


def ask(user, title):
    user.action("view_experiments").trigger()
    with user.qtbot.waitSignal(panel_of(user).ended, timeout=60_000):
        user.click(title)
    user.window.repaint()
    return panel_of(user).finding.text()


def finish(user):
    with user.shown():
        user.press("End")
    return user.window.run


def test_many_starts_finds_the_better_peak_and_keeps_its_results(sit_down, qtbot):
    user = sit_down("galaxies")
    assert "The best, ℓ = −203.18" in ask(user, "Many starts")
    user.click("Keep the best")
    assert user.action("view_fit").isChecked()
    assert round(finish(user).log_likelihood, 2) == -203.18
    user.press("5")
    qtbot.mouseClick(panel_of(user).pages["starts"].gallery.tiles[1], LEFT)
    assert round(finish(user).log_likelihood, 2) == -212.08
    user.press("N", "5")
    assert "Does it always work?" in user.words()


def test_choose_k_opens_the_fit_that_is_clicked(sit_down, qtbot):
    user = sit_down("two-coins")
    assert "BIC is lowest at K = 2" in ask(user, "Choose K")
    qtbot.mouseClick(panel_of(user).pages["k"].gallery.tiles[2], LEFT)
    assert len(user.read("p")) == 3


def test_more_data_takes_its_settings_and_opens_a_simulated_sample(sit_down, qtbot):
    user = sit_down("two-coins")
    page = panel_of(user).pages["data"]
    page.sizes.setText("20, many")
    user.press("5")
    user.click("Run")
    assert "not 'many'" in user.words()
    page.sizes.setText("20, 2000")
    page.repeats.setValue(10)
    assert "From 20 to 2,000 rounds" in ask(user, "More data")
    qtbot.mouseClick(page.plot.viewport(), LEFT, pos=user.at(page.plot, 0.8, 0.8))
    assert "2,000 rounds\nnot converged yet" in user.words()
    assert user.action("show_truth").isEnabled()


def test_a_frame_of_the_filmstrip_goes_to_its_iteration(sit_down, qtbot):
    user = sit_down("two-coins")
    ask(user, "Filmstrip")
    qtbot.mouseClick(panel_of(user).pages["film"].gallery.tiles[1], LEFT)
    assert (user.window.run.position, user.read("p")) == (6, [0.8473, 0.3080])


def test_speed_gives_the_rate(sit_down):
    """With one free weight, it is the share of the information that the labels would add."""
    run = emstudio.fit("screening")
    weight, x = run.parameters["weight"], scenario_of(run).data.sample.values
    joint = weight * stats.gamma.pdf(x[:, None], 2, scale=[0.5, 1])
    r = joint / joint.sum(axis=1, keepdims=True)
    said = re.search(r"leaves (\S+) of the", ask(sit_down("screening"), "Speed of convergence"))
    assert float(said[1]) == pytest.approx(r.prod(axis=1).mean() / weight.prod(), abs=0.002)


@pytest.mark.parametrize(
    "case", ["two values", "one count", "table of counts", "zero waits", "counted values"]
)
def test_every_experiment_ends_with_a_sentence_on_awkward_data(sit_down, case):
    x, model = EXTREME[case]
    user = sit_down(emstudio.fit(x, **model, iterations=0, max_iterations=20))
    panel_of(user).pages["data"].repeats.setValue(5)
    for title in TITLES:
        assert ask(user, title).endswith(".")


@pytest.mark.parametrize("name", CLASSICS)
def test_more_data_works_for_every_kind_of_model(sit_down, name):
    user = sit_down(name)
    panel_of(user).pages["data"].repeats.setValue(2)
    assert ask(user, "More data").endswith(".")


def switch_scenario(user):
    user.control("L")
    user.press("Home", "Tab", "Return")


@pytest.mark.parametrize(
    "leave", [switch_scenario, lambda u: u.press("C"), lambda u: u.window.close(), None]
)
def test_leaving_in_mid_experiment_is_safe(sit_down, qtbot, leave):
    threads = threading.active_count()
    user = sit_down("death-notices")
    page = panel_of(user).pages["starts"]
    page.count.setValue(200)
    user.press("5")
    user.click("Many starts")
    qtbot.waitUntil(page.isVisible, timeout=20_000)
    user.press("Right")
    assert user.window.run.position == 1
    (leave or (lambda user: user.click("Cancel")))(user)
    qtbot.waitUntil(lambda: threading.active_count() <= threads)
    if leave is None:
        qtbot.waitUntil(lambda: "Cancelled part-way" in user.words())
    elif user.window.isVisible():
        user.press("5")
        assert not page.isVisible()


def test_a_nudge_frees_identical_components(sit_down):
    user = sit_down("identical-start")
    assert finish(user).status == "stationary"
    assert "equal components get equal updates" in user.words()
    user.find(CardPanel).text.link_clicked.emit("do-nudge")
    assert finish(user).status == "converged"
    assert user.read("mean") == pytest.approx([20, 32], abs=0.5)


@pytest.mark.parametrize(
    ("options", "peak"),
    [
        ({"source": FAULTS / "saddle.csv"}, -27.601),
        (
            {"source": FAULTS / "saddle-gaps.csv", "family": "incomplete-gaussian"},
            -29.974,
        ),
    ],
)
def test_a_nudge_leads_from_a_saddle_to_the_peak(sit_down, options, peak):
    user = sit_down(emstudio.fit(**options, iterations=0))
    finish(user)
    assert "Stopped at a saddle" in user.words()
    user.press("U")
    assert finish(user).status == "converged"
    assert round(user.window.run.log_likelihood, 3) == peak


def test_collapse_says_why_and_can_be_run_again_with_the_guard(sit_down):
    user = sit_down("collapse")
    finish(user)
    assert "grows without limit" in user.words()
    user.press("G", modifier=Qt.KeyboardModifier.ShiftModifier)
    assert finish(user).parameters["sd"][1] > 1e-3
    assert "The guard kept" in user.words()


def test_hard_assignment_is_set_beside_the_soft_run_and_names_what_rises(sit_down):
    user = sit_down("screening")
    finish(user)
    user.press("H", modifier=Qt.KeyboardModifier.ShiftModifier)
    assert user.read("weight") == [0.5, 0.5]
    user.press(*["Right"] * 4)
    panel = user.find(LikelihoodPanel)
    assert (panel.legend.entries[0][0], "last run" in panel.plot.texts) == ("complete-data", True)
    assert "complete-data log-likelihood rose" in user.words()
    assert "The log-likelihood fell" in user.words()
