"""What to write in place of the notations that students bring from books and other programs."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from emstudio.models.formulas import NAME

OTHER_NAMES = {
    "n": "Normal",
    "𝒩": "Normal",
    "gauss": "Normal",
    "gaussian": "Normal",
    "u": "Uniform",
    "po": "Poisson",
    "nb": "NegativeBinomial",
    "negbin": "NegativeBinomial",
    "multinomial": "Categorical",
    "multinoulli": "Categorical",
    "discrete": "Categorical",
    "delta": "Point",
    "dirac": "Point",
    "sigmoid": "logistic",
    "expit": "logistic",
    "σ": "logistic",
}
"""These are only offered, and not taken, since books differ on their arguments."""
_HABITS = (
    (r"//|%|--\s", "Begin a comment with #."),
    (r"\\n(?![a-z]{2})", "End each line with a new line or a semicolon, and not with \\n."),
    (r"\\|\$", "Write plain text and not TeX, as in x ~ Normal(mu[z], sigma)."),
    (r"[\"'“”‘’]", "Leave out the quotes. Put a name that has spaces in backticks: `my column`."),
    (r"~.*~", "Give each variable a line of its own, or put a semicolon between them."),
    (r"[{}]", "Put an index in square brackets, as in rate[z]."),
    (r"^[^~|=]*\[", "Leave out the row’s index: write x, and not x[i]."),
    (r"^[^~|]*,.*~", "Give each variable a line of its own."),
    (r"^\s*\w+\s+\w[^|]*~", "Put a name that has spaces in backticks: `my column`."),
    (r"\b(if|when|given)\b|~.*\)\s*\|", "Put the case first, as in x | z = 1 ~ Poisson(rate)."),
    (r"\(\s*\[", "List the numbers with no square brackets, as in Categorical(0.3, 0.7)."),
    (r"~.*\(.*=", "Give the arguments in order, with no names, as in Normal(mean, sd)."),
    (
        r"~.*\w\(.*\)\s*\+.*[A-Z]\w*\(",
        "Write a mixture as z ~ Categorical(weight), with lines such as x | z = 1 ~ Normal(a, 1).",
    ),
    (
        r"Geom\w*\(.*\)\s*[-−]\s*1|^[^~|]*\+\s*1.*~\s*Geom",
        "For a geometric count that starts at 0, write NegativeBinomial(1, p).",
    ),
    (r"~\s*\w+\s*\*\s*[A-Z]\w*\(", "Give each case a line, as in x | z = 0 ~ Point(0)."),
    (r"~.*\|.+\|", "Write abs(x) for |x|."),
    (r"√", "Write sqrt(x) for √x."),
    (
        r"~(?!\s*[A-Z]\w*\s*\().*[*/^]",
        "Write a formula of your own as Density(formula, low, high).",
    ),
)


def advice_on(line: str) -> str:
    """Return a sentence on a line that could not be read, if it shows a known habit."""
    return next((advice for habit, advice in _HABITS if re.search(habit, line)), "")


def nearest(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that this one probably stands for."""
    folded = {each.casefold(): each for each in known}
    meant = OTHER_NAMES.get(name.casefold(), "").casefold()
    near = [meant] if meant in folded else get_close_matches(name.casefold(), folded, 1)
    return folded[near[0]] if near else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest of the known names, if one is near."""
    if (near := nearest(name, known)) is None:
        return ""
    return f" Did you mean {near if re.fullmatch(NAME, near) else f'`{near}`'}?"
