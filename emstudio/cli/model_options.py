"""The options that `fit` and `export` share. Their names are the keywords of `emstudio.fit`."""

import argparse
import json
import re
from typing import Any

from emstudio.data.reading import DECIMALS, SEPARATORS
from emstudio.engine.stopping import DEFAULT_TOLERANCE
from emstudio.models.catalogue import NAMED
from emstudio.models.numerics.centres import START_METHODS
from emstudio.models.specs import FORMS

SOURCE_HELP = "a scenario's name or folder, a .emstudio file, or a data file"


def add_model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model").add_argument
    add("--family", choices=NAMED, help="of the components, or another model (gaussian)")
    add("-k", type=_k, metavar="K|1-6", help="components, 1 to 10 (2); a range is chosen by BIC")
    add("--column", action="append", metavar="NAME", help="to fit; repeat it for several")
    add("--trials", type=_number_or_name, metavar="N|COLUMN", help="for the binomial family")
    add("--truth", metavar="COLUMN", help="of true labels, to score the fit against")
    add("--counts", metavar="COLUMN", help="how many observations each row stands for")
    add("--covariance", choices=FORMS, help="of Gaussian components (full)")
    add("--markov", action="store_true", default=None, help="the rows are a sequence of states")
    add("--hard", action="store_true", default=None, help="give each row to one component")
    add("--no-guard", action="store_true", default=None, help="let a component collapse")
    add("--guard", action="store_false", dest="no_guard", help="undo a scenario's --no-guard")
    add("--log", action="store_true", default=None, help="fit the natural logarithms")
    add = parser.add_argument_group("reading a data file, where the guess is wrong").add_argument
    add("--separator", choices=SEPARATORS, help="none is one column; list is numbers in any shape")
    add("--decimal", choices=DECIMALS)
    add("--header", type=int, metavar="LINE", help="that holds the column names; 0 for none")
    add("--sheet", metavar="NAME")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add = parser.add_argument_group("start").add_argument
    add("--start", type=_json, metavar="JSON", help="such as '{\"mean\": [1, 5]}'; sets K")
    add("--init", choices=START_METHODS, help="how to draw the free values (quantiles)")
    add("--restarts", type=int, metavar="N", help="keep the best of N starts")
    add("--seed", type=int, default=0, metavar="N", help="for --init and --restarts (0)")
    add("--fix", action="append", metavar="NAME[:2]", help="pin a parameter, or one component's")
    add("--free", action="append", metavar="NAME[:2]", help="release a pin")
    add = parser.add_argument_group("stopping").add_argument
    add("--iterations", type=int, metavar="N", help="take exactly N, whatever the rule says")
    add("--max-iterations", type=int, metavar="N", help="give up after N (10000)")
    add("--stop", choices=DEFAULT_TOLERANCE, help="what must have settled (likelihood)")
    add("--tol", type=float, metavar="X", help="absolute (1e-4; 1e-6 for parameters)")


def _k(text: str) -> int | range:
    found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", text.strip())
    if not found:
        raise argparse.ArgumentTypeError(f"give a number or a range such as 1-6, not {text!r}")
    return range(int(found[1]), int(found[2]) + 1) if found[2] else int(found[1])


def _number_or_name(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise argparse.ArgumentTypeError(f"not valid JSON ({error})") from None
