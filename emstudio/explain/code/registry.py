"""The writer of each kind of model that has code."""

from emstudio.errors import InputError
from emstudio.explain.code import offer
from emstudio.explain.code.language import Language, R
from emstudio.explain.code.program import Program, Stretch
from emstudio.explain.kinds.counts.code import counts_program
from emstudio.explain.kinds.mixture.code import mixture_program
from emstudio.explain.kinds.registry import story_of
from emstudio.scenarios.scenario import Scenario


def _typed_program(scenario: Scenario, language: Language, stretch: Stretch) -> Program:
    from emstudio.explain.kinds.typed.code import typed_program  # it imports SymPy

    return typed_program(scenario, language, stretch)


WRITERS = {"mixture": mixture_program, "counts": counts_program, "typed": _typed_program}


def require_offered(scenario: Scenario, language: Language) -> None:
    title = story_of(scenario).title(scenario)
    if not offer.suits(scenario):
        raise InputError(
            f"There is no code for this model ({title}), whose steps take more than a few plain "
            f"lines. The code needs {offer.NEEDS}."
        )
    if language is R and not offer.suits_r(scenario):
        raise InputError(
            f"There is no R for this model ({title}), only for mixtures in one column "
            "and for typed models. There is Python: end the name in .py or .ipynb."
        )


def program_for(scenario: Scenario, language: Language, stretch: Stretch) -> Program:
    require_offered(scenario, language)
    return WRITERS[scenario.blueprint.kind](scenario, language, stretch)
