"""The words and formulas that depend on the form of the covariance."""

from dataclasses import dataclass

from emstudio.explain.kinds.moving import NOTHING, moving_names
from emstudio.explain.text.markup import fraction
from emstudio.models.protocol import spec_of
from emstudio.scenarios.scenario import Scenario

TOO_SMALL = "Without it the spread would come out too small."
OF_A_ROW = r"(@x_i - @mu)(@x_i - @mu)^\top + @V_i"


@dataclass(frozen=True)
class Form:
    """This is what is said of one form of the covariance."""

    shape: str
    guess: str
    """These words follow "the covariance matrix C" on the first card."""
    rule: str
    """This is the update of C, in TeX."""
    kept: str
    """This sentence says what the M-step keeps of a full matrix."""


FORMS = {
    "full": Form("ellipse", "", fraction(rf"@sum_i \, [{OF_A_ROW}]", "@n"), ""),
    "diagonal": Form(
        "ellipse",
        ", which has only a variance for each column",
        r"\text{diag} \, " + fraction(rf"@sum_i \, [{OF_A_ROW}]", "@n"),
        "Only each column’s own variance is kept.",
    ),
    "spherical": Form(
        "circle",
        ", which has one variance for all the columns",
        fraction(r"@sum_i \, [|@x_i - @mu|^2 + \text{trace} \, @V_i]", r"@d \, @n") + r" \, I",
        "The one variance is the average over the $@d$ columns.",
    ),
}


def form_of(scenario: Scenario) -> str:
    return spec_of(scenario.model, "covariance").form


def m_step_words(scenario: Scenario) -> tuple[str, str]:
    """Return the title and the words, which tell only of the parameters that are free."""
    form = FORMS[form_of(scenario)]
    doubt = f"the doubt $@V_i$ about each one’s gaps. {TOO_SMALL} {form.kept}".strip()
    return {
        ("mean", "covariance"): (
            f"refit the {form.shape}",
            f"Fit the filled-in rows $@x_i$ as if they were complete, but add {doubt}",
        ),
        ("mean",): (
            f"move the {form.shape}",
            "Average the filled-in rows $@x_i$ as if they were complete.",
        ),
        ("covariance",): (
            "resize the circle" if form.shape == "circle" else "reshape the ellipse",
            f"Take the spread of the filled-in rows $@x_i$ about the fixed mean, and add {doubt}",
        ),
        (): (NOTHING, ""),
    }[tuple(moving_names(scenario))]
