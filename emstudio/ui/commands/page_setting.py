"""Putting the window into the state that a lesson's page describes."""

from dataclasses import dataclass, replace

from emstudio.explain.teaching.lesson import Stop
from emstudio.ui.shell.lesson_stage import stage_for
from emstudio.ui.shell.panel_choices import take_up_choices
from emstudio.ui.shell.workspace import Workspace
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.selection import Selection
from emstudio.ui.state.session import Session


@dataclass(frozen=True)
class PageSetter:
    """Sets up a page's run, selection and view, and tells whether they are still so."""

    session: Session
    actions: Actions
    workspace: Workspace
    selection: Selection

    def set_up(self, stop: Stop, position: int) -> None:
        actions, workspace, page = self.actions, self.workspace, stop.page
        actions.paint.setChecked(False)
        workspace.filled = None
        workspace.stage = stage_for(stop, None)
        self.session.visit(stop.run, replace(stop.snapshot, position=position))
        actions.show_truth.setChecked(page.truth)
        for name, action in actions.overlays.items():
            action.setChecked(name in page.show)
        self.selection.select(stop.focus)
        self.selection.share(stop.own)
        self.selection.try_centres(stop.tried)
        take_up_choices(workspace, actions, stop)
        actions.views[stop.view].trigger()

    def is_on_path(self, stop: Stop, is_playing: bool) -> bool:
        session = self.session
        if self.workspace.view != stop.view:
            return False
        if stop.task:
            return session.shows_page
        is_untouched = (self.selection.own, self.selection.tried) == (stop.own, stop.tried)
        has_arrived = session.run.position == stop.snapshot.position and is_untouched
        return session.run is stop.run and (is_playing or has_arrived)
