"""The M-step of a mean: a balance for each component, on one data axis."""

from emstudio.explain.kinds.mixture.balance import PARTS, beam_of, suits
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.kinds.mixture.pile import Pile, axis_of, pile_up
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.text.numbers import capitalised
from emstudio.ui.kinds.mixture.balance_drawing import Balance, Lane, draw_axis
from emstudio.ui.kinds.mixture.balance_pointer import BalancePointer
from emstudio.ui.kinds.mixture.label_marks import label_entries
from emstudio.ui.kit.legend import Legend
from emstudio.ui.kit.widgets import label
from emstudio.ui.panels.panel import Panel
from emstudio.ui.state.intents import Intents

MOST_DISCS = 480
"""On all of the beams together, of which there are taken to be two at least."""
LARGEST_DISC_EMS, AXIS_EMS = 2.2, 2.9


class BalancePanel(Panel):
    """Shows each mean as the pivot of a beam, on which the points weigh their responsibilities."""

    animated = follows_focus = True
    room_ems = (56, 31)

    def __init__(self, intents: Intents) -> None:
        super().__init__()
        self.plot = self.new_plot("Balance")
        self._title, self.legend = label("Balance", "heading"), Legend()
        self.fill_header(self._title, self.legend)
        self.column.addWidget(self.plot, 1)
        self.pointer = BalancePointer(self.plot, intents)
        self._piled: tuple[object, Pile] | None = None

    def let_go(self) -> None:
        super().let_go()
        self.pointer.scene, self.pointer.balances, self._piled = None, [], None

    def draw(self, scene: Scene) -> None:
        plot, snapshot, look = self.plot, scene.snapshot, scene.look
        self.pointer.scene, self.pointer.balances = scene, []
        if not suits(snapshot.scenario):  # it is about to be put away
            return
        chart, hides = ColumnChart.of(snapshot.chart), scene.emphasis.hides
        self._title.setVisible(not scene.is_staged)
        self.legend.setMinimumHeight(look.px(1.2))
        plot.set_canvas(look)  # a y axis would mean nothing
        plot.x_scale = axis_of(chart)
        shown = [j for j in range(snapshot.scenario.k) if not all(hides(part, j) for part in PARTS)]
        above_axis = max(plot.box.height() - look.px(AXIS_EMS), 1)
        height = above_axis / max(len(shown), 1)
        with plot.drawing():
            draw_axis(plot, capitalised(snapshot.scenario.words.value), above_axis)
            for place, j in enumerate(shown):
                lane = Lane(place * height, height, plot.box.width(), look.em)
                beam = beam_of(snapshot, scene.pose, scene.tried, j)
                balance = Balance(plot, scene, beam, lane, self._pile(chart, lane, len(shown)))
                balance.draw()
                self.pointer.balances.append(balance)
        notes = [(note, None) for note in self._notes(scene, chart)]
        self.legend.show_entries(look, [*label_entries(chart.sample), *notes])

    def _pile(self, chart: ColumnChart, lane: Lane, beams: int) -> Pile:
        """The same on every beam and at every step, so that only its colours change."""
        wanted = chart, MOST_DISCS // max(beams, 2), lane.width, lane.room
        largest = round(LARGEST_DISC_EMS * lane.em)
        if self._piled is None or self._piled[0] != (wanted, largest):
            self._piled = (wanted, largest), pile_up(*wanted, largest)
        return self._piled[1]

    def _notes(self, scene: Scene, chart: ColumnChart) -> list[str]:
        """The last is the last to be left out for want of room."""
        notes, noun = [], scene.snapshot.scenario.words.observation
        if scene.snapshot.position and not scene.is_staged:
            notes.append("area = responsibility")
        if self._piled and (each := self._piled[1].each) > 1:
            notes.append(f"a dot for every {noun.counted(each)}")
        if chart.off_axis:
            notes.append(f"{chart.off_axis:,} more off the axis")
        return notes
