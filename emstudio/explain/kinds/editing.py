"""The edits that are offered at a place in a picture of the data."""

from collections.abc import Iterator
from functools import partial

from numpy.typing import ArrayLike

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import story_of
from emstudio.explain.kinds.story import Tool
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.targets import MakeEdit, OfferEdits
from emstudio.models.mixture.labels import label_of
from emstudio.scenarios.edits import Edit, without_observation
from emstudio.scenarios.mixture.edits import with_component, without_component
from emstudio.scenarios.mixture.labelling import can_be_labelled, with_label
from emstudio.scenarios.scenario import Scenario

Entry = tuple[str, MakeEdit]


def adding(edit: Edit) -> MakeEdit:
    return MakeEdit("adding an observation", edit)


def edits_at(
    snapshot: Snapshot, at: Point, add: MakeEdit | None, centre: ArrayLike | None, row: int | None
) -> OfferEdits:
    """Return the menu. `add` adds an observation there, and `centre` is for a new component."""
    scenario, story = snapshot.scenario, story_of(snapshot.scenario)
    groups = [[("Add an observation here", add)] if add else []]
    if row is not None:
        gone = MakeEdit("removing an observation", partial(without_observation, row=row))
        groups[0].append((f"Remove {story.describe(snapshot, row)}", gone))
        if can_be_labelled(scenario):
            groups.append([*_labels(scenario, row)])
    if centre is not None and Tool.COMPONENTS in story.tools(scenario):
        groups.append([*_components(scenario, centre)])
    return OfferEdits(at, [group for group in groups if group])


def _labels(scenario: Scenario, row: int) -> Iterator[Entry]:
    def labelling(component: int | None) -> MakeEdit:
        return MakeEdit("the label", partial(with_label, row=row, component=component))

    now = label_of(scenario.data.sample, row)
    for j, name in enumerate(scenario.names):
        if j != now:
            yield f"Label it as {name}", labelling(j)
    if now is not None:
        yield "Take its label away", labelling(None)


def _components(scenario: Scenario, centre: ArrayLike) -> Iterator[Entry]:
    new = partial(with_component, centre=centre)
    yield "Add a component here", MakeEdit("adding a component", new)
    for j, name in enumerate(scenario.names if scenario.k > 1 else ()):
        yield f"Remove {name}", MakeEdit("removing a component", partial(without_component, gone=j))
