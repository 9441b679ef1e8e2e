"""Factors in two of the data's columns."""

from emstudio.explain.kinds.factor.chart import FactorChart
from emstudio.explain.kinds.factor.handles import NoiseHandle, factor_handles
from emstudio.explain.kinds.factor.scores import scores_of
from emstudio.explain.kinds.mixture.ellipse_handles import SDS, EllipseHandle
from emstudio.explain.kinds.mixture.plane_chart import PlaneChart
from emstudio.explain.pictures.colours import faded
from emstudio.explain.pictures.scene import Scene
from emstudio.ui.kinds.factor import drawing
from emstudio.ui.kinds.mixture.plane_drawing import dot_size
from emstudio.ui.kinds.mixture.plane_panel import PlanePanel
from emstudio.ui.kinds.parts import draw_handle, ghost_entries
from emstudio.ui.kit.legend import Entry
from emstudio.ui.kit.plot import DASHED, DOTTED

CROWD = 600
DROPS, NOISE = 2, 4
"""Their colours. The first two are those of the columns, in the table of parameters."""


class FactorPanel(PlanePanel):
    """Shows the rows, a line for each factor, and where the E-step has dropped each row."""

    title = "Data and factors"

    def draw(self, scene: Scene) -> None:
        self._show_controls(scene, FactorChart.of(scene.snapshot.chart))
        chart, plot, look = FactorChart.of(self._set_axes(scene)), self.plot, scene.look
        handles, legend = self._handles(scene, chart), list[Entry]()
        self.pointer.scene, self.pointer.chart, self.pointer.handles = scene, chart, handles
        with plot.drawing():
            self.pointer.points = chart.points
            self._draw_rows(scene, chart, legend)
            # On one line the landings would be hidden. Among several they would hide the lines.
            if scene.snapshot.scenario.k > 1:
                self._draw_drops(scene, chart)
            self._draw_model(scene, chart, legend)
            if scene.snapshot.scenario.k == 1:
                self._draw_drops(scene, chart)
            if scene.focus.row is not None:
                self._draw_inspected(scene, chart, scene.focus.row)
            for handle in handles:
                colour = (
                    look.colour(NOISE) if isinstance(handle, NoiseHandle) else look.theme.accent
                )
                at = plot.pixel(handle.x, handle.y)
                draw_handle(plot, at, handle.component, colour, handle.axis is None)
        self.legend.show_entries(look, legend)

    def notes(self, scene: Scene, chart: PlaneChart) -> list[str]:
        """Where room is short, the last ones are kept."""
        width, rows = chart.sample.width, len(chart.sample)
        notes = [f"2 of {width} columns"] if width > 2 else []
        dropped = len(FactorChart.of(chart).dropped)
        if dropped < rows and _shows_drops(scene):
            notes.append(f"{dropped} drops drawn")
        if len(chart.dots) < rows:
            notes.append(f"{len(chart.dots):,} of {rows:,} shown")
        return notes

    def _handles(self, scene: Scene, chart: FactorChart) -> list[EllipseHandle]:
        if scene.is_painting or not scene.look.has_handles:
            return []
        hides = scene.emphasis.hides
        return [
            handle
            for handle in factor_handles(scene.snapshot.scenario, chart, scene.pose.theta)
            if not hides("handles", handle.component)
            and not (isinstance(handle, NoiseHandle) and hides("noise"))
        ]

    def _draw_rows(self, scene: Scene, chart: FactorChart, legend: list[Entry]) -> None:
        plot, look, size = self.plot, scene.look, dot_size(len(chart.dots))
        if self.overlay in scene.overlays and not scene.emphasis.hides("mixture"):
            legend.append(("density", pen := plot.pen(faded(look.theme.text, 0.55), 1)))
            with plot.part("mixture"), plot.backdrop():
                for line in chart.contours(scene.pose.theta):
                    plot.curve(line, pen)
        if _shows_drops(scene):
            legend.append(("drop", plot.pen(look.colour(DROPS), 1.5)))
        with plot.part("bars"):
            grey = faded(look.theme.muted, 0.7 if len(chart.dots) <= CROWD else 0.3)
            plot.dots(chart.points[0], chart.points[1], size, grey)

    def _draw_drops(self, scene: Scene, chart: FactorChart) -> None:
        if not _shows_drops(scene):
            return
        plot, colour, points = self.plot, scene.look.colour(DROPS), chart.points[:, chart.dropped]
        landed = drawing.landings(scene, chart, points, scene.pose.dots)
        with plot.part("responsibilities"):
            drawing.draw_drops(plot, points, landed, plot.pen(faded(colour, 0.35), 1))
            plot.dots(landed[0], landed[1], 0.8 * dot_size(len(chart.dropped)), colour)

    def _draw_model(self, scene: Scene, chart: FactorChart, legend: list[Entry]) -> None:
        plot, look, snapshot = self.plot, scene.look, scene.snapshot
        if scene.truth and (turned := scene.truth.turned) and (truth := snapshot.scenario.truth):
            words = "truth" if (turned["loading"] == truth["loading"]).all() else "truth, turned"
            legend.insert(0, (words, pen := plot.pen(look.theme.text, 1.8, DASHED)))
            drawing.draw_lines(plot, chart, turned, pen)
        if snapshot.after_m_step:
            legend[:0] = ghost_entries(plot)
            with plot.part("before"):
                pen = plot.pen(faded(look.theme.accent, 0.85), 1.5, DOTTED)
                drawing.draw_lines(plot, chart, snapshot.before.parameters, pen)
        if not scene.emphasis.hides("noise"):
            legend.append(("noise, 2 sd", pen := plot.pen(look.colour(NOISE), 1.8)))
            with plot.part("noise"):
                plot.curve(chart.noise_ring(scene.pose.theta, SDS), pen)
        if not scene.emphasis.hides("curves"):
            words = "factor, 2 sd" if snapshot.scenario.k == 1 else "factors, 2 sd"
            legend.append((words, plot.pen(look.theme.accent, 2.8)))
        drawing.draw_factors(plot, scene, chart)

    def _draw_inspected(self, scene: Scene, chart: FactorChart, row: int) -> None:
        plot, values = self.plot, chart.sample.values[row : row + 1]
        point, pen = values[:, chart.columns].T, plot.pen(scene.look.theme.path, 2.2)
        plot.dots(point[0], point[1], 1.2, None, pen)
        if _shows_drops(scene):
            scores = scores_of(values, scene.snapshot.before.parameters).T
            landed = drawing.landings(scene, chart, point, scores)
            drawing.draw_drops(plot, point, landed, pen)
            plot.dots(landed[0], landed[1], 0.7, scene.look.theme.path)


def _shows_drops(scene: Scene) -> bool:
    return scene.pose.colour > 0 and not scene.emphasis.hides("responsibilities")
