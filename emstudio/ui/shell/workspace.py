"""Where each panel stands, and which are in sight."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QWidget

from emstudio.explain.core.chart import Chart
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.pictures.look import Look
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.teaching.lesson import Stop
from emstudio.explain.teaching.place import Place
from emstudio.explain.views.card import NO_FOCUS
from emstudio.explain.views.pictures import ALTERNATIVES, SUBJECTS, alternatives
from emstudio.ui.experiments.panel import ExperimentsPanel
from emstudio.ui.kinds.mixture.column_panel import ColumnPanel
from emstudio.ui.kinds.registry import drawing_for
from emstudio.ui.kit.widgets import GAP, Button, column, row, stretched
from emstudio.ui.panels.card_panel import CardPanel
from emstudio.ui.panels.code_panel import CodePanel
from emstudio.ui.panels.exhibit_panel import ExhibitPanel
from emstudio.ui.panels.invitation import Invitation
from emstudio.ui.panels.lesson_bar import LessonBar
from emstudio.ui.panels.lesson_panel import LessonPanel
from emstudio.ui.panels.notice import Notice
from emstudio.ui.panels.panel import Panel
from emstudio.ui.panels.parameter_panel import ParameterPanel
from emstudio.ui.panels.scenario_picker import ScenarioPicker
from emstudio.ui.panels.step_strip import StepStrip
from emstudio.ui.panels.trace_panel import TracePanel
from emstudio.ui.panels.transport import Transport
from emstudio.ui.shell import panel_selection
from emstudio.ui.shell.fittings import add_menu, flexible, holding
from emstudio.ui.shell.lazy_panels import PRACTICE, LazyPanels, PanelPlaceholder, make_panel
from emstudio.ui.shell.lesson_stage import Stage
from emstudio.ui.shell.menus import Submenus
from emstudio.ui.shell.surroundings import Surroundings
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.intents import Intents
from emstudio.ui.state.panel_names import CODE, PANELS, SIDE, TRACES, VIEW_OF

if TYPE_CHECKING:
    from emstudio.ui.panels.practice_panel import PracticePanel

SCORE_EMS = BARS_EMS = 7
NARROW_EMS, NARROWER_EMS = 93, 77
PLOTS = {"fit": "trace", "bound": "bound", "landscape": "landscape", "experiments": "experiments"}
"""In each view, the panel that a page's `plot` is for."""


