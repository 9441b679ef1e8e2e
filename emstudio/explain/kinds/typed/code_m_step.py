"""The M-step of a typed model's program: the stages of its plan, as lines of code."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod

import numpy as np
import sympy

from emstudio.explain.code.language import spelt
from emstudio.explain.kinds.typed.code_printer import added
from emstudio.explain.kinds.typed.code_table import CodeTable, joined
from emstudio.models.parameters import Array, Domain, Slot
from emstudio.models.typed.algebra import Angle, Median, Ratio, Total, Totals
from emstudio.models.typed.plan import Method, Rule, Stage, settings_using, stages_for

Indices = Sequence[str | int]
"""For each axis of a parameter, these have one of its values, or the counter of a loop."""


class Sums:
    """Writes the sums of one rule: for the value at some `indices`, or else for every column."""

    def __init__(self, table: CodeTable, indices: Indices | None, slots: Sequence[Slot]) -> None:
        self._table, self._indices, self._slots = table, indices, slots
        self.weights: dict[str, str] = {}
        """These are the identifiers of the weights that it has used, by their code."""

    def __call__(self, totals: Totals) -> str:
        return added([*map(self._sum, self.counting(totals))] or ["0"])

    def counting(self, totals: Totals) -> list[Total]:
        graph = self._table.graph
        return [it for it in totals if any(settings_using(graph, it, own) for own in self._slots)]

    def weight(self, total: Total) -> str:
        """Return the shares of the cells in which a total's symbol is the value in hand."""
        table, conditions = self._table, self._table.cases(total.term)
        pairs = zip(table.graph.uses[total.symbol].indices, self._indices or (), strict=False)
        for own, wanted in pairs:
            if isinstance(own, str):
                conditions += table.equal({own: wanted})
            elif isinstance(wanted, str):
                conditions.append(f"{wanted} == {own}")
        if not conditions:
            return "r"
        code = f"r * ({joined([*dict.fromkeys(conditions)])})"
        wish = f"w{len(self.weights) + 1}" if self.weights else "w"
        return self.weights.setdefault(code, table.names.local(wish))

    def _sum(self, total: Total) -> str:
        table, summand = self._table, total.summand
        code = table.printer(total.term).times(self.weight(total), summand)
        sign, code = ("-", code[1:]) if code[0] == "-" else ("", code)
        is_safe = (
            table.is_everywhere(total.term)
            or summand.is_number
            or (summand.is_polynomial() and not table.has_gaps(total.term))
        )
        if self._indices is None:
            each = ("np.nansum({}, axis=0)", "colSums({}, na.rm = TRUE)")[not table.is_python]
            return sign + (table.language.sums(code) if is_safe else each.format(code))
        plain, careful = (
            ("np.sum({})", "np.nansum({})")
            if table.is_python
            else ("sum({})", "sum({}, na.rm = TRUE)")
        )
        return sign + (plain if is_safe else careful).format(code)


