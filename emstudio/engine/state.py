"""What a run remembers of one iteration."""

from dataclasses import dataclass
from enum import StrEnum

from emstudio.models.parameters import Parameters
from emstudio.models.protocol import Expectation, Finding, Trouble


class Status(StrEnum):
    """Whether a run goes on, or else why it ended."""

    RUNNING = "running"
    CONVERGED = "converged"
    STATIONARY = "stationary"
    ITERATION_LIMIT = "iteration-limit"
    DEGENERATE = "degenerate"
    NOT_EM = "not-em"


@dataclass(frozen=True)
class Departure:
    """How a run with the user's own update has differed from EM. An iteration of 0 is none."""

    iteration: int
    """This is the first whose M-step was not EM's."""
    fell_at: int = 0
    fall: float = 0
    """These two are of the first fall in ℓ."""
    broke_at: int = 0
    breakdown: str = ""
    """This says why the M-step of that iteration could not be taken."""
    em_reaches: float | None = None
    """This is EM's ℓ from the same start. It is there once the run is at rest with no fall."""


@dataclass(frozen=True, eq=False)
class State:
    """The run after M-step `iteration`; iteration 0 is the start."""

    iteration: int
    parameters: Parameters
    expectation: Expectation
    """The E-step at these parameters: the pass over the data that gives ℓ also gives this."""
    lower_bound: float | None = None
    findings: tuple[Finding, ...] = ()
    status: Status = Status.RUNNING
    met_at: int | None = None
    """The iteration since which the stop rule has held."""
    is_surveyed: bool = False
    """ℓ has been looked at all around, so this is a peak unless a finding says otherwise."""
    departure: Departure | None = None
    """It is None as long as the run is EM."""

    @property
    def log_likelihood(self) -> float:
        return self.expectation.log_likelihood

    @property
    def log_posterior(self) -> float:
        """ℓ + ln prior, which without a prior is ℓ."""
        return self.expectation.log_posterior

    def has(self, *troubles: Trouble) -> bool:
        """Any of them."""
        return any(finding.trouble in troubles for finding in self.findings)

    @property
    def is_held_back(self) -> bool:
        """Whether the M-step's formula gave way to a limit."""
        return self.has(Trouble.GUARDED, Trouble.COLLAPSED)

    @property
    def way_on(self) -> Parameters | None:
        """Where a nudge leads from a saddle or a trap, or along a ridge."""
        return next((finding.way_on for finding in self.findings if finding.way_on), None)

    @property
    def objective(self) -> float:
        """What runs are stopped and ranked by: ℓ + ln prior, or F under hard assignment."""
        return self.expectation.bound
