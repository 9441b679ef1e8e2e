"""The slider for the prior, by keys and by mouse."""

from PySide6.QtCore import QPoint, Qt

from emstudio import fit
from emstudio.scenarios.prior import place_of
from emstudio.scenarios.scenario import scenario_of
from emstudio.ui.panels.prior_panel import PriorSlider
from tests.ui.conftest import LEFT

SHIFT = Qt.KeyboardModifier.ShiftModifier


def strength(user):
    return scenario_of(user.window.run).prior


def has_slider(user):
    return any(slider.isVisible() for slider in user.window.findChildren(PriorSlider))


def drag_the_prior(user, *strengths):
    slider = user.find(PriorSlider)
    places = [QPoint(round(slider.x_of(place_of(each))), 8) for each in strengths]
    user.qtbot.mousePress(slider, LEFT, pos=places[0])
    for place in places:
        user.qtbot.mouseMove(slider, place)
    user.qtbot.mouseRelease(slider, LEFT, pos=places[-1])
    user.qtbot.waitUntil(lambda: user.window._session.worker.job is None)


def test_it_comes_when_asked_for_works_by_keys_and_takes_the_prior_with_it(sit_down):
    user = sit_down("collapse")
    assert not has_slider(user)
    user.press("R", modifier=SHIFT)
    user.press("Up", "Up", "Up", "Down", "Left", "Right", "Right")
    assert (strength(user), user.window.run.position) == (0.015, 2)
    assert "ℓ + ln prior" in user.words()
    user.press("R", modifier=SHIFT)
    assert (strength(user), has_slider(user)) == (0, False)
    user.control("Z")
    assert (strength(user), has_slider(user)) == (0.015, True)


def test_a_drag_runs_to_the_end_again_and_is_one_step_of_undo(sit_down):
    user = sit_down(fit("collapse"))
    user.press("R", modifier=SHIFT)
    drag_the_prior(user, 0.1, 0.5, 2)
    assert (strength(user), user.window.run.status) == (2, "converged")
    user.control("Z")
    assert (strength(user), user.window.run.status) == (0, "degenerate")


def test_it_is_locked_while_presenting(sit_down):
    user = sit_down("priors")
    user.present(1280, 720)
    drag_the_prior(user, 10)
    assert strength(user) == 1
    user.control("U")
    drag_the_prior(user, 10)
    assert strength(user) == 10


def test_it_is_not_offered_for_other_models(sit_down):
    user = sit_down("censored-normal")
    user.press("R", modifier=SHIFT)
    assert not has_slider(user)
    assert not user.window._actions.prior.isVisible()
