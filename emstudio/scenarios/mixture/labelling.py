"""Telling a mixture by hand which component a row came from."""

from dataclasses import replace

import numpy as np

from emstudio.errors import InputError
from emstudio.models.mixture.labels import LABELS, with_labels
from emstudio.models.mixture.model import Mixture
from emstudio.scenarios.edits import with_edited_data
from emstudio.scenarios.scenario import Scenario


def can_be_labelled(scenario: Scenario) -> bool:
    return scenario.declared.takes(LABELS) and scenario.k > 1


def with_label(scenario: Scenario, row: int, component: int | None) -> Scenario:
    """None takes the row's label away. In a table of counts it holds for the whole row."""
    sample = scenario.data.sample
    labels = np.full(len(sample), np.nan) if sample.labels is None else sample.labels.copy()
    labels[row] = np.nan if component is None else component + 1
    sample = with_labels(sample, labels)
    if component is not None:
        joint = scenario.model_as(Mixture).log_joint(sample[row : row + 1], scenario.start)
        if joint[component, 0] == -np.inf:
            raise InputError(
                f"With the values on screen, {scenario.names[component]} could never produce "
                f"this {scenario.words.observation.one}. Restart the run, and then label it."
            )
    return with_edited_data(scenario, replace(scenario.data, sample=sample))


def without_labels_of(scenario: Scenario, gone: int) -> Scenario:
    """For a component that is being removed: its rows lose their labels, and later ones move up."""
    sample = scenario.data.sample
    if (labels := sample.labels) is None:
        return scenario
    kept = np.where(labels == gone + 1, np.nan, labels - (labels > gone + 1))
    return with_edited_data(scenario, replace(scenario.data, sample=with_labels(sample, kept)))
