"""How each kind of model is explained. The keys are the blueprints' kinds."""

from emstudio.explain.kinds.counts.story import CountsStory
from emstudio.explain.kinds.markov.story import SequenceStory
from emstudio.explain.kinds.missing.story import GapsStory
from emstudio.explain.kinds.mixture.plane_story import PlaneStory
from emstudio.explain.kinds.mixture.story import ColumnStory
from emstudio.explain.kinds.story import Story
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