class MStepCode:
    """`lines` are its body, and `remembered` the parameters whose old values it reads."""

    def __init__(self, table: CodeTable) -> None:
        self._table, self._graph, self._names = table, table.graph, table.names
        self._let, self._is_python = table.language.let, table.is_python
        self._free, self._tab = table.model.free_slots, "    " if table.is_python else "  "
        self.stages = stages_for(self._graph, self._free)
        self.lines: list[str] = []
        self._known: set[str] = set()
        self._taken: set[str] = set()
        if table.has_counts:
            count = self._names.local("count") + "[row]" * bool(table.grid)
            self.lines.append(self._let("r", f"{count} * r"))
        for name in self._graph.parameters:
            if not any(own == name for own, _ in self._free):
                self._set(name, f"{self._names[name]}0", "pinned")
        for stage in self.stages:
            {
                Method.SHARES: self._shares,
                Method.FORMULA: self._formula,
                Method.LINEAR: self._linear,
                Method.NUMERICAL: self._numerical,
            }[stage.method](stage)
        self._recall(*self._graph.parameters)
        self.remembered = [self._names[it] for it in self._graph.parameters if it in self._taken]

    def _shares(self, stage: Stage) -> None:
        (rule,), table, held = stage.rules, self._table, self._names.local("N")
        name, slots = rule.name, self._slots(rule)
        shape = self._graph.shape_of(name)
        self.lines += self._filling(held, rule, _weight, self._blank(name, "nan"))
        if len(slots) < prod(shape) or name in table.needs.empties:
            self._recall(name)
            self._set(name, f"share_out({self._names[name]}, {held})")
        elif len(shape) == 1:
            self._set(
                name, f"{held} / {held}.sum()" if self._is_python else f"{held} / sum({held})"
            )
        elif self._is_python:
            self._set(name, f"{held} / {held}.sum(axis=-1, keepdims=True)")
        else:
            self._set(name, f"{held} / c(rowSums({held}, dims = {len(shape) - 1}))")

    def _formula(self, stage: Stage) -> None:
        (rule,), needs, numpy = stage.rules, self._table.needs, self._table.language.numpy
        name, own, old = rule.name, self._names[rule.name], f"old_{self._names[rule.name]}"
        self._recall(*self._read_by(rule.totals))
        if name in needs.turns | needs.empties:
            self._recall(name)
            self.lines.append(self._let(old, own))
        if not self._sets_all(rule):
            self._recall(name)
            if self._is_python:  # or it would change the caller's array
                self._set(name, f"{own}.copy()")
        self.lines += self._filling(own, rule, self._solution)
        self._known.add(name)
        if name in needs.turns:
            turns = f"{numpy}round(({old} - {own}) / (2 * pi))"
            self._set(name, f"{own} + 2 * pi * {turns}")
        if name in needs.empties:
            gap = f"isnan({own})" if self._is_python else f"is.na({own})"
            self._set(
                name, f"{'where' if self._is_python else 'ifelse'}({gap}, {old}, {own})", "empty"
            )
        for side, needing, calls in (
            (0, needs.floors, ("pmax", "np.maximum")),
            (1, needs.ceilings, ("pmin", "np.minimum")),
        ):
            if name in needing:
                limit = self._each(self._table.limits(name, side))
                self._set(name, f"{calls[self._is_python]}({own}, {limit})", "its limit")

    def _solution(self, rule: Rule, sums: Sums) -> str:
        table = self._table
        match rule.solution:
            case Ratio(above, below, root):
                sides = (
                    f"({sums(it)})" if len(sums.counting(it)) > 1 else sums(it)
                    for it in (above, below)
                )
                ratio = " / ".join(sides)
                if root in (1, 2):
                    return ratio if root == 1 else f"sqrt({ratio})"
                power = table.printer(rule.slope[0].term)(1 / root)
                return f"({ratio}){'**' if self._is_python else '^'}({power})"
            case Angle(up, across):
                return f"{'arctan2' if self._is_python else 'atan2'}({sums(up)}, {sums(across)})"
            case Median(places, pulls):
                values = [table.printer(it.term)(it.summand) for it in sums.counting(places)]
                weights = [
                    table.printer(it.term).times(sums.weight(it), it.summand)
                    for it in sums.counting(pulls)
                ]
                return f"weighted_median({self._listed(values)}, {self._listed(weights)})"
        raise AssertionError("a stage of formulas has a solution")

    def _linear(self, stage: Stage) -> None:
        names = [*dict.fromkeys(rule.name for rule in stage.rules)]
        self._recall(*names, *self._read_by([it for rule in stage.rules for it in rule.slope]))
        own, body = [self._names[it] for it in names], list[str]()
        slopes = {name: self._names.local(f"by_{self._names[name]}") for name in names}
        for name in names:
            rules = [it for it in stage.rules if it.name == name]
            for rule in rules:
                blank = self._blank(name, "0") if rule is rules[0] else ""
                body += self._filling(slopes[name], rule, _slope, blank)
        function = self._names.local("slopes")
        self.lines.append("# Q's slopes are linear in these: set them to 0.")
        self._define(function, own, body, self._listed([*slopes.values()]))
        self._unpack(own, f"solve_linear({function}, {self._listed(own, own)})")

    def _numerical(self, stage: Stage) -> None:
        slots = {it for rule in stage.rules for it in self._slots(rule)}
        names = [*dict.fromkeys(rule.name for rule in stage.rules)]
        self._recall(*self._graph.parameters)
        own, u, moved = (
            [self._names[it] for it in names],
            self._names.local("u"),
            self._names.local("moved"),
        )
        expit, logit = ("expit", "logit") if self._is_python else ("plogis", "qlogis")
        units, moves, count = self._table.model.units(self._table.scenario.start), [], 0
        for name, each in zip(names, own, strict=True):
            shape, domain = self._graph.shape_of(name), self._graph.parameters[name].domain
            step, size = self._stretch_of(u, count, shape), np.zeros(shape)
            size.flat[[at for owner, at in slots if owner == name]] = 1
            if domain is Domain.REAL:  # a step of 1 should be a large change, but not a wild one
                size = size * 10 ** np.log10(units[name].min()).round()
            step = step if (size == 1).all() else f"{self._each(size)} * {step}"
            moves.append(
                {
                    Domain.REAL: f"{each} + {step}",
                    Domain.PROBABILITY: f"{expit}({logit}({each}) + {step})",
                }.get(domain, f"{each} * exp({step})")
            )
            count += prod(shape)
        everything = ", ".join(self._names[it] for it in self._graph.parameters)
        self.lines.append("# No closed form was found, so search for the peak.")
        self._define("Q", own, [], f"expected(r, log_p({everything}))")
        self._define(moved, [u], [], self._listed(moves, own))
        self._unpack(own, f"maximise(Q, {moved}, {count})")

    def _filling(
        self, target: str, rule: Rule, value: Callable[[Rule, Sums], str], blank: str = ""
    ) -> list[str]:
        """Return lines that give `target` a value for each of a rule's free slots."""
        slots, name, table = self._slots(rule), rule.name, self._table
        if self._sets_all(rule):
            sums = Sums(table, None if self._graph.shape_of(name) else (), slots)
            return self._with_weights(sums, target, value(rule, sums))
        lines = [self._let(target, blank)] if blank else []
        for indices, loops, some in self._loops(name, slots):
            sums = Sums(table, indices, some)
            body = self._with_weights(
                sums, f"{target}[{table.place(name, indices)}]", value(rule, sums)
            )
            for counter, values in reversed(loops.items()):
                listed, body = table.language.listed([*map(str, values)]), self._indented(body)
                body = (
                    [f"for {counter} in {listed}:", *body]
                    if self._is_python
                    else [f"for ({counter} in {listed}) {{", *body, "}"]
                )
            lines += body
        return lines

    def _loops(
        self, name: str, slots: list[Slot]
    ) -> Iterator[tuple[Indices, dict[str, list[int]], list[Slot]]]:
        """Yield one nest of loops if the slots fill a box, and otherwise each slot alone."""
        every = [*product(*(self._graph.values[it] for it in self._graph.parameters[name].axes))]
        sides = [sorted(set(it)) for it in zip(*(every[at] for _, at in slots), strict=True)]
        if prod(map(len, sides)) > len(slots):
            yield from ((every[slot[1]], {}, [slot]) for slot in slots)
            return
        letters = "k" if len(sides) == 1 else "ijklmnabcdfg"
        loops = {self._names.local(letters[at]): it for at, it in enumerate(sides) if it[1:]}
        counters = iter(loops)
        yield [next(counters) if it[1:] else it[0] for it in sides], loops, slots

    def _sets_all(self, rule: Rule) -> bool:
        """Whether one statement gives the whole parameter: one value, or one for each column."""
        graph, unsure = self._graph, self._table.unsure
        is_by_column = len(unsure) == 1 and all(
            graph.uses[it.symbol].indices == unsure for it in rule.slope
        )
        is_whole = len(self._slots(rule)) == prod(shape := graph.shape_of(rule.name))
        return not shape or (is_whole and is_by_column and not isinstance(rule.solution, Median))

    def _slots(self, rule: Rule) -> list[Slot]:
        return [it for it in rule.slots if it in self._free]

    def _read_by(self, totals: Sequence[Total]) -> list[str]:
        symbols = self._graph.parameters_in(*(it.summand for it in totals))
        return [self._graph.uses[it].name for it in symbols]

    def _set(self, name: str, value: str, note: str = "") -> None:
        self.lines.append(self._let(self._names[name], value, note))
        self._known.add(name)

    def _recall(self, *names: str) -> None:
        """Have the M-step take the old values of those that it has not found yet."""
        self._taken |= set(names) - self._known

    def _with_weights(self, sums: Sums, target: str, value: str) -> list[str]:
        return [
            *(self._let(it, code) for code, it in sums.weights.items()),
            self._let(target, value),
        ]

    def _each(self, values: Array) -> str:
        """Return one number for each of a parameter's values, or one for them all."""
        return (
            spelt(values)[0]
            if (values == values.flat[0]).all()
            else self._table.language.literal(values)
        )

    def _blank(self, name: str, value: str) -> str:
        shape = self._graph.shape_of(name)
        if self._is_python:
            size = shape[0] if len(shape) == 1 else shape
            return f"np.zeros({size})" if value == "0" else f"np.full({size}, nan)"
        value, sizes = value.replace("nan", "NA"), ", ".join(map(str, shape))
        return f"rep({value}, {sizes})" if len(shape) == 1 else f"array({value}, c({sizes}))"

    def _stretch_of(self, u: str, start: int, shape: tuple[int, ...]) -> str:
        first, end = start + self._table.language.first, start + prod(shape)
        shaped = f".reshape{shape}" if self._is_python and len(shape) > 1 else ""
        return f"{u}[{first}:{end}]{shaped}" if shape else f"{u}[{first}]"

    def _listed(self, items: Sequence[str], names: Sequence[str] = ()) -> str:
        if self._is_python:
            return f"[{', '.join(items)}]"
        named = [f"{name} = {it}" for name, it in zip(names, items, strict=False)]
        return f"list({', '.join(named or items)})"

    def _indented(self, lines: Sequence[str]) -> list[str]:
        return [self._tab + line for line in lines]

    def _define(self, name: str, takes: Sequence[str], body: Sequence[str], gives: str) -> None:
        if self._is_python:
            self.lines += [
                f"def {name}({', '.join(takes)}):",
                *self._indented([*body, f"return {gives}"]),
            ]
        elif not body:
            self.lines.append(f"{name} <- function({', '.join(takes)}) {gives}")
        else:
            self.lines += [
                f"{name} <- function({', '.join(takes)}) {{",
                *self._indented([*body, gives]),
                "}",
            ]

    def _unpack(self, own: Sequence[str], call: str) -> None:
        if self._is_python:
            self.lines.append(f"{', '.join(own)} = {call}" if own[1:] else f"[{own[0]}] = {call}")
        else:
            self.lines.append(f"list2env({call}, environment())")


def _slope(rule: Rule, sums: Sums) -> str:
    return sums(rule.slope)


def _weight(rule: Rule, sums: Sums) -> str:
    return sums(tuple(it._replace(summand=sympy.S.One) for it in rule.slope))
