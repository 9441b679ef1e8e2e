"""The settings of each experiment, as a page writes them and as the window offers them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from emstudio.errors import InputError, require_choice, require_whole
from emstudio.experiments import bootstrap, choose_k, filmstrip, more_data
from emstudio.models.declaration import MOST_COMPONENTS
from emstudio.scenarios.scenario import Scenario

LAST, MOST_LISTED = "last", 8
TRUTH, FIT = "truth", "fit"
"""What the samples of "More data" can be drawn from."""


class Setting(NamedTuple):
    """A whole number within limits, or a list of them if its default is a list."""

    default: int | list[int | str]
    low: int
    high: int


_SEED = Setting(0, 0, 9999)
SETTINGS: Mapping[str, Mapping[str, Setting]] = {
    "data": {
        "sizes": Setting([*more_data.SIZES], 2, 100_000),
        "times": Setting(more_data.REPEATS, 1, 500),
        "seed": _SEED,
    },
    "starts": {"starts": Setting(30, 2, 200), "seed": _SEED},
    "k": {
        "least": Setting(1, 1, MOST_COMPONENTS),
        "most": Setting(6, 1, MOST_COMPONENTS),
        "starts": Setting(choose_k.STARTS, 1, 100),
        "seed": _SEED,
    },
    "film": {
        "iterations": Setting([LAST if at is None else at for at in filmstrip.ITERATIONS], 0, 10**5)
    },
    "speed": {"seed": _SEED},
    "race": {},
    "bootstrap": {"times": Setting(bootstrap.REPEATS, 5, 2000), "seed": _SEED},
}


def sources_for(scenario: Scenario) -> list[str]:
    """List what samples can be drawn from, with the usual choice first."""
    return [TRUTH, FIT] if more_data.has_usable_truth(scenario) else [FIT]


def settings_for(name: str, given: Mapping[str, Any], scenario: Scenario) -> dict[str, Any]:
    """Check what a page gives, and fill in the usual value of all that it leaves out."""
    settings: dict[str, Any] = {key: setting.default for key, setting in SETTINGS[name].items()}
    if name == "data":
        settings["from"] = given.get("from", sources_for(scenario)[0])
        require_choice("source of the samples", settings["from"], sources_for(scenario))
    for key, value in given.items():
        if not settings:
            raise InputError("This experiment has none.")
        require_choice("setting", key, settings)
        if key in SETTINGS[name]:
            _check(key, value, SETTINGS[name][key])
    settings |= given
    if name == "k" and settings["least"] > settings["most"]:
        raise InputError("least must not be more than most.")
    return settings


def _check(key: str, value: Any, setting: Setting) -> None:
    numbers = [value]
    if isinstance(setting.default, list):
        listed = value if isinstance(value, list) else []
        numbers = [each for each in listed if each != LAST or LAST not in setting.default]
        if not listed or len(numbers) > MOST_LISTED:
            raise InputError(f"{key} must be a list of 1 to {MOST_LISTED} numbers.")
    for number in numbers:
        require_whole(key, number, setting.low, setting.high)
