"""The lines that are about one parameter: the slope of Q along it, and its update."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from sympy import Add

from emstudio.explain.answers import slips
from emstudio.explain.answers.checking import Repair, are_equal
from emstudio.explain.answers.line import ONE_COMPONENT, InModel, Line
from emstudio.explain.answers.plain import Plain
from emstudio.explain.answers.sums import Sums
from emstudio.explain.answers.trials import Subject, Trial
from emstudio.explain.answers.typesetting import Typesetter
from emstudio.explain.core.symbols import in_tex
from emstudio.explain.derivation.letters import Index, subscripted
from emstudio.explain.text import markup
from emstudio.explain.text.numbers import listed
from emstudio.models.calculating import SUM, sides_of
from emstudio.models.formulas import Call, Mistake, Name, Node, Number, walk
from emstudio.models.parameters import Array, Domain, Parameters, Slot
from emstudio.models.typed.algebra import Angle, Total
from emstudio.models.typed.built_in import quoted
from emstudio.models.typed.plan import Method, Rule, stages_for
from emstudio.models.typed.row_formulas import (
    AVERAGE,
    Reading,
    case_of,
    read_update,
    reading_of,
    runs_over,
    value_for,
    vocabulary_for_sums,
)
from emstudio.models.typed.vocabulary import RESPONSIBILITY, ROWS, names_for_sums
from emstudio.scenarios.scenario import Noun

MOST_SLOTS = 4
"""Of the values that share a rule, so many are checked."""
MULTIPLIER, SOME_MULTIPLIER = "<multiplier>", 7.3


@dataclass(frozen=True)
class _InSums(InModel):
    """It writes r with the case that it stands for, and a sum with all that it runs over."""

    reading: Reading | None = None

    def name(self, node: Name) -> str:
        assert self.reading
        letters, case = self.letters, self.reading.case
        if case.outcome and node.name == case.outcome[0]:
            return rf"\mathrm{{I}}({letters.variable(node.name)} = {letters.indices[node.name]})"
        if node.name != RESPONSIBILITY:
            return super().name(node)
        own = [it.text for it in node.indices if isinstance(it, Number)]
        about = (it for it in letters.graph.values if it in (*case.fixed, *self.reading.left_open))
        return subscripted(letters.responsibility, letters.row, *(own or map(self.index, about)))

    def gatherer(self, node: Call) -> tuple[str, Typesetter]:
        assert self.reading
        letters = self.letters
        if node.name == AVERAGE:
            return r"\mathrm{E}", self
        own = {it: letters.indices[it] for it in runs_over(node, letters.graph, self.reading)}
        signs = [subscripted("@sum", it) for it in (letters.row, *own.values())]
        return " ".join(signs), replace(self, at={**self.at, **own})


class ParameterLine(Line):
    """It is checked in each trial, for each of the free values that share a rule."""

    def __init__(self, subject: Subject, rule: Rule, kind: str) -> None:
        super().__init__(subject)
        graph, letters, self.rule = self.graph, self.letters, rule
        self.slots = [it for it in rule.slots if it in subject.free]
        self.is_shares = graph.parameters[rule.name].domain is Domain.SIMPLEX
        self._r, self._n = names_for_sums(graph)
        cases = [case_of(graph, it) for it in rule.slots]
        self._at: dict[str, Index] = {
            name: value
            if all(it.fixed.get(name) == value for it in cases)
            else letters.indices[name]
            for name, value in cases[0].fixed.items()
        }
        if outcome := cases[0].outcome:
            self._at[outcome[0]] = letters.indices[outcome[0]]
        axes = graph.parameters[rule.name].axes
        values = [{*own} for own in zip(*map(letters.values_at, rule.slots), strict=True)]

        def indices(running: Iterable[str]) -> list[str]:
            """An index that has one value in all the slots is written as that value."""
            return [
                str(min(it)) if len(it) == 1 else own
                for it, own in zip(values, running, strict=True)
            ]

        self.symbol = letters.name(rule.name, *indices(letters.axes(rule.name)))
        is_whole = all(len(it) > 1 for it in values)
        self.name = rule.name + f"[{', '.join(indices(map(quoted, axes)))}]" * (not is_whole)
        self._typed = quoted(rule.name) + self.name.removeprefix(rule.name)
        self.key = f"{kind}:{self.name}"
        self._multiplier = in_tex(letters.multiplier).lstrip("\\")
        others = dict.fromkeys((self._multiplier, "multiplier"), MULTIPLIER)
        others |= {{"lambda": "λ", "eta": "η"}.get(self._multiplier, "multiplier"): MULTIPLIER}
        self.vocabulary = vocabulary_for_sums(
            graph, others if self.is_shares and kind == "slope" else {}
        )
        self._points = [
            (trial, slot)
            for trial in subject.trials
            for slot in self.slots[:MOST_SLOTS]
            if trial.completed.weight_on(slot) > 0 and np.isfinite(self._right(trial, slot))
        ]
        self.expected = np.array([self._right(*it) for it in self._points])

    @abstractmethod
    def _right(self, trial: Trial, slot: Slot) -> float:
        """Return the right value, from the model's own M-step."""

    @abstractmethod
    def _theta(self, trial: Trial) -> Parameters:
        """Return what the parameters in an answer stand for."""

    @property
    def _tally(self) -> str:
        """The expected count of a share."""
        outcome = case_of(self.graph, self.slots[0]).outcome
        return f"{SUM}({self._r} * {quoted(outcome[0])})" if outcome else f"{SUM}({self._r})"

    def values(self, node: Node) -> Array:
        given = {MULTIPLIER: SOME_MULTIPLIER}
        return np.array(
            [value_for(node, it.filled, slot, self._theta(it), given) for it, slot in self._points]
        )

    def typesetter(self, node: Node) -> Typesetter:
        reading = reading_of(node, self.graph, self.subject.unsure, self.slots[0])
        others = {ROWS: self.letters.rows, MULTIPLIER: self.letters.multiplier}
        return _InSums(self.letters, {**reading.case.fixed, **self._at}, others, (), reading)

    def repairs(self, node: Node) -> Iterator[Repair]:
        noun = self.subject.words.observation
        if self.subject.unsure or case_of(self.graph, self.slots[0]).fixed:
            yield from slips.unweighted_sums(node, Noun(*map(markup.plain, (noun.one, noun.many))))
        if self.subject.censored:
            yield from slips.filled_in_too_soon(node)
        if names := slips.standard_deviations(self.graph):
            yield from slips.variance_for_sd(node, names)

    def last_resort(self, node: Node, found: Array) -> str:
        for slot in self.slots[:MOST_SLOTS] if self.slots[1:] else ():
            own = np.array([it == slot for _, it in self._points])
            if own.any() and are_equal(found[own], self.expected[own]):
                return ONE_COMPONENT
        return super().last_resort(node, found)

    def _legend(self, more: Mapping[str, str] = {}) -> str:
        """Say what r and the sums are in the answer, since that depends on the model."""
        node = self.tree(self.answer)
        used = {it.name for it in walk(node) if isinstance(it, Name | Call)}
        reading = reading_of(node, self.graph, self.subject.unsure, self.slots[0])
        said = {f"{SUM}(…)": "a sum over the rows"}
        said |= {self._n: "their number"} if ROWS in used else {}
        said |= {f"{AVERAGE}(…)": "an expected value"} if AVERAGE in used else {}
        at = {name: self._at.get(name, value) for name, value in reading.case.fixed.items()}
        that = [in_tex(f"${self.letters.variable(name)} = {value}$") for name, value in at.items()]
        label = in_tex(self.letters.variable(self.graph.label)) if self.graph.label else ""
        if reading.left_open:
            names = listed([*map(markup.plain, reading.left_open)])
            meaning = f" `{self._r}` is a responsibility, and its sum runs over {names} too."
        elif f"{self._r}[" in self.answer:
            meaning = f" `{self._r}[2]` is a row’s chance that ${label} = 2$."
        else:
            meaning = f" `{self._r}` is a row’s chance that {listed(that)}." * bool(that)
        if outcome := reading.case.outcome:
            name, value = markup.plain(outcome[0]), in_tex(self.letters.indices[outcome[0]])
            meaning += f" {name} is 1 in a row that has the value ${value}$, and else 0."
        return self.legend({**said, **more}) + meaning


