"""The parts of the help on typing a model that come from the language's own tables."""

from emstudio.explain.text.numbers import listed
from emstudio.models.typed.checks import MOST_COMBINATIONS
from emstudio.models.typed.declaration import MOST_LEVELS
from emstudio.models.typed.distributions import DISTRIBUTIONS
from emstudio.models.typed.functions import WRITTEN
from emstudio.models.typed.lines import LONGEST_LINE, LONGEST_TEXT, MOST_LINES, MOST_NESTING
from emstudio.models.typed.parameters import MOST_PARAMETERS, MOST_VALUES
from emstudio.models.typed.variables import MOST_VARIABLES


def filled_in(page: str) -> str:
    """Return the page with its lists of distributions, functions and limits."""
    rows = (f"- `{it.signature}` gives {it.values}." for it in DISTRIBUTIONS.values())
    return page.format(
        distributions="\n".join(rows),
        functions=listed([f"`{name}`" for name in WRITTEN]),
        limits=(
            f"A model can have {MOST_LINES} lines of {LONGEST_LINE} characters, and "
            f"{LONGEST_TEXT:,} characters in all, with formulas {MOST_NESTING} deep. It can have "
            f"{MOST_VARIABLES} variables, and {MOST_PARAMETERS} parameters with {MOST_VALUES} "
            f"values in all. A Categorical that is seen can have {MOST_LEVELS} values. What is "
            f"hidden or blank can have {MOST_COMBINATIONS} combinations of values."
        ),
    )