class Workspace(QWidget):
    """Holds every panel, and decides which are in sight and where they stand."""

    view_changed = Signal()
    scene_wanted = Signal()
    """After `changing_scene`."""

    def __init__(self, actions: Actions, menus: Submenus, intents: Intents) -> None:
        super().__init__()
        self._actions = actions
        self.picker = ScenarioPicker()
        self.transport, self.strip = Transport(actions, menus.speeds), StepStrip()
        self.lesson = LessonPanel(actions, intents)
        self.lesson_bar = LessonBar(actions, intents)
        self.invitation = Invitation(actions.first_lesson)
        self.trace, self.experiments = TracePanel(menus.traced), ExperimentsPanel(actions, intents)
        self._intents, self._menus = intents, menus
        self._data_panels: dict[type[Chart], Panel] = {
            ColumnChart: ColumnPanel(actions, intents, menus.inspect)
        }
        self._card = CardPanel(intents)
        self.exhibits = ExhibitPanel()
        made: dict[str, Panel] = {
            "data": self._data_panels[ColumnChart],
            "trace": self.trace,
            "experiments": self.experiments,
            CODE: CodePanel(actions),
            "explanation": self._card,
            "parameters": ParameterPanel(intents, menus.starts, actions.model),
        }
        self.named = LazyPanels(self._make, made)
        self._placeholders = {
            key: PanelPlaceholder() for key in (*SUBJECTS, PRACTICE) if key not in made
        }
        self.view, self.surroundings = "fit", Surroundings()
        self.filled: str | None = None
        self.stage: Stage | None = None
        self._is_changing = False
        self.pictures: dict[str, str] = {}
        """By view, the one of its alternatives that was asked for."""
        self._offers: list[tuple[str, Button]] = []
        self._scene: Scene | None = None
        self._place: object = None
        self._lay_out(actions)
        for key, panel in self.named.items():
            self._equip(panel, key)
        actions.prior.toggled.connect(self.arrange)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._card.text.link_pointed.connect(intents.point_at)
        actions.working.toggled.connect(self.arrange)
        actions.code.toggled.connect(self._toggle_code)
        actions.code_in_r.triggered.connect(self._offer_code)
        self.panels = self.findChildren(Panel)
        self.notice = Notice(self)

    @cached_property
    def practice(self) -> "PracticePanel":
        return cast("PracticePanel", self._make(PRACTICE))

    def present(self, scene: Scene, wants: Callable[[Panel], bool] | None = None) -> None:
        self._scene = scene
        if self._is_changing:
            return
        self.make_room_for(scene.snapshot.chart)
        for panel in filter(wants, self.panels):
            panel.take(scene)
        if wants is None or wants(self._card):  # in a hall, a selection brings the card
            self.arrange()
        for panel in filter(wants, self.panels):
            panel.catch_up()

    @contextmanager
    def changing_scene(self) -> Iterator[None]:
        """Whatever is changed inside is drawn once, at the end."""
        self._is_changing = True
        try:
            yield
        finally:
            self._is_changing = False
        self.scene_wanted.emit()

    def show_place(self, place: Place | None, is_open: bool, can_return: bool) -> None:
        if place is None and (place, is_open, can_return) == self._place:
            return
        self._place = place, is_open, can_return
        self._actions.lesson.setIconText("‹ Back to the lesson" if can_return else "Lesson")
        self._to_lesson.take_role("way-back" if can_return else "")
        self.lesson_bar.show_place(place)
        self.lesson.show_place(place, is_open)
        self.arrange()

    @property
    def strips(self) -> tuple[StepStrip, ...]:
        return self.strip, self.lesson_bar

    def make_room_for(self, chart: Chart) -> None:
        """Put in the panel for this kind of data. Each is made when it is first needed."""
        old, kind = self.named["data"], type(chart)
        if kind not in self._data_panels:
            new = self._data_panels[kind] = drawing_for(chart).panel(
                self._actions, self._intents, self._menus.inspect
            )
            self._equip(new, "data")
            self._across.insertWidget(0, flexible(new), 2)
            new.hide()
        if (new := self._data_panels[kind]) is not old:
            if old.isAncestorOf(self.window().focusWidget() or self):
                self.setFocus()
            old.hide()
            old.let_go()
            self.named["data"], self.panels[self.panels.index(old)] = new, new

    def look_ahead(self, scene: Scene) -> None:
        for panel in self.panels:
            if panel.isVisible():
                panel.look_ahead(scene)

    def show_view(self, name: str) -> None:
        self.view = name
        if VIEW_OF.get(self.filled or "", name) != name:
            self.filled = self.in_sight()[0]
        self.arrange()
        self.view_changed.emit()

    def choose_picture(self, key: str) -> None:
        if key in ALTERNATIVES.get(view := VIEW_OF.get(key, ""), ()):
            self.pictures[view] = key
            if self.filled in ALTERNATIVES[view]:
                self.filled = key

    def aim_at(self, stop: Stop) -> None:
        """Choose the pictures and the axes that a lesson's page asks for."""
        for view, key in PLOTS.items():
            if view == stop.view or key in stop.page.panels:
                self.named[key].plot_along(stop.plotted)
        for key in stop.page.panels or ("data", "worksheet", "bound"):
            self.choose_picture(key)

    def in_sight(self) -> list[str]:
        """The panels of the view, and those beside it."""
        if staged := self._staged():
            return [key for key in PANELS if key in staged]
        scene, keys = self._scene, [key for key, view in VIEW_OF.items() if view == self.view]
        if scene and (suitable := alternatives(self.view, scene.snapshot.scenario)):
            chosen = self.pictures.get(self.view)
            keys = [key for key in keys if key not in ALTERNATIVES[self.view]]
            keys.insert(0, chosen if chosen in suitable else suitable[0])
        if scene and scene.truth:
            keys.append("truth")
        if self._has_code() and self._actions.code.isChecked() and not self.lesson.is_open:
            keys.append(CODE)
        return [*keys, *SIDE]

    def arrange(self) -> None:
        if self._scene is None or self._is_changing:
            return
        scene, look, surroundings = self._scene, self._scene.look, self.surroundings
        if self.filled not in (*self.in_sight(), "score", CODE if self._has_code() else None):
            self.filled = None
        in_lesson = self.lesson.is_open
        is_told = in_lesson and self.filled is None
        keys = self._wanted(scene, is_told)
        if self._actions.prior.isChecked() and not (is_told and self._staged()):
            keys = keys | {"prior"}
        is_code_apart = self.filled == CODE or CODE in self._staged()
        side = keys & {*SIDE} if is_code_apart else keys & {*SIDE, CODE}
        practising = "worksheet" in keys and self._actions.practice.isChecked()
        seen = keys - {"worksheet"} if practising else keys
        shown: dict[QWidget, bool] = {
            self.named[key]: key in seen for key in SUBJECTS if key in seen or key in self.named
        }
        if practising or PRACTICE not in self._placeholders:
            shown[self.practice] = practising
            self.practice.is_alone = self.filled == "worksheet"
        has_steps = self.stage is None or self.stage.has_steps
        width = self.width() / look.em
        suitable = [] if scene.is_staged else alternatives(self.view, scene.snapshot.scenario)
        # The card's heading has room for one link, and a selection brings another.
        if self._has_code() and not in_lesson and scene.selected == NO_FOCUS:
            suitable.append(CODE)
        is_exhibiting = is_told and self.stage and self.stage.view == self.view
        self.exhibits.show_exhibits(self.stage.exhibits if self.stage and is_exhibiting else ())
        around: dict[QWidget, bool] = {
            self.exhibits: bool(self.exhibits.shown),
            self.lesson: is_told and surroundings.narrator,
            self._traces: bool(keys & {*TRACES}),
            self._views: bool(keys & VIEW_OF.keys() or self.exhibits.shown),
            self._middle: (is_told and CODE not in keys) or not self._middle_is_empty(keys),
            self._side: (is_told and surroundings.narrator) or bool(side),
            self._top: surroundings.bars and not in_lesson,
            self.lesson_bar: in_lesson and surroundings.narrator,
            self.transport: surroundings.bars and has_steps,
            self.strip: surroundings.strip and not in_lesson,
            **dict.fromkeys(self._first_to_go, width >= NARROW_EMS),
            **dict.fromkeys(self._next_to_go, width >= NARROWER_EMS),
            **{button: look.controls and key in suitable for key, button in self._offers},
        }
        ways, is_stacked = QBoxLayout.Direction, self._staged() & {*TRACES} or self.exhibits.shown
        # This, like setStretchFactor, would have Qt lay all out again even if nothing changed.
        if bool(is_stacked) != (self._across.direction() is ways.TopToBottom):
            self._across.setDirection(ways.TopToBottom if is_stacked else ways.LeftToRight)
            self._stacked.setDirection(ways.LeftToRight if is_stacked else ways.TopToBottom)
        self._seat_code(is_code_apart)
        self._size_panels(look, keys, is_told)
        self._share_width(look, keys, is_told, is_code_apart)
        self._show_only(shown | around)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.notice.place()
        self.arrange()

    def _has_code(self) -> bool:
        return self._scene is not None and SUBJECTS[CODE].suits(self._scene.snapshot.scenario)

    def _toggle_code(self) -> None:
        self.filled = None
        self.arrange()

    def _offer_code(self) -> None:
        """A change of language must be seen to do something."""
        if self.named[CODE].isHidden() and self._actions.code.isEnabled():
            self._actions.code.setChecked(True)

    def _seat_code(self, is_apart: bool) -> None:
        """It has the card's place, or on a lesson's stage a column of its own."""
        code, seat = self.named[CODE], self._body if is_apart else self._beside
        if seat.indexOf(code) < 0:
            (self._beside if is_apart else self._body).removeWidget(code)
            code.hide()
            seat.insertWidget(1, code, 1)

    def _staged(self) -> set[str]:
        return (
            self.stage.panels_for(self.view, self._scene) if self.stage and self._scene else set()
        )

    def _wanted(self, scene: Scene, is_told: bool) -> set[str]:
        surroundings, look = self.surroundings, scene.look
        if self.filled:
            return {self.filled, *SIDE} if surroundings.side_always else {self.filled}
        if (staged := self._staged()) or (self.stage and self.stage.is_empty):
            return staged
        keys, traces = set(self.in_sight()), bool(self.trace.chosen)
        if is_told:
            return panel_selection.beside_the_narrator(keys, scene, traces)
        if look.in_hall:
            room = self.width() * panel_selection.HALL_SIDE_SHARE / 100 / look.em
            table = self.named["parameters"].least_ems(scene) / room
            return panel_selection.for_the_hall(
                keys, scene, self._actions.working.isChecked(), table
            )
        height = self.height() / look.em - (BARS_EMS if surroundings.bars else 0)
        return panel_selection.for_the_desk(
            keys if surroundings.side else keys - {*SIDE, CODE}, height, traces
        )

    def _size_panels(self, look: Look, keys: set[str], is_told: bool) -> None:
        surroundings, pictures = self.surroundings, keys & VIEW_OF.keys()
        has_stage = is_told and len(pictures) == 1 and not look.in_hall
        for key, panel in self.named.items():
            fills = key == self.filled and not surroundings.side_always
            panel.is_alone = fills or (has_stage and key in pictures)
        self._card.is_titled = not surroundings.strip
        tallest = self.exhibits.height_wanted(look) if pictures else None
        self.exhibits.setMaximumHeight(tallest or max(self.height(), 1))
        if score := self.named.get("score"):
            score.setMaximumHeight(self.height() if self.filled else look.px(SCORE_EMS))
            score.setMinimumHeight(look.px(SCORE_EMS))
        self._page.setContentsMargins(
            GAP, 2 if surroundings.bars or surroundings.strip else GAP, GAP, GAP
        )

    def _share_width(self, look: Look, keys: set[str], is_told: bool, is_code_apart: bool) -> None:
        side = panel_selection.side_share(
            look, self.width(), is_told, CODE in keys and not is_code_apart
        )
        code = 100 - side if is_code_apart else 0
        if is_code_apart and not self._middle_is_empty(keys):
            side, code = panel_selection.NARRATOR_BESIDE_CODE, panel_selection.CODE_ON_STAGE
        stretched(self._body, 100 - side - code, *([code] if is_code_apart else []), side)

    def _middle_is_empty(self, keys: set[str]) -> bool:
        return not (keys - {*SIDE, CODE} or self.exhibits.shown)

    def _show_only(self, shown: dict[QWidget, bool]) -> None:
        changes = {widget: now for widget, now in shown.items() if now == widget.isHidden()}
        focused = self.window().focusWidget()
        if focused and any(
            widget.isAncestorOf(focused) and not now for widget, now in changes.items()
        ):
            self.setFocus()
        if not changes:
            return
        for panel in self.panels:
            panel.is_held = True
        for widget, now in sorted(changes.items(), key=lambda change: change[1]):
            widget.setVisible(now)
        for holder in (self, self._middle, self._views, self._traces, self._side):
            if layout := holder.layout():
                layout.activate()
        for panel in self.panels:
            panel.is_held = False
            panel.redraw()

    def _make(self, key: str) -> Panel:
        panel = make_panel(key, self._actions, self._menus, self._intents)
        self._placeholders.pop(key).replace_with(panel)
        if key in PANELS:
            self._equip(panel, key)
        self.panels.append(panel)
        if self._scene:
            panel.take(self._scene)
        return panel

    def _equip(self, panel: Panel, key: str) -> None:
        """Put links to its alternatives, and its menu, into a panel's header."""
        rivals = next((keys for keys in ALTERNATIVES.values() if key in keys), ())
        for other in (other for other in rivals if other != key):
            self._offers.append((other, button := Button(self._actions.pictures[other], "link")))
            panel.header.addWidget(button)
        if panel is self._card:
            self._offers.append((CODE, button := Button(self._actions.code, "link")))
            panel.header.addWidget(button)
        add_menu(panel, key, self._intents)

    def _lay_out(self, actions: Actions) -> None:
        named: dict[str, QWidget] = {**self.named, **self._placeholders}
        self._stacked = stretched(column(named["likelihood"], named["trace"]), 1, 1)
        self._traces = holding(self._stacked)
        wide = [named[key] for key in VIEW_OF if key not in TRACES]
        views = self._across = row(
            *map(flexible, (*wide, named[PRACTICE], self.exhibits)), self._traces
        )
        self._views = holding(stretched(views, *[2] * (len(wide) + 2), 1))
        middle = column(
            self.invitation, named["prior"], self._views, named["score"], named["truth"]
        )
        self._middle = holding(stretched(middle, 0, 0, 1))
        self._beside = column(self.lesson, flexible(named[CODE]), *(named[key] for key in SIDE))
        self._side = holding(stretched(self._beside, 1, 1, 1))
        self._first_to_go: list[QWidget] = [Button(actions.open_data), Button(actions.simulate)]
        self._next_to_go: list[QWidget] = [Button(actions.show_truth), Button(actions.present)]
        tabs = (Button(action, "tab") for action in actions.views.values())
        truth, present = self._next_to_go
        top = row(self.picker, *self._first_to_go, None, *tabs, None)
        self._to_lesson = Button(actions.lesson)
        for button in (truth, self._to_lesson, present):
            top.addWidget(button)
        self._top = QWidget()
        self._top.setLayout(top)
        self._top.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._body = row(self._middle, self._side)
        self._page = column(self._top, *self.strips, self._body, self.transport)
        self._page.setStretchFactor(self._body, 1)
        self.setLayout(self._page)

    def add_footnote(self, note: QWidget) -> None:
        self._page.addWidget(note)
