"""Choose K: BIC and AIC against K, above a picture of each fit."""

from collections.abc import Sequence
from functools import partial
from typing import Self

import numpy as np
from PySide6.QtWidgets import QSpinBox

from emstudio.errors import InputError
from emstudio.experiments.choose_k import STARTS, Candidate, choose_k, chosen
from emstudio.experiments.outcome import Outcome
from emstudio.explain import findings
from emstudio.explain.chart import Chart
from emstudio.explain.scale import Scale, around
from emstudio.models.mixture import MOST_COMPONENTS
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.experiments.gallery import Gallery
from emstudio.ui.experiments.page import Page, Targets, Work
from emstudio.ui.look import Look
from emstudio.ui.panels.histogram import draw_miniature
from emstudio.ui.plot import ABOVE, BELOW, DASHED, RIGHT, SOLID
from emstudio.ui.widgets import column, stretched


class KPage(Page):
    question = "How many components?"
    about = (
        "Fit each number of components from several starts. More can fit better by "
        "chance alone, so "
        "BIC and AIC charge for each free parameter; lower is better."
    )

    def __init__(self) -> None:
        super().__init__()
        self.least = QSpinBox(minimum=1, maximum=MOST_COMPONENTS, value=1)
        self.most = QSpinBox(minimum=1, maximum=MOST_COMPONENTS, value=6)
        self.count = QSpinBox(minimum=1, maximum=100, value=STARTS)
        for name, entry in {
            "K from": self.least,
            "to": self.most,
            "Starts": self.count,
            "Seed": self.seed,
        }.items():
            self.add_setting(name, entry)
        self.plot, self.gallery = self.new_plot("BIC and AIC"), Gallery(1)
        self.gallery.resized.connect(self.stale)
        self._targets = Targets(self.plot, self)
        self._ks = range(1, 2)
        self.setLayout(stretched(column(self.plot, self.gallery), 58, 42))

    def copy_choices(self, original: Self) -> None:
        self._ks = original._ks

    def work(self, scenario: Scenario) -> Work:
        if self.least.value() > self.most.value():
            raise InputError("The range of K must run from the smaller to the larger.")
        self._ks = range(self.least.value(), self.most.value() + 1)
        return partial(
            choose_k, scenario, self._ks, self.count.value(), Options(seed=self.seed.value())
        )

    def draw(
        self, look: Look, scenario: Scenario, chart: Chart, results: Sequence[Candidate]
    ) -> None:
        theme, winner = look.theme, chosen(results)
        tiles = self.gallery.take(look, len(results), max(len(self._ks), 4))
        for tile, candidate in zip(tiles, results, strict=True):
            outcome, mark = candidate.outcome, findings.candidate_mark(candidate)
            wins = candidate is winner and mark != "collapsed"
            details = mark or (f"{outcome.free} free" if outcome else "")
            tile.name(
                f"K = {candidate.k}{', best' * wins}", details, theme.path if wins else theme.text
            )
            tile.open = partial(self.chosen.emit, outcome.scenario) if outcome else None
            if outcome:
                draw_miniature(tile.plots[0], look, chart, outcome.end.parameters)
            else:
                tile.plots[0].blank(look)
        self._draw_scores(
            look,
            {it.k: it.outcome for it in results if it.outcome and not it.outcome.is_degenerate},
        )

    def _draw_scores(self, look: Look, sound: dict[int, Outcome]) -> None:
        plot, theme = self.plot, look.theme
        self._targets.clear()
        if not sound:
            plot.blank(look)
            return
        ks, capped = np.array(list(sound), float), np.array([it.is_capped for it in sound.values()])
        scores = {
            name: np.array([getattr(it, name.lower()) for it in sound.values()])
            for name in ("AIC", "BIC")
        }
        both = np.concatenate(list(scores.values()))
        across = Scale(self._ks[0] - 0.5, self._ks[-1] + 0.5, whole=True)
        up = around(both.min(), both.max(), 2).padded(0.22, 0.12)
        plot.set_axes(
            look,
            across,
            up,
            "Components, K" + " (hollow: capped)" * bool(capped.any()),
            "Lower is better",
        )
        with plot.drawing():
            for (name, values), colour, style in zip(
                scores.items(), (theme.bound, theme.path), (DASHED, SOLID), strict=True
            ):
                plot.line(ks, values, plot.pen(colour, 2, style))
                plot.dots(ks[~capped], values[~capped], 0.65, colour)
                plot.dots(ks[capped], values[capped], 0.65, theme.card, plot.pen(colour, 1.6))
                lowest, side = values.argmin(), ABOVE if name == "BIC" else BELOW
                plot.dots(ks[lowest], values[lowest], 1.25, None, plot.pen(colour, 1.6))
                plot.text(
                    f"{values[lowest]:.1f}".replace("-", "−"),
                    plot.pixel(ks[lowest], values[lowest]),
                    colour,
                    [side],
                    bold=True,
                )
                plot.text(name, plot.pixel(ks[-1], values[-1]), colour, [RIGHT, side], bold=True)
                for at, outcome in enumerate(sound.values()):
                    hint = f"BIC {outcome.bic:.2f}, AIC {outcome.aic:.2f}, {outcome.free} free"
                    self._targets.add(ks[[at]], values[[at]], outcome.scenario, hint)

    def finding(self, scenario: Scenario, results: Sequence[Candidate]) -> str:
        return findings.of_choose_k(scenario, results)

    def best(self, results: Sequence[Candidate]) -> Outcome | None:
        winner = chosen(results)
        return (
            winner.outcome
            if winner and winner.outcome and not winner.outcome.is_degenerate
            else None
        )
