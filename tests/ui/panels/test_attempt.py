"""An update of the user's own, in the free window and on a lesson's stage."""

import re
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from scipy import stats

from emstudio.explain.pictures.marks import Line
from emstudio.ui.kit.widgets import Button
from emstudio.ui.panels.attempt_panel import AttemptPanel
from tests.ui.lessons import begin, settle

WAITS = [1, 2, 3, 4, 10]
LESSON = """format = 3
[model]
family = "exponential"
[start]
rate = [1]
[[lesson.page]]
title = "Yours"
text = "Try."
panels = ["attempt"]
[[lesson.page]]
title = "Ours"
text = "Look."
panels = ["attempt"]
update = "rate = rate"
"""


def folder_for(tmp_path):
    (tmp_path / "data.csv").write_text("\n".join(["wait", *map(str, WAITS)]))
    (tmp_path / "scenario.toml").write_text(LESSON)
    return tmp_path


def heights(panel):
    return {line.part.name: line.y for line in panel.plot.picture.all(Line)}


def likelihoods(*rates):
    return [stats.expon.logpdf(WAITS, scale=1 / rate).sum() for rate in rates]


def test_a_wrong_update_takes_away_all_that_assumes_em(sit_down, tmp_path):
    user = sit_down(folder_for(tmp_path))

    def offered():
        tabs = {it.text() for it in user.window.findChildren(Button) if it.isVisible()}
        return tabs | {it.text() for it in user.window.menuBar().actions() if it.isVisible()}

    def type_update(text):
        user.press("U", modifier=Qt.KeyboardModifier.ShiftModifier)
        user.dialog.formulas.clear()
        user.qtbot.keyClicks(user.dialog.formulas, text)
        user.qtbot.keyClick(user.dialog.formulas, Qt.Key.Key_Return)
        settle(user)
        user.activate()

    of_em = {"Derivation", "Why it climbs", "Experiments", "E&xperiments"}
    user.press("3")
    type_update("rate = 2")
    assert not of_em & offered()
    user.press("End")
    settle(user)
    drawn = heights(user.find(AttemptPanel))
    np.testing.assert_allclose(drawn["yours"], likelihoods(1, 2, 2))
    np.testing.assert_allclose(drawn["right"], likelihoods(1, 0.25, 0.25))
    assert "yours: ℓ fell, so this is not EM" in user.everything()
    assert "Iteration 1: ℓ fell by 16.5" in user.words()
    assert not re.search("(?i)converged|peak|frac", user.everything())
    type_update("")
    assert of_em <= offered()


def test_the_stage_runs_what_was_just_typed(sit_down, tmp_path):
    user = sit_down(folder_for(tmp_path), animate=True)
    begin(user)
    settle(user)
    panel, workspace = user.find(AttemptPanel), user.window._workspace
    assert (heights(panel).keys(), "Type an update" in user.words()) == ({"right"}, True)

    def typed(formula):
        with workspace.changing_scene():
            workspace.stage = replace(workspace.stage, updates=(formula,))

    typed("rate = n / sum(wait)")
    user.qtbot.waitUntil(lambda: "yours" in heights(panel))
    assert len(heights(panel)["yours"]) < len(heights(panel)["right"])  # it is on its way
    user.trigger("Reduce motion")
    for formula, words in (
        ("rate = sum(r) / sum(x)", "yours: the same as EM"),
        ("rate = rate - 0.75", "in iteration 2: rate[1] came to −0.5"),
        ("rate = (", "It ends where"),
    ):
        typed(formula)
        settle(user)
        assert words in user.everything()
    user.press("PageDown")
    settle(user)
    assert "yours: ℓ stalls below EM’s" in panel.plot.accessibleDescription()
