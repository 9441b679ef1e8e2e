"""What a lesson can say of a racer, as in `squarem(passes)`. docs/lessons.md lists it."""

from dataclasses import dataclass

from emstudio.errors import InputError, require_choice
from emstudio.experiments.race import Race, race
from emstudio.experiments.racers import CLIMBS
from emstudio.explain.text import numbers
from emstudio.explain.text.arithmetic import Names, Quantity
from emstudio.models.parameters import Progress
from emstudio.scenarios.scenario import Scenario

RACERS = tuple(CLIMBS)


@dataclass(frozen=True)
class RaceNumbers(Names):
    """Looks up the names inside one racer's brackets."""

    race: Race
    key: str

    def look_up(self, name: str, indices: list[float]) -> Quantity:
        racer = self.race.racers[self.key]
        values = {
            "passes": racer.passes,
            "falls": len(racer.falls),
            "arrived": self.race.has_arrived(racer),
            "loglik": racer.height,
        }
        require_choice("name of a racer’s number", name, values)
        if indices:
            raise InputError(f"{name} takes no index.")
        write = numbers.likelihood if name == "loglik" else numbers.whole
        return Quantity(float(values[name]), write(values[name]))


def of_racer(scenario: Scenario, key: str, progress: Progress) -> RaceNumbers:
    return RaceNumbers(race(scenario, progress), key)