class Slope(ParameterLine):
    """For shares, it is the slope of Q + λ(1 − their total)."""

    def __init__(self, subject: Subject, rule: Rule) -> None:
        super().__init__(subject, rule, "slope")
        self.settle_on(self._answers())

    def put_into_words(self) -> None:
        subject, rule = self.subject, self.rule
        symbol, multiplier = in_tex(self.symbol), in_tex(self.letters.multiplier)
        self.title = f"The slope along {self.name}"
        self.left = rf"\frac{{\partial {'L' if self.is_shares else 'Q'}}}{{\partial {self.symbol}}}"
        self.prompt = (
            "[Q](#q) adds up the complete-data terms, each weighed by its responsibility. "
            if subject.unsure
            else "[Q](#q) adds up the complete-data terms that we expect. "
        ) + f"What is its slope along ${symbol}$?"
        self.names = self._legend()
        self.hints = tuple(self._hints())
        if self.is_shares:
            over = subscripted("@sum", self.letters.axes(rule.name)[-1])
            self.prompt = in_tex(
                f"The ${symbol}$ must add up to 1. A [Lagrange multiplier](#lagrange-multiplier) "
                f"sees to that: we maximise $L = Q + {multiplier} (1 - {over} \\, {symbol})$. "
                f"What is the slope of $L$ along ${symbol}$?"
            )
            self.names = self._legend({self._multiplier: f"${multiplier}$"})

    def _right(self, trial: Trial, slot: Slot) -> float:
        slope = trial.completed.summed(self.rule.slope, slot, trial.other)
        return slope - SOME_MULTIPLIER * self.is_shares

    def _theta(self, trial: Trial) -> Parameters:
        return trial.other

    def _answers(self) -> Iterator[str]:
        if self.is_shares:
            yield f"{self._tally} / {self._typed} - {self._multiplier}"
            return
        for is_brief in (True, False):
            yield Sums(self.subject, self.slots[0], is_brief).in_full(self.rule.slope)

    def matches(self, found: Array) -> bool:
        """With two shares, writing 1 − π for the other keeps the constraint just as well."""
        return are_equal(found, self.expected) or (
            self._substituted is not None and are_equal(found, self._substituted)
        )

    @cached_property
    def _substituted(self) -> Array | None:
        if not (self.is_shares and self.graph.shape_of(self.rule.name) == (2,)):
            return None
        rest = [self._right(it, (slot[0], 1 - slot[1])) for it, slot in self._points]
        return self.expected - rest

    def known_slips(self) -> Iterator[tuple[Array, str]]:
        if self.is_shares:
            yield (
                self.expected + SOME_MULTIPLIER,
                "The constraint is lost. This slope is never 0, so the weights would never stop "
                "growing. Add the slope of the multiplier’s term.",
            )
        if self.rule.name in slips.standard_deviations(self.graph):
            sds = [it.other[slot[0]].flat[slot[1]] for it, slot in self._points]
            yield (
                self.expected / 2 / sds,
                "That is the slope along the variance, and not along the sd.",
            )

    def _hints(self) -> Iterator[str]:
        symbol = in_tex(self.symbol)
        yield f"Keep only the terms with ${symbol}$ in them. What the E-step gave is fixed here."
        if self.is_shares:
            own = self.inline(f"{self._tally} * ln({self._typed})")
            yield f"In Q, only {own} has ${symbol}$ in it."
            return
        parts = tuple(
            Total(
                it.term,
                it.symbol,
                Add(*(p for p in Add.make_args(it.term.log_density) if p.has(it.symbol))),
            )
            for it in self.rule.slope
        )
        is_brief = self.answer == next(self._answers())
        own = Sums(self.subject, self.slots[0], is_brief).in_full(parts)
        yield f"Those terms add up to\n\n{self.display(own)}"
        if "ln(1 - " in Plain(self.graph).text(Add(*(it.summand for it in parts))):
            yield r"The slope of $\ln u$ is $1 / u$, and that of $\ln (1 - u)$ is $-1 / (1 - u)$."


