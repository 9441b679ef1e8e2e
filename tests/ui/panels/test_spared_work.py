"""What a half-step leaves as it is, or was prepared for, is not worked out again."""

from dataclasses import replace
from unittest.mock import Mock

from emstudio.ui.panels import card_panel


def test_a_plot_that_is_spared_shows_what_drawing_it_afresh_would(sit_down):
    user = sit_down("graders")
    user.action("view_fit").trigger()
    panels = [user.window._workspace.named[key] for key in ("data", "trace")]
    plots = [panels[0].scatter, panels[1].plot]
    for key in ("E", "M", "E", "T", "M", "T", "Left", "Left", "H", "E", "M", "Home"):
        user.press(key)
        spared = [plot.grab().toImage() for plot in plots]
        for plot in plots:
            plot.forget()
        for panel in panels:
            panel.redraw()
        assert [plot.grab().toImage() for plot in plots] == spared, key


def test_each_half_step_spares_the_plot_that_it_does_not_change(sit_down):
    user = sit_down("graders")
    user.action("view_fit").trigger()
    named = user.window._workspace.named
    plots = named["data"].scatter, named["trace"].plot
    pictures = []
    for key in "EMEM":
        user.press(key)
        pictures.append([plot.picture for plot in plots])
    shares, traces = zip(*pictures, strict=True)
    assert shares[0] is shares[1] is not shares[2] is shares[3]
    assert traces[0] is not traces[1] is traces[2] is not traces[3]


def test_the_card_that_was_prepared_is_shown_only_for_its_own_run(sit_down, monkeypatch):
    user = sit_down("graders")
    user.press("E")
    soft = user.card
    monkeypatch.setattr(card_panel, "card_for", made := Mock(wraps=card_panel.card_for))
    user.press("Left")
    panel, window = user.find(card_panel.CardPanel), user.window
    ahead = replace(window._presenter.scene(), snapshot=window._session.peek())
    panel.look_ahead(ahead)
    made.reset_mock()
    user.press("E")
    assert (user.card, made.call_count) == (soft, 0)
    user.press("Left", "H")
    panel.look_ahead(ahead)
    user.press("E")
    assert user.card != soft
