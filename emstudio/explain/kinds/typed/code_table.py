"""The table that a typed model's program works on, and the code for what is in its cells.

It has a row for each row of the data, and a column for each combination of what is hidden. The data
runs down it and the hidden values across, so one expression is worked out in every cell at once.
"""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sympy import Expr, S, Symbol

from emstudio.engine.state import State
from emstudio.explain.code.language import PYTHON, Language
from emstudio.explain.code.program import Given, Stretch
from emstudio.explain.kinds.typed.code_names import Identifiers
from emstudio.explain.kinds.typed.code_needs import needs_of
from emstudio.explain.kinds.typed.code_printer import CodePrinter
from emstudio.explain.kinds.typed.code_spans import Grid, grid_for
from emstudio.explain.kinds.typed.code_supports import support_of
from emstudio.models.parameters import Array
from emstudio.models.typed.distributions import CATEGORICAL, OWN, POINT
from emstudio.models.typed.graph import Term
from emstudio.models.typed.model import TypedModel
from emstudio.models.typed.pieces import Pieces
from emstudio.scenarios.scenario import Scenario

MOST_STATES_TRIED, MOST_ROWS_TRIED = 12, 100


class CodeTable:
    """In Python a column of data has shape (rows, 1), so that it broadcasts. R recycles it."""

    def __init__(self, scenario: Scenario, language: Language, stretch: Stretch) -> None:
        self.scenario, self.language, self.is_python = scenario, language, language is PYTHON
        self.model = model = scenario.model_as(TypedModel)
        self.graph, self.unsure = model.graph, model.unsure
        self.names, self.needs = Identifiers(self.graph), needs_of(model, stretch)
        self.combinations = np.array([*product(*(self.graph.values[it] for it in self.unsure))])
        is_plain = model.sample.ends is None and len(self.unsure) < 2
        self.sample = model.sample.observed if is_plain else model.different_rows
        self.has_counts = model.n != len(self.sample)
        self.grid = None if self.sample.ends is None else self._grid(stretch)
        is_whole = self.grid and len(self.grid.sample) == len(self.sample) and not self.needs.caveat
        rows = self.grid.tried if self.grid and is_whole else self.sample
        self._columns = dict(
            zip(self.graph.columns, rows.values.reshape(len(rows), -1).T, strict=True)
        )
        self._is_ruled_out = {
            piece.term
            for piece in Pieces(self.graph, rows, self.unsure, scenario.start).all
            if len(piece.ruled_out) or (self.grid and piece.term.line.distribution is POINT)
        }

    def believed(self, state: State) -> Array:
        if self.grid:
            return self.grid.bayes(state.parameters)[0]
        return (
            self.model.bayes(self.sample, state.parameters).chances.reshape(-1, len(self.sample)).T
        )

    def given(self) -> list[Given]:
        """Return the data, as the program holds it."""
        given, sample, grid, local = list[Given](), self.sample, self.grid, self.names.local

        def add(name: str, meaning: str, values: NDArray[Any], is_index: bool = False) -> None:
            shaped = values.reshape(-1, 1) if self.is_python and values.ndim else values
            given.append(Given(name, meaning, partial(np.asarray, shaped), is_index))

        columns, titles = sample.values.reshape(len(sample), -1).T, self.scenario.value_names
        for name, column, written in zip(self.graph.columns, columns, titles, strict=True):
            title = json.dumps(written)
            if grid and name == self.graph.columns[0]:
                add(local("least"), f"the least that {title} can be", grid.low)
                add(local("most"), "the most; they are the same if it was seen", grid.high)
                if self._is_cut:
                    owners = grid.owners + self.language.first
                    add(local("owner"), "the row of each, since some spans are cut", owners, True)
            else:
                is_index = name in self.graph.values and name not in self.unsure
                add(self._seen(name), title, column, is_index)
        if self.has_counts:
            add(local("count"), "how often each row was seen", sample.row_counts())
        if not grid:
            add("rows", "of the data", np.array(len(sample)), True)
        add("K", "combinations of what is hidden", np.array(len(self.combinations)), True)
        return given

    def setting_up(self) -> list[str]:
        """Return the lines that lay the data and the hidden values out as the table."""
        let, names, local, lines = self.language.let, self.names, self.names.local, list[str]()
        spread = "[row]" if self.grid else ""
        if self.grid:
            x, width, tried = names[self.graph.columns[0]], local("width"), local("tried")
            call = f"points({local('least')}, {local('most')})"
            lines.append("# A censored row becomes many: one for each place that it could be.")
            if self.is_python:
                lines.append(f"row, {x}, {width} = {call}")
            else:
                lines.append(let(tried, call))
                lines += [let(to, f"{tried}[, {at}]") for at, to in enumerate(("row", x, width), 1)]
            if self._is_cut:
                lines.append(let("row", f"{local('owner')}[row{', 0' * self.is_python}]"))
            lines.append(let("rows", "len(row)" if self.is_python else "length(row)"))
            others = (it for it in self.graph.columns[1:] if it not in self.unsure)
            lines += [let(names[it], f"{self._seen(it)}[row]") for it in others]
        if self.unsure:
            lines.append("# What is hidden, in each of the K columns of the table.")
        for name, values in zip(self.unsure, self.combinations.T, strict=True):
            lines += self.language.array(names[name], values, is_index=True)
            if not self.is_python:
                lines.append(let(names[name], f"rep({names[name]}, each = rows)"))
        if self.blanks:
            lines.append("# A column is possible in a row if it agrees with all that is not blank.")
        for at, name in enumerate(self.blanks):
            seen, possible = self._seen(name) + spread, local("possible")
            agrees = f"{self._is_blank(seen)} | ({seen} == {names[name]})"
            lines.append(let(possible, f"{possible} & ({agrees})" if at else agrees))
        return lines

    @property
    def blanks(self) -> list[str]:
        """The finite variables that are seen in some rows and blank in others."""
        return [name for name in self.unsure if name in self.graph.columns]

    def printer(self, term: Term) -> CodePrinter:
        return CodePrinter(self.language, self._in_cells, self._meets_0(term))

    def place(self, name: str, indices: Sequence[str | int]) -> str:
        """Return a parameter's subscript, from the values of its axes or the code for those."""
        places = []
        for axis, index in zip(self.graph.parameters[name].axes, indices, strict=True):
            shift = self.language.first - self.graph.values[axis][0]
            moved = {-1: " - 1", 0: "", 1: " + 1"}[shift]
            places.append(str(index + shift) if isinstance(index, int) else index + moved)
        return ", ".join(places)

    def limits(self, name: str, side: int) -> Array:
        """Return the floor (side 0) or the ceiling (side 1) of each of a parameter's values."""
        limits = np.full(self.graph.shape_of(name), self.graph.parameters[name].domain.limits[side])
        for slot in (it for it in self.model.free_slots if it[0] == name):
            limits.flat[slot[1]] = self.model.limits_of(slot)[side]
        return limits

    def log_density(self, term: Term) -> str:
        """Return a term's part of ln p, in every cell."""
        code = self.printer(term)(term.log_density)
        if allowed := self._allowed(term):
            code = f"where({joined(allowed)}, {code}, {self.printer(term)(S.NegativeInfinity)})"
        return f"where({joined(cases)}, {code}, 0)" if (cases := self.cases(term)) else code

    def cases(self, term: Term) -> list[str]:
        """Return what must hold of a cell for a term to count there."""
        line, graph = term.line, self.graph
        case, variable = dict(line.case), graph.variables[line.variable]
        is_listed = line.distribution is CATEGORICAL and len(term.arguments) > 1
        if variable.is_finite and (is_listed or line.distribution is POINT) and term.settings:
            case[line.variable] = term.settings[0][line.variable]
        found = self.equal(case)
        for other in variable.lines:
            is_rival = all(case.get(name, it) == it for name, it in other.case.items())
            if is_rival and len(other.case) > len(line.case):
                rest = {name: it for name, it in other.case.items() if name not in case}
                found.append(joined([it.replace("==", "!=") for it in self.equal(rest)], "|"))
        if self.has_gaps(term):
            found.append(
                ("~" if self.is_python else "!") + self._is_blank(self.names[line.variable])
            )
        return found

    def equal(self, values: Mapping[str, int | str]) -> list[str]:
        return [f"{self.names[name]} == {value}" for name, value in values.items()]

    def has_gaps(self, term: Term) -> bool:
        """Whether its variable is a measurement with blanks, which drop out."""
        name = term.line.variable
        return name not in self.graph.values and bool(np.isnan(self._columns[name]).any())

    def is_everywhere(self, term: Term) -> bool:
        """Whether its formulas have a value in every cell."""
        return not (
            self.grid or term in self._is_ruled_out or self.cases(term) or self._meets_0(term)
        )

    def in_words(self, term: Term) -> str:
        """Return a term's line of the model, from its tree."""
        line = term.line

        def symbol(own: Symbol) -> str:
            name, indices = self.graph.uses.get(own, (own.name, ()))
            shown = [
                self.names[it] if isinstance(it, str) else str(it)
                for it in indices
                if it != line.variable
            ]
            return self.names[name] + (f"[{', '.join(shown)}]" if shown else "")

        written = ", ".join(map(CodePrinter(PYTHON, symbol), term.arguments))
        written = written.replace("**", "^").replace("expit(", "logistic(")
        case = ", ".join(f"{self.names[name]} = {value}" for name, value in line.case.items())
        left = self.names[line.variable] + (f" | {case}" if case else "")
        return f"{left} ~ {line.distribution.name}({written})"

    @property
    def _is_cut(self) -> bool:
        return self.grid is not None and len(self.grid.owners) > len(self.sample)

    def _grid(self, stretch: Stretch) -> Grid:
        start, states = self.scenario.start, stretch.states
        some = self.sample[:: 1 if stretch.is_thorough else 1 + len(self.sample) // MOST_ROWS_TRIED]
        picked = np.geomspace(1, len(states), MOST_STATES_TRIED).round().astype(int) - 1
        thetas, grid = (
            [states[at].parameters for at in set(picked)],
            grid_for(self.model, some, start),
        )
        if fine := grid.fine_enough(thetas, len(self.combinations)):
            return fine
        self.needs.give_up(
            1,
            "a sum over fixed places cannot stand for the censored values, since they are too "
            "many, or their density has a corner or a sharp peak",
        )
        return grid

    def _meets_0(self, term: Term) -> bool:
        """Whether the term can have 0 · ln 0 in it."""
        distribution, graph = term.line.distribution, self.graph
        is_open = any(it not in graph.uses and not _is_inside(it) for it in term.arguments[-1:])
        may_be_0 = distribution.is_discrete and (self.needs.zeros or is_open)
        has_0 = distribution in OWN and any((it == 0).any() for it in self._columns.values())
        return may_be_0 or has_0

    def _seen(self, name: str) -> str:
        """Return the identifier of a column as it is in the data."""
        own = self.names[name]
        return self.names.local(f"seen_{own}") if self.grid or name in self.unsure else own

    def _is_blank(self, code: str) -> str:
        return f"isnan({code})" if self.is_python else f"is.na({code})"

    def _in_cells(self, symbol: Symbol) -> str:
        name, indices = self.graph.uses.get(symbol, (symbol.name, ()))
        if not indices or (self.is_python and len(indices) == 1 and indices == self.unsure):
            return self.names[name]
        place = self.place(name, [self.names[it] if isinstance(it, str) else it for it in indices])
        place = place if self.is_python or len(indices) < 2 else f"cbind({place})"
        return f"{self.names[name]}[{place}]"

    def _allowed(self, term: Term) -> list[str]:
        """Return what must hold of a value for its density not to be 0, if some row fails that."""
        if term not in self._is_ruled_out:
            return []
        name, distribution, code = term.line.variable, term.line.distribution, self.printer(term)
        x, values, (low, high, has_ends) = self.names[name], self._columns[name], support_of(term)
        if distribution is POINT:
            return [f"{x} == {code(low)}"]
        found = [
            f"{x} {sign}{'=' * has_ends} {code(end)}"
            for sign, end, way in ((">", low, 1), ("<", high, -1))
            if not end.is_number or (way * values <= way * float(end)).any()
        ]
        if distribution.is_discrete:
            return found + [f"{x} == floor({x})"] * bool((values % 1 > 0).any())
        for other in self.graph.terms:
            if other.line.variable == name and other.line.distribution is POINT:
                found += [f"{x} != {it}" for it in self._values_of(other)]
        return found

    def _values_of(self, point: Term) -> list[str]:
        """Return each value of a Point, whichever cell it is in."""
        graph, found = self.graph, []
        for setting in point.settings:
            known = {graph.symbol(name): S(value) for name, value in setting.items()}
            for symbol in graph.parameters_in(point.arguments[0]):
                name, at = graph.slot_of(symbol, setting)
                known[symbol] = S(float(self.scenario.start[name].flat[at]))
            found.append(self.printer(point)(point.arguments[0].xreplace(known)))
        return [*dict.fromkeys(found)]


def joined(conditions: Sequence[str], by: str = "&") -> str:
    if len(conditions) == 1:
        return conditions[0]
    return f" {by} ".join(f"({it})" if " " in it else it for it in conditions)


def _is_inside(argument: Expr) -> bool:
    """Whether a chance or a rate is plainly never 0 or 1."""
    return bool(argument.is_positive and (argument.is_Function or (argument - 1).is_negative))
