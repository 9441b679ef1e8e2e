"""A lecture demo, checked before the lecture. It uses only the public interface."""

import pytest
from PySide6.QtGui import QAction

import emstudio


def test_one_iteration_gives_the_numbers_on_my_slide(qtbot):
    window = emstudio.open_window("five-rounds", animate=False)
    qtbot.addWidget(window)

    with qtbot.waitSignal(window.step_shown):
        window.findChild(QAction, "e_step").trigger()
    shares = window.run.responsibilities[:, 0]
    assert shares == pytest.approx([0.45, 0.80, 0.73, 0.35, 0.65], abs=0.005)

    with qtbot.waitSignal(window.step_shown):
        window.findChild(QAction, "m_step").trigger()
    assert window.run.parameters["p"] == pytest.approx([0.71, 0.58], abs=0.005)


def test_my_start_ends_on_the_higher_peak(qtbot):
    run = emstudio.fit("galaxies", start={"mean": [10, 21, 33], "sd": [3, 3, 3]}, iterations=0)
    window = emstudio.open_window(run, animate=False)
    qtbot.addWidget(window)

    with qtbot.waitSignal(window.step_shown, timeout=30_000):
        window.findChild(QAction, "run_to_end").trigger()
    assert (run.status, round(run.log_likelihood, 2)) == ("converged", -203.18)
