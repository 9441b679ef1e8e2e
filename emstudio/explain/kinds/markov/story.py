"""Hidden Markov models: the hidden data is the whole path of states."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from emstudio.explain.core.chart import Chart
from emstudio.explain.core.parameter_table import is_pinned
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds import bayes, columns
from emstudio.explain.kinds.families import telling_of
from emstudio.explain.kinds.markov.chart import ChainChart, MarkovChart
from emstudio.explain.kinds.mixture.story import sums
from emstudio.explain.kinds.story import Column, Entry, Story, summed
from emstudio.explain.kinds.updates import FIXED, Explained, explain_update
from emstudio.explain.text import markup, numbers
from emstudio.explain.text.markup import equation, fraction, plain, term, tex
from emstudio.models.markov import chains
from emstudio.models.markov.model import HiddenMarkov, Sweep
from emstudio.models.parameters import Array, Slot
from emstudio.models.sample import GROUPS, Sample
from emstudio.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Stretch:
    """Some rows of a sweep."""

    past: Array
    density: Array
    future: Array
    assigned: Array
    pairs: Array


class MarkovStory(Story):
    """The E-step weighs each state by past and future, and the M-step counts the moves."""

    chart: ClassVar[type[Chart]] = MarkovChart
    help_pages: ClassVar = {"markov": "Hidden Markov models"}
    short_cut = f"For speed, the heights are estimated from the first {GROUPS:,} rows."

    def title(self, scenario: Scenario) -> str:
        return f"{scenario.declared.title} hidden Markov model, K = {scenario.k}"

    def deeds(self, scenario: Scenario) -> tuple[str, str]:
        return "weigh up the states", "refit states and arrows"

    def start(self, snapshot: Snapshot) -> tuple[str, str, str]:
        scenario, words = snapshot.scenario, snapshot.scenario.words
        lines = (
            equation(f"f_{{{sub}}}", telling_of(scenario).distribution_in(snapshot, j), component=j)
            for j, sub in enumerate(markup.subscripts(scenario))
        )
        return (
            f"Each {plain(words.observation.one)} comes from a {term('hidden', 'hidden-variable')} "
            f"{plain(words.component.one)}, which depends on the one before by the chances on the "
            "arrows. EM starts from a guess at those, and at what each gives:",
            "\n\n".join(lines),
            r"\Sigma_i \, \ln p(x_i \mid \text{those before})",
        )

    def e_step(self, snapshot: Snapshot, brief: bool) -> list[str]:
        """Tell how past × density × future gives one row's responsibilities, of shape (K,)."""
        row = min(1, snapshot.scenario.model.n - 1)
        words, formulas = self.observation(snapshot, row, brief)
        example = plain(self.describe(snapshot, row))
        if brief:
            return [f"Past × density × future, for {example}:", *formulas]
        return [
            f"{words} Take {example}:",
            *formulas,
            "Past and future also give the expected number of moves along each arrow. No "
            "parameter has moved.",
        ]

    def describe(self, snapshot: Snapshot, row: int) -> str:
        return bayes.describe(snapshot.scenario, row)

    def observation(self, snapshot: Snapshot, row: int, brief: bool) -> tuple[str, list[str]]:
        scenario, here = snapshot.scenario, self.working(snapshot, slice(row, row + 1))
        logs = np.hstack([here.past, here.density, here.future])
        products = [tex(numbers.from_log(log)) for log in logs.sum(axis=1)]
        total = tex(numbers.from_log(float(chains.log_sum(logs.sum(axis=1)))))
        lines, shares = [], []
        for j, sub in enumerate(markup.subscripts(scenario)):
            factors = r" \times ".join(tex(numbers.from_log(log)) for log in logs[j])
            lines.append(equation(f"w_{{{sub}}}", factors, products[j], component=j))
            share = numbers.share(here.assigned[j, 0])
            shares.append(
                equation(f"r_{{{sub}}}", fraction(products[j], total), share, component=j)
            )
        words = (
            f"Each {plain(scenario.words.component.one)} gets a weight $w$: its chance given the "
            f"**past** × the **{telling_of(scenario).density}** here × how well it suits "
            f"the **future**. Its {term('responsibility')} is its share of the total."
        )
        if brief and scenario.k >= 3:
            return words, shares
        return words, lines + shares

    def m_step(self, snapshot: Snapshot) -> tuple[str, list[str], bool]:
        """Tell a few of one state's updates, first those of its row of the (K, K) transitions."""
        scenario, model = snapshot.scenario, snapshot.scenario.model_as(HiddenMarkov)
        j = next((j for finding in snapshot.state.findings for j in finding.components), 0)
        slots = [("transition", j * scenario.k + to) for to in range(min(scenario.k, 2))]
        slots += [
            (spec.name, j * spec.width + place)
            for spec in model.family.specs
            for place in telling_of(scenario).leading_places(snapshot, spec)
        ]
        moving = [slot for slot in slots if not is_pinned(scenario, slot)] or [("initial", j)]
        updates = [self.update(snapshot, slot) for slot in moving[:3]]
        words = (
            "Each arrow gets its share of the expected moves out of its "
            f"{plain(scenario.words.component.one)}. The rest is refitted as in a mixture."
        )
        exceptions = " ".join(
            dict.fromkeys(update.words for update in updates if update.is_exception)
        )
        if snapshot.has_ended:
            words = ""
        words = f"{words} {exceptions}"
        return words, [line for update in updates for line in update.formulas], True

    def update(self, snapshot: Snapshot, slot: Slot) -> Explained:
        scenario, state, (name, at) = snapshot.scenario, snapshot.state, slot
        visits = snapshot.last_statistics
        if name not in ("initial", "transition"):
            return explain_update(snapshot, slot, visits.emitted)
        subs, free = markup.subscripts(scenario), scenario.model.free[name]
        result = tex(numbers.at_slot(scenario, state.parameters, slot))
        if name == "initial":
            j, symbol, stuck = at, rf"\pi_{{{subs[at]}}}", free.sum() == 1
            words = "It becomes the responsibility for the very first observation."
            sides, key = [f"r_{{1{subs[j]}}}", result], "One sequence has only one beginning."
            if not free.all():
                words = (
                    "It shares what the fixed ones leave, by the first observation’s "
                    "responsibilities."
                )
                sides = [result]
        else:
            j, to = divmod(at, scenario.k)
            symbol, stuck = rf"a_{{{subs[j]} \to {subs[to]}}}", not visits.moves[j].any()
            words = "It becomes the expected moves along this arrow, over all those that leave."
            rule = fraction(
                rf"n_{{{subs[j]} \to {subs[to]}}}", rf"n_{{{subs[j]} \to \text{{any}}}}"
            )
            counts = (
                tex(summed(float(count))) for count in (visits.moves[j, to], visits.moves[j].sum())
            )
            sides, key = (
                [rule, fraction(*counts), result],
                "Here $n$ is an expected number of moves.",
            )
            if (
                0 < visits.moves[j, to] < 1e-300
            ):  # the chance is held at the least that a float can be
                sides = [rule, result]
        if is_pinned(scenario, slot) or stuck:
            words = FIXED if is_pinned(scenario, slot) else "Nothing is left to refit it from."
            return Explained(words, [equation(symbol, result, component=j)], is_exception=True)
        return Explained(
            words, [equation(symbol, *sides[: None if state.iteration else 1], component=j)], key
        )

    def sizes(self, snapshot: Snapshot) -> Array:
        return ChainChart.of(snapshot.chart).heights

    def doubts(self, snapshot: Snapshot) -> Array:
        return -_sweep(snapshot).r.max(axis=0)

    def working(self, snapshot: Snapshot, rows: slice) -> Stretch:
        sweep = _sweep(snapshot)
        parts = (array[:, rows] for array in (sweep.past, sweep.density, sweep.future, sweep.r))
        return Stretch(next(parts), next(parts), next(parts), next(parts), sweep.pairs(rows))

    def columns(self, snapshot: Snapshot) -> tuple[list[Column], list[Column]]:
        scenario, visits = snapshot.scenario, snapshot.before.expectation.statistics
        telling, k, filled = telling_of(scenario), scenario.k, snapshot.position > 0
        logs = partial(columns.logs_by_component, snapshot)

        def share(_: Sample, stretch: Stretch, j: int, to: int | None) -> Array:
            return stretch.assigned[j] if to is None else stretch.pairs[j, to]

        def shares(title: str, meaning: str, j: int, to: int | None) -> Column:
            total = visits.count[j] if to is None else visits.moves[j, to]
            return Column(
                title,
                meaning,
                partial(share, j=j, to=to) if filled else None,
                numbers.share,
                j if to is None else to,
                total=float(total) if filled else None,
                gives=None if to is None else ("transition", j * k + to),
            )

        past = logs(
            "Past", "its chance given the rows before; in the first, its initial chance", "past"
        )
        return columns.data_columns(snapshot), [
            *(replace(column, gives=("initial", j)) for j, column in enumerate(past)),
            *logs(
                telling.density.capitalize(), f"the {telling.density} of x in this state", "density"
            ),
            columns.likelihood_column(
                snapshot, "ln p", lambda _, stretch: chains.log_sum(stretch.past + stretch.density)
            ),
            *logs("Future", "how well it explains the rows after, scaled to add up to 1", "future"),
            *(
                shares("Responsibility r", "past × density × future, over the total", j, None)
                for j in range(k)
            ),
            *(
                shares(f"{name} on to", "the chance of this move, from this row to the next", j, to)
                for j, name in enumerate(scenario.names)
                for to in range(k)
            ),
            *columns.weighted_columns(snapshot, telling.statistics_in(snapshot), visits.emitted),
        ]

    def quantities(self, snapshot: Snapshot) -> dict[str, Entry]:
        scenario, sweep = snapshot.scenario, _sweep(snapshot)
        visits, shape = snapshot.before.expectation.statistics, sweep.r.T.shape

        def read(i: int, j: int, logs: Array) -> float:
            return float(np.exp(logs[j, i]))

        return {
            "past": (shape, partial(read, logs=sweep.past), numbers.share),
            "f": (shape, partial(read, logs=sweep.density), numbers.significant),
            "future": (shape, partial(read, logs=sweep.future), numbers.share),
            "r": (shape, sweep.r.T.item, numbers.share),
            "moves": (visits.moves.shape, visits.moves.item, summed),
            **sums(snapshot, telling_of(scenario).statistics_in(snapshot), visits.emitted),
        }


def _sweep(snapshot: Snapshot) -> Sweep:
    return snapshot.scenario.model_as(HiddenMarkov).sweep(snapshot.before.parameters)
