"""The edits that come from menus and keys."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count

from PySide6.QtWidgets import QWidget

from emstudio.models.mixture.blueprint import HARD
from emstudio.models.protocol import Trouble, spec_of
from emstudio.models.typed.declaration import TYPED
from emstudio.scenarios import edits
from emstudio.scenarios.configuring import with_options
from emstudio.scenarios.mixture.edits import with_component, with_k_means_toggled, without_component
from emstudio.scenarios.mixture.labelling import with_label
from emstudio.scenarios.options import Options
from emstudio.scenarios.prior import with_prior
from emstudio.scenarios.simulation import simulated
from emstudio.scenarios.typed.subject import of_scenario
from emstudio.ui.commands.opening import Opening
from emstudio.ui.state.selection import Selection
from emstudio.ui.state.session import Session


class Editing:
    """Carries out the changes to the model and data that menus and keys ask for."""

    def __init__(
        self, session: Session, selection: Selection, window: QWidget, opening: Opening
    ) -> None:
        self._session, self._selection, self._window = session, selection, window
        self._seeds, self._opening = count(1), opening

    def change_model(self) -> None:
        from emstudio.ui.dialogs.model_dialog import ModelDialog

        dialog = ModelDialog(self._window, self._session.scenario)

        def apply() -> None:
            if not dialog.needs_typing:
                change = partial(with_options, options=dialog.options())
                self._session.edit("the change of model", change, dialog.refuse)
            elif dialog.fields.declared is TYPED:
                options = dialog.options()
                dialog.reject()
                self.type_model(options)
            else:
                dialog.reject()
                self.type_own_counts()

        dialog.own.clicked.connect(lambda: self.type_model())
        dialog.ask(self._session, apply)

    def type_model(
        self,
        options: Options | None = None,
        as_text: bool = False,
        simulate: bool = False,
        then: Callable[[], None] = lambda: None,
    ) -> None:
        """`options` go with the new model. With `as_text`, it begins as the built-in one.

        `simulate` is for a caller that has asked about unsaved work. `then` is called once
        made-up data has opened.
        """
        from emstudio.ui.dialogs.model_editor import ModelEditor

        subject = of_scenario(self._session.as_shown(), options or Options(), as_text)
        look = self._opening.look()
        dialog = ModelEditor(self._window, look, subject, subject.text, may_simulate=True)

        def apply() -> None:
            if not (scenario := dialog.checked and dialog.checked.scenario):
                return
            if dialog.is_simulating:  # it is other work, which Save must not write over this file
                dialog.ok.setEnabled(True)  # in case the question about saving is cancelled
                self._opening.open_simulated(scenario, dialog.refuse, not simulate, then)
            else:
                self._session.edit("the typed model", lambda _: scenario, dialog.refuse)

        if simulate or not subject.columns.titles:
            dialog.simulate()
        dialog.ask(self._session, apply)

    def type_update(self) -> None:
        """The run begins again from its own start, where the formula has most to do."""
        from emstudio.ui.dialogs.update_dialog import UpdateDialog

        old = self._session.scenario
        dialog = UpdateDialog(self._window, old)

        def apply() -> None:
            options = Options(update=dialog.updates)
            self._session.edit("the update", lambda _: with_options(old, options), dialog.refuse)

        dialog.ask(self._session, apply)

    def new_start(self, method: str) -> None:
        seed = next(self._seeds)
        self._session.edit("the new start", lambda now: edits.redrawn(now, method, seed))

    def new_sample(self) -> None:
        """Draw new data from the truth, or else the parameters on screen. The start stays."""
        old, seed = self._session.scenario, next(self._seeds)
        truth = old.truth or self._session.snapshot.state.parameters
        self._session.edit(
            "the new sample", lambda _: simulated(old, truth, old.model.n, [seed, 1])
        )

    def nudge(self) -> None:
        state = self._session.snapshot.state
        # Components that coincide are parted only a little, so that EM is seen to do the rest.
        if (way_on := state.way_on) and not state.has(Trouble.COINCIDE):
            self._session.edit("the nudge", lambda now: replace(now, start=way_on))
        else:
            self._session.edit("the nudge", edits.nudged)

    def toggle_hard(self) -> None:
        """Switch hard EM on or off, from the same start so that the ghost is a fair comparison."""
        old = self._session.scenario
        toggled = replace(old, settings={**old.settings, HARD.key: not old.hard})
        self._session.edit("the change of assignment", lambda _: toggled)

    def toggle_guard(self) -> None:
        old = self._session.scenario
        self._session.edit("the change of guard", lambda _: replace(old, guard=not old.guard))

    def drop_prior(self) -> None:
        if (old := self._session.scenario).prior:
            self._session.edit("dropping the prior", lambda _: with_prior(old, 0))

    def toggle_k_means(self) -> None:
        old = self._session.scenario
        self._session.edit("the k-means preset", lambda _: with_k_means_toggled(old))

    def type_own_counts(self, column: int | None = None) -> None:
        from emstudio.scenarios.counts.edits import draft_of, with_draft
        from emstudio.ui.dialogs.own_counts_dialog import OwnCountsDialog

        dialog = OwnCountsDialog(
            self._window, self._opening.look(), draft_of(self._session.scenario)
        )

        def apply() -> None:
            change = partial(with_draft, draft=dialog.draft)
            self._session.edit("the typed model", change, dialog.refuse)

        if column is not None:
            dialog.begin_at(column)
        dialog.ask(self._session, apply)

    def edit_counts(self) -> None:
        from emstudio.scenarios.counts.draft import COUNT
        from emstudio.ui.dialogs.counts_dialog import CountsDialog

        if self._session.scenario.declared.tailor:
            self.type_own_counts(COUNT)
            return
        dialog = CountsDialog(self._window, self._session.scenario)

        def apply() -> None:
            change = partial(edits.with_counts, counts=dialog.counts())
            self._session.edit("the change of counts", change, dialog.refuse)

        dialog.ask(self._session, apply)

    def pin_selected(self) -> None:
        if slot := self._selection.selected.slot:
            self._session.edit("the pin", lambda now: edits.with_pin_toggled(now, slot))

    def add_observation(self) -> None:
        from emstudio.ui.dialogs.observation_dialog import ObservationDialog

        dialog = ObservationDialog(self._window, self._session.scenario)

        def apply() -> None:
            entered = dialog.observation()
            self._session.edit(
                "adding an observation",
                lambda now: edits.with_observation(now, *entered),
                dialog.refuse,
            )

        dialog.ask(self._session, apply)

    def remove_observation(self) -> None:
        if (row := self._selection.selected.row) is not None:
            self._session.edit(
                "removing an observation", lambda now: edits.without_observation(now, row)
            )

    def label_observation(self) -> None:
        from emstudio.ui.kinds.mixture.label_dialog import LabelDialog

        if (row := self._selection.selected.row) is None:
            return
        dialog = LabelDialog(self._window, self._session.snapshot, row)

        def apply() -> None:
            change = partial(with_label, row=row, component=dialog.component)
            self._session.edit("the label", change, dialog.refuse)

        dialog.ask(self._session, apply)

    def add_component(self) -> None:
        snapshot = self._session.snapshot
        centre = snapshot.chart.room_for_a_component(snapshot.scenario, snapshot.state.parameters)
        self._session.edit("adding a component", lambda now: with_component(now, centre))

    @property
    def component_to_remove(self) -> int:
        """Return the component of the selected value, or else the last one."""
        slot = self._selection.selected.slot
        scenario = self._session.scenario
        return spec_of(scenario.model, slot[0]).owner(slot[1]) if slot else scenario.k - 1

    def remove_component(self) -> None:
        gone = self.component_to_remove
        self._session.edit("removing a component", lambda now: without_component(now, gone))
