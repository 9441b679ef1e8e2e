"""Models to start from, and fitting their names to those of some data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from emstudio.models.formulas import NAME


@dataclass(frozen=True)
class Columns:
    """The columns that a model could name, with those that are fitted now first."""

    titles: tuple[str, ...]
    measured: tuple[str, ...]
    """These hold numbers."""
    yes_or_no: tuple[str, ...]
    """These hold 0 and 1, or two words."""


@dataclass(frozen=True)
class Example:
    """A model's text, with true values that show it well."""

    title: str
    text: str
    truth: Mapping[str, str]
    """By the labels of their entries."""
    measured: tuple[str, ...] = ("x",)
    """These names stand for columns of numbers. The first is the one that is fitted."""
    yes_or_no: tuple[str, ...] = ()
    """These stand for columns of 0 and 1."""

    def text_for(self, data: Columns) -> str | None:
        """Return it with the names of these columns, or None if it needs more of them.

        A name of its own that a column has too is changed, or it would mean that column.
        """
        measured, yes_or_no = data.measured, data.yes_or_no
        if len(measured) < len(self.measured) or len(yes_or_no) < len(self.yes_or_no):
            return None
        columns = dict(zip(self.measured, measured, strict=False))
        columns |= zip(self.yes_or_no, yes_or_no, strict=False)
        taken = {title.casefold() for title in data.titles}

        def renamed(found: re.Match[str]) -> str:
            name = found[0]
            if written := as_written(columns.get(name, "")):
                return written
            while name.casefold() in taken:
                name += "_"
            return name

        return re.sub(r"\b(?!inf\b)[a-z]\w*\b(?!\()", renamed, self.text)


def as_written(title: str) -> str:
    """Return a column's name as a model must spell it, or nothing if it cannot."""
    if re.fullmatch(NAME, title):
        return title
    return f"`{title}`" if re.fullmatch(r"[^`#;\n]+", title) else ""


_WEIGHT = "z ~ Categorical(weight)\n"
EXAMPLES = (
    Example(
        "Bell curves",
        _WEIGHT + "x ~ Normal(mean[z], sd[z])",
        {"weight[1]": "0.6", "weight[2]": "0.4", "mean[1]": "0", "mean[2]": "4", "sd[2]": "1.5"},
    ),
    Example(
        "One mean, several spreads",
        _WEIGHT + "x ~ Normal(mean, sd[z])",
        {"weight[1]": "0.7", "weight[2]": "0.3", "mean": "10", "sd[1]": "1", "sd[2]": "5"},
    ),
    Example(
        "Counts with extra zeros",
        _WEIGHT + "x | z = 1 ~ Point(0)\nx | z = 2 ~ Poisson(rate)",
        {"weight[1]": "0.3", "weight[2]": "0.7", "rate": "2.5"},
    ),
    Example(
        "Tries until a success",
        _WEIGHT + "x ~ Geometric(p[z])",
        {"p[1]": "0.6", "p[2]": "0.1"},
    ),
    Example("Lifetimes", "x ~ Weibull(shape, scale)", {"shape": "1.5", "scale": "10"}),
    Example(
        "A density of your own",
        _WEIGHT + "x ~ Density(x / s[z]^2 * exp(-x^2 / (2 * s[z]^2)), 0, inf)",
        {"s[1]": "1", "s[2]": "4"},
    ),
    Example(
        "Lines, with a gate between them",
        "z ~ Bernoulli(logistic(g + h * t))\ny ~ Normal(a[z] + b[z] * t, sd)",
        {"g": "-5", "h": "1", "t": "0 to 10", "a[0]": "1", "a[1]": "14", "b[0]": "1"}
        | {"b[1]": "-0.5", "sd": "0.8"},
        measured=("y", "t"),
    ),
    Example(
        "A hidden cause of three signs",
        "ill ~ Bernoulli(share)\nfever ~ Bernoulli(p[ill])\ncough ~ Bernoulli(q[ill])\n"
        "rash ~ Bernoulli(s[ill])",
        {"share": "0.3", "p[0]": "0.1", "p[1]": "0.9", "q[0]": "0.3", "q[1]": "0.8"}
        | {"s[0]": "0.05", "s[1]": "0.6"},
        measured=(),
        yes_or_no=("fever", "cough", "rash"),
    ),
)
