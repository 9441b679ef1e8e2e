"""A typed model's parameters, as the rest of the app knows parameters."""

from functools import lru_cache

from emstudio.models.axes import Axis, Over
from emstudio.models.specs import ParameterSpec
from emstudio.models.typed.distributions import Does
from emstudio.models.typed.graph import Graph
from emstudio.models.typed.guard import guarded_symbols


@lru_cache(maxsize=32)
def specs_of(graph: Graph) -> tuple[ParameterSpec, ...]:
    """The components own the parameters whose first index is the label."""
    guarded = {
        graph.uses[it].name for term in graph.terms for it, *_ in guarded_symbols(graph, term)
    }
    in_units = {
        graph.uses[argument].name
        for term in graph.terms
        for place, argument in zip(term.line.distribution.places, term.arguments, strict=False)
        if place.does in (Does.LOCATES, Does.SPREADS) and argument in graph.uses
        if term.line.variable == graph.columns[0]
    }

    def axis(at: int, name: str) -> Axis:
        if at == 0 and name == graph.label:
            return Axis(Over.COMPONENT if graph.is_symmetric else Over.PART, graph.k)
        labels = tuple(f"{name} = {value}" for value in graph.values[name])
        return Axis(Over.VALUE, len(labels), labels)

    def part(name: str) -> int | None:
        concerned = {
            component
            for term in graph.terms
            if any(graph.uses[it].name == name for it in graph.parameters_in(*term.arguments))
            for setting in term.settings
            for component in graph.components_in(setting)
        }
        return concerned.pop() if len(concerned) == 1 else None

    return tuple(
        ParameterSpec(
            name,
            parameter.domain,
            tuple(axis(*each) for each in enumerate(parameter.axes)),
            in_data_units=name in in_units,
            guarded=name in guarded,
            part=part(name),
        )
        for name, parameter in graph.parameters.items()
    )
