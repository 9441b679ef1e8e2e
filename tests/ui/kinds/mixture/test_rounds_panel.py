from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF, Qt

import emstudio
from emstudio.explain.core.emphasis import Emphasis
from emstudio.explain.kinds.mixture.rounds_picture import layout_on
from emstudio.ui.kinds.mixture.rounds_panel import RoundsPanel
from tests.ui import plots

LEFT = Qt.MouseButton.LeftButton


class Table:
    """The rounds, as a user finds and works them."""

    def __init__(self, user):
        self.user, self.panel = user, user.find(RoundsPanel)
        self.plot = self.panel.plot

    @property
    def layout(self):
        return layout_on(self.plot.canvas, self.panel._scene)

    @property
    def own(self):
        return self.panel._scene.own

    def shows(self, words):
        self.user.qtbot.waitUntil(lambda: words in " ".join(self.plot.texts), timeout=2000)

    def on_bar(self, row, share):
        bar = self.layout.bar(row)
        return QPointF(bar.left + share * bar.width, bar.centre.y)

    def click(self, at):
        self.user.qtbot.mouseClick(self.plot.viewport(), LEFT, pos=at.toPoint())

    def drag(self, start, end):
        self.user.drag(self.plot, plots.value_at(self.plot, start), plots.value_at(self.plot, end))


def test_an_iteration_fills_the_tallies_and_then_finishes_the_division(sit_down):
    table = Table(user := sit_down("five-rounds"))
    assert [table.plot.texts.count(it) for it in ("H", "T", "?", "heads")] == [33, 17, 5, 0]
    user.press("Right")
    table.shows("0.60 21.3 / 29.9 = ?")
    user.press("Right")
    table.shows("0.71 21.3 / 29.9 = 0.71")


def test_rounds_are_sorted_by_clicks_and_shared_by_a_drag(sit_down):
    table = Table(user := sit_down("five-rounds"))
    for row, coin in enumerate("BAAB"):
        table.click(table.on_bar(row, 0.25 if coin == "A" else 0.75))
    table.shows("17 / 20 = ?")
    table.click(table.on_bar(4, 0.25))
    table.shows("24 / 30 = 0.80")
    table.drag(table.on_bar(1, 0.9), table.on_bar(1, 0.3))
    assert table.own[1] == pytest.approx((0.3, 0.7), abs=0.011)
    assert user.read("p") == [0.6, 0.5]
    user.press("Escape")
    assert (table.own, table.plot.texts.count("?")) == ({}, 5)


def test_keys_sort_and_share_a_round_and_slide_a_chance(sit_down):
    table = Table(user := sit_down("five-rounds"))
    table.plot.setFocus(Qt.FocusReason.TabFocusReason)
    for expected in [(1, 0), (0, 1), (1, 0)]:
        user.press("Return")
        assert table.own == {0: expected}
    user.press("Tab", "Left")
    assert 0.4 < table.own[1][0] < 0.5
    user.press("Tab", "Tab", "Tab", "Tab", "Right", "Right")
    assert 0.6 < user.read("p")[0] < 0.7
    assert (user.window.run.position, len(table.own)) == (0, 2)


def test_a_click_and_enter_reach_each_of_three_coins(sit_down):
    run = emstudio.fit([1, 5, 9], family="binomial", trials=10, k=3, iterations=0)
    table = Table(user := sit_down(run))
    table.click(table.on_bar(0, 0.5))
    assert table.own == {0: (0, 1, 0)}
    table.plot.setFocus(Qt.FocusReason.TabFocusReason)
    user.press("Return")
    assert table.own == {0: (0, 0, 1)}


def test_a_knob_sets_its_chance_unless_that_is_pinned(sit_down):
    user = sit_down("lower-bound")
    user.press("1")
    table = Table(user)
    for coin in (0, 1):
        table.drag(*(QPointF(*table.layout.knob(coin, chance)) for chance in (0.1, 0.7)))
    assert user.read("p") == pytest.approx([0.7, 0.1], abs=0.011)
    user.control("Z")
    assert user.read("p") == [0.1, 0.1]


def test_a_round_is_pointed_at_and_picked_by_its_coins(sit_down):
    table = Table(user := sit_down("five-rounds"))
    user.press("Right")
    user.point(table.plot, QPointF(*table.layout.coin(3, 2)).toPoint())
    assert "#4" in user.card
    table.click(QPointF(*table.layout.coin(1, 0)))
    assert (table.panel._scene.selected.row, table.own) == (1, {})


def test_hidden_parts_say_nothing_and_move_nothing(sit_down):
    table = Table(user := sit_down("five-rounds"))
    user.press("Right")
    knobs = plots.grips(table.plot)[-2:]
    hidden = Emphasis(hidden=frozenset({"flips", "splits", "tallies", "totals", "updates"}))
    table.panel.take(replace(table.panel._scene, emphasis=hidden))
    table.panel.redraw()
    assert table.plot.texts == ["Coin A", "0.60", "Coin B", "0.50", "0", "chance of heads", "1"]
    assert plots.grips(table.plot) == knobs
