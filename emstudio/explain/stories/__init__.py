"""How each kind of model is explained. The keys are the blueprints' kinds."""

from emstudio.explain.stories.base import Story
from emstudio.explain.stories.counts import CountsStory
from emstudio.explain.stories.gaps import GapsStory
from emstudio.explain.stories.mixture import ColumnStory
from emstudio.explain.stories.plane import PlaneStory
from emstudio.explain.stories.sequence import SequenceStory
from emstudio.scenarios.scenario import Scenario

STORIES: dict[str, Story] = {
    "column": ColumnStory(),
    "plane": PlaneStory(),
    "gaps": GapsStory(),
    "counts": CountsStory(),
    "sequence": SequenceStory(),
}


def story_of(scenario: Scenario) -> Story:
    return STORIES[scenario.family.kind]
