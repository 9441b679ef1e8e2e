"""The first line of a derivation: what one row would add to ℓ, if nothing were hidden."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

import numpy as np
from sympy import Add, pi

from emstudio.explain.answers.checking import Repair, called, joined
from emstudio.explain.answers.plain import Plain, added
from emstudio.explain.answers.question import Verdict
from emstudio.explain.answers.row_line import MOST_CASES, Case, RowLine, cases_of
from emstudio.explain.answers.trials import Subject
from emstudio.explain.answers.whole_rows import (
    CONSTANT,
    DENSITY,
    in_question,
)
from emstudio.explain.core.symbols import in_tex
from emstudio.explain.derivation.expectation import parted
from emstudio.explain.text import markup
from emstudio.explain.text.numbers import listed
from emstudio.models.calculating import SUM
from emstudio.models.formulas import Call, Mistake, Name, Node, walk
from emstudio.models.parameters import Array
from emstudio.models.typed.vocabulary import Vocabulary

MOST_CONSTANTS = 9


class CompleteTerm(RowLine):
    """Any of its terms that has no free parameter may be left out."""

    def __init__(self, subject: Subject, case: Case, is_only: bool) -> None:
        super().__init__(subject, case)
        graph, given, self._plain = self.graph, case.given, Plain(subject.graph, case.given)
        self.key = "complete" if is_only else f"complete:{','.join(map(str, given.values()))}"
        others = {**dict.fromkeys(("const", "constant", "C", "c"), CONSTANT), "f": DENSITY}
        self.vocabulary = Vocabulary(graph, others, (SUM,), (DENSITY,))
        self.expected = self.picked(it.log_joint for it in self.rows)
        self._parts = [parted(graph, term) for term in case.terms]
        self.settle_on([added([self._plain.text(kept) for kept, _ in self._parts])])
        self.is_usual = self.answer != "0"

    def put_into_words(self) -> None:
        others = [self.letters.variable(it) for it in self.graph.variables if it not in self.at]
        inside = ", ".join([*others, *self.equalities])
        self.left = rf"\ln @P({inside})" if len(others) < 4 else r"\ln @P"
        self.title = f"If we knew {listed([*self.hidden])}" if self.hidden else "Complete data"
        if given := self.case.given:
            self.title = f"If {listed([f'{name} = {value}' for name, value in given.items()])}"
        known = listed([in_tex(f"${it}$") for it in self.equalities])
        self.prompt = (
            f"Suppose that we saw everything, and that one {self.one} had {known}. What would it"
            if known
            else f"Suppose that we saw everything. What would one {self.one}"
        ) + " add to the log-likelihood?"
        self.prompt += " Constants can be left out." * bool(self._constants)
        self.names = self.legend({"ln(…)": "a logarithm"})
        told = [
            f"{markup.plain(it.line.variable)} gives\n\n"
            + self.display(self._plain.product(self.density_of(it)))
            for it in self.case.terms[:3]
        ]
        self.hints = (
            "Each variable gives one factor: the chance or density of its value. The logarithm "
            "turns their product into a sum.",
            "Here " + "\n\nand ".join(told + ["so on."] * (len(self.case.terms) > 3)),
        )
        self.closing = (
            "Such terms add up to the "
            "[complete-data log-likelihood](#complete-data-log-likelihood)."
        )

    @cached_property
    def _constants(self) -> list[Array]:
        graph, free = self.graph, {name for name, _ in self.subject.free}
        parts = (it for pair in self._parts for own in pair for it in Add.make_args(own))
        steady = (
            part
            for part in parts
            if not any(graph.uses[it].name in free for it in graph.parameters_in(part))
        )
        values = (
            self.values(self.tree(self._plain.text(part.xreplace({pi: pi.n()})))) for part in steady
        )
        return [it for it in values if it.any()][:MOST_CONSTANTS]

    def matches(self, found: Array) -> bool:
        constants, missing = self._constants, self.expected - found
        room = 1e-7 + 1e-9 * abs(self.expected)
        choices = (own for n in range(len(constants) + 1) for own in combinations(constants, n))
        # SymPy merges the 2 of a Normal's 2π with the 4 of an sd such as 4 * sd.
        normals = sum(it.line.distribution.name == "Normal" for it in self.case.terms)
        totals = [*map(sum, choices), -normals * np.log(2 * np.pi) / 2]
        return any((abs(missing - it) <= room).all() for it in totals)

    def repairs(self, node: Node) -> Iterator[Repair]:
        yield called("ln", node), "That is the chance itself. Take its logarithm."
        for term in (it for it in self.case.terms if it.line.variable in self.hidden):
            own = self.tree(self._plain.text(term.log_density))
            words = (
                f"The weight is missing. First {markup.plain(term.line.variable)} has to take its "
                "value, and that has a chance too."
            )
            yield (whole := joined("+", node, own)), words
            yield joined("+", called("ln", node), own), words
            yield joined("-", whole, called("exp", own)), "The weight needs a logarithm too."
        yield from super().repairs(node)

    def judge(self, text: str) -> Verdict:
        """A wrong constant shows as an error that is the same under other parameters."""
        parts = [it for it in walk(self.tree(text)) if isinstance(it, Name | Call)]
        for part in (it for it in parts if it.name == DENSITY):
            raise Mistake("Write the density out, since the M-step needs what is in it.", part.span)
        verdict, trials = super().judge(text), self.subject.trials
        if not verdict.is_right and self.at and {it.name for it in parts} & {SUM, *self.at}:
            known = listed([in_tex(f"${it}$") for it in self.equalities])
            return Verdict(
                False, f"We are told that {known}. So write that one term, with no switch."
            )
        error = joined("-", self.tree(text), self.tree(self.answer))
        moved = (
            rows.at(it.other).worked_out(error) for rows, it in zip(self.rows, trials, strict=True)
        )
        here = self.values(error)
        if (
            not verdict.is_right
            and np.isfinite(here).all()
            and np.allclose(here, self.picked(moved), 1e-7, 1e-7)
        ):
            words = "The terms with parameters are right, but a constant is not. Leave it out."
            return Verdict(False, words)
        return verdict


def complete_terms(subject: Subject) -> list[CompleteTerm]:
    """In a small model, the two values of a hidden Bernoulli are asked one at a time."""
    graph, hidden = subject.graph, in_question(subject)
    is_small = len(hidden) == 1 and len(graph.variables) <= 3
    cases = cases_of(graph, hidden if is_small and not graph.values[hidden[0]][0] else ())
    return [CompleteTerm(subject, it, len(cases) == 1) for it in cases[:MOST_CASES]]
