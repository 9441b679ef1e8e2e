"""A position in a history of iterations."""

from emstudio.engine.history import History
from emstudio.engine.state import State
from emstudio.errors import require_whole
from emstudio.models.parameters import Array
from emstudio.models.protocol import bic


class Run:
    """EM on one model from one start, a half-step at a time.

    Position 0 is the start, 2t − 1 follows E-step t, and 2t follows M-step t.
    Everything read from a run describes its present position.
    """

    def __init__(self, history: History) -> None:
        self._history = history
        self._position = 0

    @property
    def position(self) -> int:
        return self._position

    @property
    def parameters(self) -> dict[str, Array]:
        return {name: values.copy() for name, values in self._state.parameters.items()}

    @property
    def responsibilities(self) -> Array | None:
        """Shape (rows, K): those of E-step t at both 2t − 1 and 2t, and None at the start."""
        if self._position == 0:
            return None
        before = self._history.state((self._position - 1) // 2)
        return self._history.model.posterior(before.parameters)

    @property
    def log_likelihood(self) -> float:
        return self._state.log_likelihood

    @property
    def log_prior(self) -> float:
        """0 without a prior. With one, EM climbs the sum of this and `log_likelihood`."""
        return self._state.expectation.log_prior

    @property
    def lower_bound(self) -> float | None:
        """F under the latest E-step: ℓ + ln prior just after a soft one, and None at the start."""
        return self._state.objective if self._position % 2 else self._state.lower_bound

    @property
    def bic(self) -> float:
        model = self._history.model
        return bic(model, self.log_likelihood)

    @property
    def status(self) -> str:
        return self._state.status.value

    def e_step(self) -> None:
        """Move on by an E-step, which finds what the parameters imply about the hidden data.

        It gives `responsibilities`, of shape (rows, K), and moves no parameter.
        """
        if self._position % 2:
            raise RuntimeError("An M-step is next, not an E-step.")
        self.seek(self._position + 1)

    def m_step(self) -> None:
        """Move on by an M-step, which refits the free parameters to the latest E-step.

        Each array of `parameters` keeps its shape.
        """
        if not self._position % 2:
            raise RuntimeError("An E-step is next, not an M-step.")
        self.seek(self._position + 1)

    def seek(self, position: int) -> None:
        """Go to any position, computing forward as needed, past convergence too."""
        position = require_whole("The position", position, 0)
        self._history.state(position // 2)
        self._position = position

    def __repr__(self) -> str:
        return (
            f"<Run at position {self._position}, {self.status}, "
            f"log-likelihood {self.log_likelihood:.6g}>"
        )

    @property
    def _state(self) -> State:
        return self._history.states[self._position // 2]


def history_of(run: Run) -> History:
    """For the rest of the package: a function, so that it is no part of Run's public surface."""
    return run._history