class Update(ParameterLine):
    """On its right side, another parameter has its new value, and its own has the old one."""

    panel = "attempt"

    def __init__(self, subject: Subject, rule: Rule, slope: Slope) -> None:
        super().__init__(subject, rule, "update")
        self._slope = slope
        self.settle_on(self._answers())

    def put_into_words(self) -> None:
        symbol, self.left, slope = in_tex(self.symbol), self.symbol, self._slope
        self.title, self.names = f"Solve for {self.name}", self._legend()
        found = f"The slope is\n\n{slope.typeset(slope.answer)}\n\n" if slope.answer else ""
        self.prompt = (
            f"{found}Set {'it' if found else 'the slope of Q'} to 0. What is the new ${symbol}$?"
        )
        named = (it.name for it in walk(self.tree(self.answer)) if isinstance(it, Name))
        if others := [*dict.fromkeys(it for it in named if it in self.graph.parameters)]:
            self.prompt += f" You can use the new {listed([*map(markup.plain, others)])}."
        self.hints = tuple(self._hints())

    def _right(self, trial: Trial, slot: Slot) -> float:
        if self.is_shares:
            return float(trial.new[slot[0]].flat[slot[1]])
        return trial.completed.solved(self.rule, slot, trial.new)

    def _theta(self, trial: Trial) -> Parameters:
        return {**trial.new, self.rule.name: trial.old[self.rule.name]}

    def _answers(self) -> Iterator[str]:
        if self.is_shares:
            total = f"{SUM}({self._r})" if case_of(self.graph, self.slots[0]).outcome else self._n
            yield f"{self._typed} = {self._tally} / {total}"
            return
        for is_brief in (True, False):
            if text := Sums(self.subject, self.slots[0], is_brief).solution(self.rule.solution):
                yield f"{self._typed} = {text}"

    def as_update(self, text: str) -> str:
        if len(sides := sides_of(text)) == 1:
            return f"{self._typed} = {text}"
        return text if len(sides) == 2 else f"{text[slice(*sides[0])]}={text[slice(*sides[-1])]}"

    def tree(self, text: str) -> Node:
        if len(sides := sides_of(text)) == 1:
            return super().tree(text)
        blanked = text[: sides[0][1] + 1].ljust(sides[-1][0]) + text[sides[-1][0] :]
        update = read_update(blanked, self.vocabulary)
        if not set(self.slots) <= set(update.slots):
            raise Mistake(f"The left side is {self.name} here.", sides[0])
        return update.formula

    def matches(self, found: Array) -> bool:
        if isinstance(self.rule.solution, Angle):
            return are_equal(np.exp(1j * found), np.exp(1j * self.expected))
        return are_equal(found, self.expected)

    def known_slips(self) -> Iterator[tuple[Array, str]]:
        if self.rule.name in slips.standard_deviations(self.graph):
            yield self.expected**2, "That is the variance. The sd is its square root."
        if self.graph.parameters[self.rule.name].domain in (Domain.SIMPLEX, Domain.PROBABILITY):
            yield 1 - self.expected, "That is 1 minus the answer: the chance of the opposite."

    def last_resort(self, node: Node, found: Array) -> str:
        if any(isinstance(it, Name) and it.name == self.rule.name for it in walk(node)):
            return f"It is not solved yet: ${in_tex(self.symbol)}$ still stands on the right."
        totals = [
            found[[it is trial for it, _ in self._points]].sum() for trial in self.subject.trials
        ]
        is_one_set = (
            self.is_shares
            and len(self.slots) == self.graph.shape_of(self.rule.name)[-1] <= MOST_SLOTS
        )
        if is_one_set and not are_equal(np.array(totals), np.ones(1)):
            return "The constraint is lost: your weights do not add up to 1."
        return super().last_resort(node, found)

    def _hints(self) -> Iterator[str]:
        symbol = in_tex(self.symbol)
        if self.is_shares:
            multiplier = in_tex(self.letters.multiplier)
            yield f"A slope of 0 gives ${symbol}$ = {self.inline(self._tally)} / ${multiplier}$."
            yield f"Add that up over all of them. They make 1, and that tells you ${multiplier}$."
            return
        yield f"Multiply out the denominators. Then bring the terms with ${symbol}$ to one side."
        node = self.tree(self.answer)
        inner = node.arguments[0] if isinstance(node, Call) and node.name == "sqrt" else node
        if not isinstance(inner, Call | Name | Number) and inner.signs[-1] == "/":
            what = "a ratio" if inner is node else "the square root of a ratio"
            below = self.typesetter(node).inline(inner.operands[-1])
            yield f"It is {what}, with {below} below the line."


def parameter_lines(subject: Subject) -> Iterator[Line]:
    """Yield them in the order of the M-step, but with the shares last, since they are hardest."""
    stages = stages_for(subject.graph, subject.free)
    for stage in sorted(stages, key=lambda it: it.method is Method.SHARES):
        for rule in stage.rules:
            yield (slope := Slope(subject, rule))
            if rule.solution or stage.method is Method.SHARES:
                yield Update(subject, rule, slope)
