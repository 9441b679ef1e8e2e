"""A typed model as a diagram: its variables on a plate, and its parameters outside.

A row holds two nodes at most, so that the parameters of each reach it from their own side. One
that is tied across variables is written beside each of them. Points are complex numbers, in pixels.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from emstudio.explain.kinds.markov.diagram import ALONG, Route
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.lettering import Lettering
from emstudio.explain.pictures.marks import ENDS, STARTS, Area, Line, Mark, Note, Plate, Stroke
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.text.numbers import listed

if TYPE_CHECKING:
    from emstudio.models.typed.graph import Graph

LARGEST_EMS, SUBSCRIPT = 1.25, 0.72
ROW, RADIUS, REACH, LINE = 5.0, 1.3, 1.5, 1.4
"""A row's height, a node's radius, a parameter's arrow and a line of words, in sizes of type."""
LEAST_ROW, LONGEST_NAME = 3.5, 8
BENDS = (0, *(way * step / 20 for step in range(1, 21) for way in (1, -1)))
"""An arrow takes the least of these shares of the plate's width that clears all other nodes."""


class Written(NamedTuple):
    """A name and its subscript."""

    name: str
    below: str = ""


@dataclass(frozen=True)
class Node:
    """A variable, or the predictors that the same variables depend on."""

    names: tuple[str, ...]
    sort: str
    """It is "hidden", "seen" or "given"."""
    parents: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()


def diagram(
    canvas: Canvas,
    graph: "Graph",
    rows: int | None = None,
    written: Mapping[str, Written] | None = None,
) -> Picture:
    """`rows` is their number, if there is data. `written` replaces the names as they were typed.

    A parameter that it lacks is left out.
    """
    return Picture(canvas, diagram_marks(canvas, graph, rows, written or typed_names(graph)))


def typed_names(graph: "Graph") -> dict[str, Written]:
    names = {name: Written(name) for name in (*graph.variables, *graph.predictors)}
    for name, parameter in graph.parameters.items():
        names[name] = Written(name, ", ".join(parameter.axes))
    return names


def rows_of_nodes(graph: "Graph") -> list[list[Node]]:
    """Each node is below its parents, and a predictor is just above the first that needs it."""
    layers: dict[int, list[Node]] = {}
    depths: dict[str, int] = {}
    children: dict[str, list[str]] = {name: [] for name in graph.predictors}
    for name, variable in graph.variables.items():
        named = dict.fromkeys(it.name for line in variable.lines for it in line.names)
        given = [it for it in named if it in children]
        for predictor in given:
            children[predictor].append(name)
        depths[name] = 1 + max((depths[it] for it in variable.parents), default=0)
        sort = "hidden" if name in graph.hidden else "seen"
        parameters = tuple(it for it in named if it in graph.parameters)
        node = Node((name,), sort, (*variable.parents, *given), parameters)
        layers.setdefault(depths[name], []).append(node)
    for own in dict.fromkeys(map(tuple, children.values())):
        alike = tuple(name for name in children if tuple(children[name]) == own)
        above = min((depths[name] for name in own), default=1) - 1
        layers.setdefault(above, []).append(Node(alike, "given"))
    ordered = (layers[depth] for depth in sorted(layers))
    return [layer[at : at + 2] for layer in ordered for at in range(0, len(layer), 2)]


def diagram_marks(
    canvas: Canvas, graph: "Graph", rows: int | None, written: Mapping[str, Written]
) -> Iterator[Mark]:
    """Yield them in the largest type that fits."""
    nodes, size = rows_of_nodes(graph), LARGEST_EMS * canvas.look.em
    count = "each row" if rows is None else f"{rows:,} row{'s' * (rows != 1)}"
    while not (plan := _Plan(canvas, nodes, written, count, size)).fits and size > 3:
        size *= 0.94
    yield from plan.marks()


