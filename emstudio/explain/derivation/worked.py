"""Step 5 of a model that has a graph, with the numbers of one M-step in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose, isfinite, tau

from sympy import Add

from emstudio.explain.core import notation
from emstudio.explain.derivation.letters import Index
from emstudio.explain.derivation.maximisation import row_of
from emstudio.explain.derivation.steps import Worked
from emstudio.explain.derivation.sums import Summing
from emstudio.explain.text import markup, numbers
from emstudio.models.parameters import Parameters, Slot, value_at
from emstudio.models.typed.algebra import Angle, Ratio
from emstudio.models.typed.plan import Method, Rule, stages_for
from emstudio.models.typed.refitting import Completed
from emstudio.scenarios.scenario import Scenario

MOST_WORKED = 12
LEVEL = 1e-4
"""A slope counts as 0 if it is no more than this share of its parts."""


@dataclass(frozen=True)
class Refit:
    """An M-step that has been taken: the data that it used, and the values before and after."""

    scenario: Scenario
    summing: Summing
    free: frozenset[Slot]
    data: Completed
    old: Parameters
    new: Parameters

    def worked(self, name: str) -> tuple[Worked, ...]:
        """Return the first few of a parameter's free values, each with its sums."""
        return tuple(it for _, it in sorted(self._lines(name))[:MOST_WORKED])

    def sums(self, method: Method, rule: Rule, slot: Slot) -> tuple[str, float]:
        """Return a closed form with its sums as numbers, if it has any, and what it gives."""
        return self._share(slot) if method is Method.SHARES else self._solution(rule, slot)

    def _lines(self, name: str) -> Iterator[tuple[Slot, Worked]]:
        graph = self.summing.graph
        is_owned = graph.parameters[name].axes[:1] == (graph.label,)
        for stage in stages_for(graph, self.free):
            for rule in (it for it in stage.rules if it.name == name):
                for slot in [it for it in rule.slots if it in self.free][:MOST_WORKED]:
                    owner = (
                        graph.values[graph.label].index(self.summing.letters.values_at(slot)[0])
                        if graph.label and is_owned
                        else None
                    )
                    yield slot, Worked(self._line(stage.method, rule, slot), owner)

    def _line(self, method: Method, rule: Rule, slot: Slot) -> str:
        letter, new = self._letter(slot), value_at(self.new, slot)
        letter += "^{2}" * notation.is_squared(self.scenario, slot[0])
        result = self._value(slot, new)
        sums, solved = self.sums(method, rule, slot)
        if not (sums and isfinite(solved)):
            old = self._value(slot, value_at(self.old, slot))
            is_short = method is Method.NUMERICAL and not self._is_level(rule, slot)
            end = "; its slope is not 0)" if is_short else ")"
            return rf"{letter} = {result} \text{{ (was }} {old} \text{{{end}}}"
        if isclose(solved, new, rel_tol=1e-5) or self._value(slot, solved) == result:
            return f"{letter} = {sums} = {result}"
        best = self._value(slot, solved)
        return rf"{letter} = {result} \text{{ (the formula gives }} {best} \text{{)}}"

    def _is_level(self, rule: Rule, slot: Slot) -> bool:
        """A climb can also end at the edge of a range, at the guard or at a kink."""
        parts = [
            (points.total(values), points.total(abs(values)))
            for total in rule.slope
            for part in Add.make_args(total.summand)
            for points, values in self.data.summands(total._replace(summand=part), slot, self.new)
        ]
        return abs(sum(it for it, _ in parts)) <= LEVEL * sum(size for _, size in parts)

    def _letter(self, slot: Slot) -> str:
        """A component has its initial, as on the card, unless a formula has to give its number."""
        graph, letters = self.summing.graph, self.summing.letters
        is_free = all((slot[0], at) in self.free for at in range(graph.k))
        indices: list[Index] = [*letters.values_at(slot)]
        if graph.is_symmetric and is_free and graph.parameters[slot[0]].axes == (graph.label,):
            indices[0] = markup.subscripts(self.scenario)[int(indices[0]) - 1]
        return letters.name(slot[0], *indices)

    def _share(self, slot: Slot) -> tuple[str, float]:
        row = row_of(self.summing, slot)
        own, total = (
            self.data.weight_on(slot),
            sum(self.data.weight_on(it) for it in row if it in self.free),
        )
        left = 1 - sum(value_at(self.new, it) for it in row if it not in self.free)
        if not total:
            return "", 0.0
        share = markup.fraction(self._sum(own), self._sum(total))
        return (share if left == 1 else rf"{self._sum(left)} \cdot {share}"), left * own / total

    def _solution(self, rule: Rule, slot: Slot) -> tuple[str, float]:
        match rule.solution:
            case Ratio(above, below, root):
                sums = markup.fraction(
                    *(self._sum(self.data.summed(it, slot, self.new)) for it in (above, below))
                )
                if root == 2 and not notation.is_squared(self.scenario, slot[0]):
                    sums = rf"\sqrt{{{sums}}}"
                elif root not in (1, 2):
                    sums = rf"\left({sums}\right)^{{{1 / root}}}"
            case Angle(up, across):
                point = (self._sum(self.data.summed(it, slot, self.new)) for it in (up, across))
                sums = rf"\mathrm{{atan2}}({', '.join(point)})"
                if turns := round(value_at(self.new, slot) / tau):
                    sums += rf" {'-' if turns < 0 else '+'} {2 * abs(turns)} \pi"
            case _:
                return "", 0.0
        return sums, self.data.solved(rule, slot, self.new)

    def _sum(self, value: float) -> str:
        is_whole = (
            abs(value - round(value)) < 1e-9 * abs(value) < 1e-3 if isfinite(value) else False
        )
        return markup.tex(
            numbers.fixed(value, 0) if is_whole else numbers.operand(self.scenario, value)
        )

    def _value(self, slot: Slot, value: float) -> str:
        shown = notation.as_shown(self.scenario, slot, value)
        return markup.tex(numbers.fixed(shown, notation.decimals_of(self.scenario, slot, value)))
