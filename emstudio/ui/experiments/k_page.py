"""Choose K: BIC and AIC against K, above a picture of each fit."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Self

import numpy as np

from emstudio.errors import InputError
from emstudio.experiments.choose_k import Candidate, choose_k, chosen
from emstudio.experiments.outcome import Outcome
from emstudio.explain.core.chart import Chart
from emstudio.explain.pictures.look import Look
from emstudio.explain.text import numbers
from emstudio.explain.text.scale import Scale, around
from emstudio.explain.views import findings
from emstudio.models.families.multivariate import COVARIANCE, FORMS
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.experiments.gallery import Gallery
from emstudio.ui.experiments.page import ExperimentPage, Targets, Work
from emstudio.ui.kinds.registry import draw_miniature
from emstudio.ui.kit.plot import ABOVE, BELOW, DASH_DOTTED, DASHED, DOTTED, RIGHT, SOLID
from emstudio.ui.kit.widgets import column, stretched


class KPage(ExperimentPage):
    """The experiment that compares numbers of components by BIC and AIC."""

    name = "k"
    question = "How many components?"
    about = (
        "Fit each number of components from several starts. More can fit better by chance alone, "
        "so BIC and AIC charge for each free parameter; lower is better."
    )

    def __init__(self) -> None:
        super().__init__()
        self.least, self.most = self.add_whole("least", "K from"), self.add_whole("most", "to")
        self.count, self.seed = self.add_whole("starts", "Starts"), self.add_whole("seed", "Seed")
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
        has_forms = COVARIANCE in scenario.declared.options  # in one column, K alone is chosen
        forms = tuple(FORMS) if has_forms else (None,)
        options = Options(seed=self.seed.value())
        return partial(choose_k, scenario, self._ks, self.count.value(), options, covariances=forms)

    def draw(
        self, look: Look, scenario: Scenario, chart: Chart, results: Sequence[Candidate]
    ) -> None:
        theme, winner = look.theme, chosen(results)
        by_k = ([*same] for _, same in groupby(results, lambda candidate: candidate.k))
        bests = [chosen(same) or same[0] for same in by_k]
        tiles = self.gallery.take(look, len(bests), max(len(self._ks), 4))
        for tile, candidate in zip(tiles, bests, strict=True):
            outcome, mark = candidate.outcome, findings.candidate_mark(candidate)
            wins = candidate is winner and not (outcome and outcome.is_degenerate)
            details = mark or candidate.covariance or (f"{outcome.free} free" if outcome else "")
            title = f"K = {candidate.k}, best" if wins else f"K = {candidate.k}"
            tile.name(title, details, theme.path if wins else theme.text)
            tile.open = partial(self.chosen.emit, outcome.scenario) if outcome else None
            if outcome:
                draw_miniature(tile.plots[0], look, chart, outcome.end.parameters)
            else:
                tile.plots[0].blank(look)
        self._draw_scores(look, results)

    def _draw_scores(self, look: Look, results: Sequence[Candidate]) -> None:
        """BIC and AIC; or where covariances are compared, the BIC of each."""
        plot, theme = self.plot, look.theme
        self._targets.clear()
        lines: dict[str, list[tuple[int, float, Outcome]]] = {}
        for candidate in results:
            if (outcome := candidate.outcome) and not outcome.is_degenerate:
                form = candidate.covariance
                by_name = {form: outcome.bic} if form else {"BIC": outcome.bic, "AIC": outcome.aic}
                for name, score in by_name.items():
                    lines.setdefault(name, []).append((candidate.k, score, outcome))
        if not lines:
            plot.blank(look)
            return
        every = [point for line in lines.values() for point in line]
        scores, compares = [score for _, score, _ in every], "BIC" not in lines
        across = Scale(self._ks[0] - 0.5, self._ks[-1] + (1.0 if compares else 0.5), whole=True)
        top = (
            min(max(scores), min(scores) + 2.5 * (np.median(scores) - min(scores)) + 20)
            if compares
            else max(scores)
        )
        up = around(min(scores), float(top), 2).padded(0.22, 0.12)
        hollow = " (hollow: capped)" if any(outcome.is_capped for _, _, outcome in every) else ""
        plot.set_axes(
            look, across, up, f"Components, K{hollow}", "BIC" if compares else "Lower is better"
        )
        styles = zip(
            (theme.path, theme.bound, theme.warning, theme.muted),
            (SOLID, DASHED, DASH_DOTTED, DOTTED),
            strict=True,
        )
        with plot.drawing():
            for (name, line), (colour, style) in zip(lines.items(), styles, strict=False):
                ks, values = np.array([point[:2] for point in line]).T
                capped = np.array([outcome.is_capped for _, _, outcome in line])
                plot.line(ks, values, plot.pen(colour, 2, style))
                plot.dots(ks[~capped], values[~capped], 0.65, colour)
                plot.dots(ks[capped], values[capped], 0.65, theme.card, plot.pen(colour, 1.6))
                lowest, side = values.argmin(), ABOVE if name == "BIC" else BELOW
                if not compares or values[lowest] == min(scores):
                    plot.dots(ks[lowest], values[lowest], 1.25, None, plot.pen(colour, 1.6))
                    at = plot.pixel(ks[lowest], values[lowest])
                    plot.text(numbers.fixed(values[lowest], 1), at, colour, [side], bold=True)
                end = plot.pixel(ks[-1], values[-1])
                if values[-1] > up.high:
                    name += " ↑"
                plot.text(name, end, colour, [RIGHT, (1, 1), (1, -1), side], bold=True)
                for place, (_, _, outcome) in enumerate(line):
                    hint = f"BIC {outcome.bic:.2f}, AIC {outcome.aic:.2f}, {outcome.free} free"
                    self._targets.add(ks[[place]], values[[place]], outcome.scenario, hint)

    def finding(self, scenario: Scenario, results: Sequence[Candidate]) -> str:
        return findings.of_choose_k(scenario, results)

    def best(self, results: Sequence[Candidate]) -> Outcome | None:
        winner = chosen(results)
        return (
            winner.outcome
            if winner and winner.outcome and not winner.outcome.is_degenerate
            else None
        )