class _Plan:
    """Where everything stands, in one size of type."""

    def __init__(
        self,
        canvas: Canvas,
        rows: list[list[Node]],
        written: Mapping[str, Written],
        count: str,
        size: float,
    ) -> None:
        self.canvas, self.rows, self.written, self.count = canvas, rows, written, count
        self.size, self.nodes = size, [node for row in rows for node in row]
        self.large, self.small = Lettering(canvas, size), Lettering(canvas, SUBSCRIPT * size)
        self.notes = Lettering(canvas, min(size, 0.9 * canvas.look.em))
        self.is_chain = len(self.nodes) == len(rows)
        foot, key = 1.5 * self.notes.size, 0 if self.is_chain else 2 * self.notes.size
        self.pitch = min(ROW * size, (canvas.height - 4 - foot - key) / len(rows))
        halves = [
            max((self._half_width(row[side]) for row in rows if row[side:]), default=0)
            for side in (0, 1)
        ]
        skips = self.is_chain and any(len(node.parents) > 1 for node in self.nodes)
        margin, between = (2.2 if skips else 0.7) * size, 2.4 * size * (not self.is_chain)
        wide = max(2 * (sum(halves) + margin) + between, self.notes.width(count) + size)
        left, right = (
            max((self._width_beside(row[side]) for row in rows if row[side:]), default=0)
            for side in (0, 1)
        )
        right = self.notes.width("hidden") + size / 2 if self.is_chain else right
        tall = self.pitch * len(rows) + foot
        self.plate = plate = Box(
            (canvas.width + left - wide - right) / 2, (canvas.height - tall - key) / 2, wide, tall
        )
        self.fits = self.pitch >= LEAST_ROW * size and left + wide + right <= canvas.width - 4
        pair = plate.left + margin + halves[0], plate.right - margin - halves[1]
        self.boxes = {
            node: Box.around(
                Point(x, plate.top + (at + 0.5) * self.pitch),
                2 * self._half_width(node),
                2 * RADIUS * size * (0.8 if node.sort == "given" else 1),
            )
            for at, row in enumerate(rows)
            for node, x in zip(row, pair if row[1:] else [plate.centre.x], strict=False)
        }

    def marks(self) -> Iterator[Mark]:
        theme, plate, size = self.canvas.look.theme, self.plate, self.size
        meaning = f"a plate for {self.count}"
        yield Plate(plate, None, Stroke(theme.muted, 1), 0.4 * size, meaning=meaning)
        foot = plate.right - size / 2, plate.bottom - 0.9 * self.notes.size
        yield self.notes(self.count, *foot, theme.muted, align=ENDS, spoken="")
        for row in self.rows:
            for side, node in zip((-1, 1), row, strict=False):
                yield from self._node(node)
                yield from self._parameters(node, side)
        for node in self.nodes:
            for parent in self.nodes:
                if not set(parent.names).isdisjoint(node.parents):
                    yield from self._arrow(self._route(parent, node))
        yield from self._key()

    def _node(self, node: Node) -> Iterator[Mark]:
        box, theme = self.boxes[node], self.canvas.look.theme
        yield self._shape(box, node.sort)
        names = self._inside(node)
        yield from self._words(names, box.centre.x - self._width(names) / 2, box.centre.y)
        if self.is_chain:
            at = self.plate.right + self.size / 2, box.centre.y
            yield self.notes(node.sort, *at, theme.muted, align=STARTS, spoken="")
        causes = [*node.parents, *node.parameters]
        does = f", and depends on {listed(causes)}" if causes else ""
        what = (
            "variable" if node.sort != "given" else "predictors" if node.names[1:] else "predictor"
        )
        verb = "are" if node.names[1:] else "is"
        yield Note(meaning=f"the {what} {listed([*node.names])} {verb} {node.sort}{does}")

    def _shape(self, box: Box, sort: str) -> Plate:
        """A predictor has corners, since the model does not say how it is drawn."""
        theme = self.canvas.look.theme
        fill = theme.card if sort == "hidden" else mix(theme.card, theme.faint, 0.55)
        return Plate(box, fill, Stroke(theme.text, 1.2), box.height / (9 if sort == "given" else 2))

    def _parameters(self, node: Node, side: int) -> Iterator[Mark]:
        box, lines, size = self.boxes[node], self._lines(node), self.size
        edge = (self.plate.left if side < 0 else self.plate.right) + side * REACH * size
        for at, line in enumerate(lines):
            x = edge - self._width(line) if side < 0 else edge
            yield from self._words(
                line, x, box.centre.y + (at - len(lines) / 2 + 0.5) * LINE * size
            )
        if lines:
            start, end = edge - side * 0.4 * size, box.centre.x + side * (box.width / 2 + size / 6)
            yield from self._arrow(start + ALONG * (end - start) + 1j * box.centre.y)

    def _key(self) -> Iterator[Mark]:
        """Where nodes stand in pairs, a line under the plate says which shape is what."""
        sorts, size = [*dict.fromkeys(node.sort for node in self.nodes)], self.notes.size
        widths = [self.notes.width(sort) + 2.2 * size for sort in sorts]
        x, y = (self.canvas.width - sum(widths) + size) / 2, self.plate.bottom + 1.2 * size
        for sort, width in zip(sorts, widths, strict=True) if not self.is_chain else ():
            yield self._shape(Box.around(Point(x + 0.45 * size, y), 0.9 * size, 0.9 * size), sort)
            colour = self.canvas.look.theme.muted
            yield self.notes(sort, x + 1.25 * size, y, colour, align=STARTS, spoken="")
            x += width

    def _route(self, parent: Node, child: Node) -> Route:
        first, last = (complex(*self.boxes[node].centre) for node in (parent, child))
        along, plate = np.linspace(0, 1, 161), self.plate.grown(-2, 0)
        bulges = 1 - abs(2 * along - 1) ** 3
        routes = first + along * (last - first) + np.outer(BENDS, bulges) * plate.width / 2
        faults = ((routes.real < plate.left) | (routes.real > plate.right)).sum(axis=1)
        for other in self.nodes:
            if other not in (parent, child):
                faults += (self._distance(other, routes) < self.size / 4).sum(axis=1)
        route = routes[faults.argmin()]
        clear = np.minimum(self._distance(parent, route), self._distance(child, route))
        return np.asarray(route[clear >= min(self.size / 8, np.sort(clear)[-2])])

    def _distance(self, node: Node, points: Route) -> Route:
        box = self.boxes[node]
        radius, away = self._shape(box, node.sort).radius, points - complex(*box.centre)
        across, down = abs(away.real) - box.width / 2, abs(away.imag) - box.height / 2
        return np.asarray(np.hypot((across + radius).clip(0), (down + radius).clip(0)) - radius)

    def _arrow(self, route: Route) -> Iterator[Mark]:
        ink = self.canvas.look.theme.text
        head = 0.5 * self.size
        shaft = route[: max(int((abs(route - route[-1]) > 0.7 * head).sum()) + 1, 2)]
        way = route[-1] - shaft[-2]
        corners = route[-1] - head * way / max(abs(way), 1e-9) * np.array(
            [0, 1 + 0.4j, 1 - 0.4j, 0]
        )
        yield Line(shaft.real, shaft.imag, Stroke(ink, 1.2))
        yield Area([np.array([corners.real, corners.imag])], ink)

    def _words(self, names: Sequence[Written], x: float, y: float) -> Iterator[Mark]:
        ink = self.canvas.look.theme.text
        for words, is_below in self._runs(names):
            pen = self.small if is_below else self.large
            yield pen(words, x, y + 0.3 * self.size * is_below, ink, align=STARTS, spoken="")
            x += pen.width(words) + 0.01

    def _runs(self, names: Sequence[Written]) -> Iterator[tuple[str, bool]]:
        """Yield each stretch of words in one size, and whether it is a subscript."""
        room, em = LONGEST_NAME * self.size, self.canvas.look.em
        for at, name in enumerate(names):
            for words, pen in zip(name, (self.large, self.small), strict=True):
                if words:
                    short = self.canvas.elided(words, room, pen.size / em, in_middle=True)
                    yield short, pen is self.small
            if at + 1 < len(names):
                yield ",\xa0", False

    def _width(self, names: Sequence[Written]) -> float:
        runs = self._runs(names)
        return sum((self.small if is_below else self.large).width(it) for it, is_below in runs)

    def _inside(self, node: Node) -> list[Written]:
        names = [self.written[name] for name in node.names]
        return [names[0], Written("…"), names[-1]] if names[3:] else names

    def _half_width(self, node: Node) -> float:
        least = RADIUS * self.size * (0.8 if node.sort == "given" else 1)
        return max(self._width(self._inside(node)) / 2 + 0.5 * self.size, least)

    def _lines(self, node: Node) -> list[list[Written]]:
        """Return its parameters, in as many lines as its row has room for."""
        names = [self.written[name] for name in node.parameters if name in self.written]
        each = -(-len(names) // max(int(self.pitch / (LINE * self.size) - 0.3), 1)) or 1
        return [names[at : at + each] for at in range(0, len(names), each)]

    def _width_beside(self, node: Node) -> float:
        return max((self._width(line) + REACH * self.size for line in self._lines(node)), default=0)
