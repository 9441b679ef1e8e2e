"""One declaration gives the flags and the keywords, and none that was released has gone."""

import argparse
import shlex
from inspect import Parameter, signature

import pytest

from emstudio import fit
from emstudio.cli.model_options import add_model_options
from emstudio.models.catalogue import DECLARATIONS, MODEL_OPTIONS
from emstudio.scenarios.options import OPTIONS

RELEASED = {
    "--family gamma": ("family", "gamma"),
    "-k 3": ("k", 3),
    "-k 1-3": ("k", range(1, 4)),
    "--column a --column b": ("column", ["a", "b"]),
    "--trials 10": ("trials", 10),
    "--trials tosses": ("trials", "tosses"),
    "--counts n": ("counts", "n"),
    "--truth who": ("truth", "who"),
    "--covariance tied": ("covariance", "tied"),
    "--hard": ("hard", True),
    "--markov": ("markov", True),
    """--start '{"mean": [1, 5]}'""": ("start", {"mean": [1, 5]}),
    "--init kmeans++": ("init", "kmeans++"),
    "--restarts 4": ("restarts", 4),
    "--seed 7": ("seed", 7),
    "--fix sd --fix mean:2": ("fix", ["sd", "mean:2"]),
    "--free weight": ("free", ["weight"]),
    "--no-guard": ("no_guard", True),
    "--guard": ("no_guard", False),
    "--iterations 5": ("iterations", 5),
    "--max-iterations 50": ("max_iterations", 50),
    "--stop parameters": ("stop", "parameters"),
    "--tol 1e-3": ("tol", 1e-3),
    "--log": ("log", True),
    "--separator tab": ("separator", "tab"),
    "--decimal comma": ("decimal", "comma"),
    "--header 2": ("header", 2),
    "--sheet Two": ("sheet", "Two"),
    "--encoding cp1250": ("encoding", "cp1250"),
}
"""Every flag of the first release, with the keyword of `fit` that it stood for."""
KEYWORDS = signature(fit).parameters


@pytest.fixture(scope="module")
def parser():
    add_model_options(parser := argparse.ArgumentParser(allow_abbrev=False))
    return parser


def given(parser, arguments):
    """The keywords that these arguments change."""
    usual, read = vars(parser.parse_args([])), vars(parser.parse_args(arguments))
    return {key: value for key, value in read.items() if value != usual[key]}


@pytest.mark.parametrize("flag", RELEASED)
def test_a_released_flag_and_its_keyword_are_still_there(parser, flag):
    keyword, value = RELEASED[flag]
    assert given(parser, shlex.split(flag)) == {keyword: value}
    assert KEYWORDS[keyword].kind is Parameter.KEYWORD_ONLY
    assert KEYWORDS[keyword].default == (0 if keyword == "seed" else None)


@pytest.mark.parametrize("key", OPTIONS)
def test_a_declared_option_is_a_flag_and_a_keyword(parser, key):
    option, keyword = OPTIONS[key], "no_guard" if key == "guard" else key
    flag = "-k" if key == "k" else f"--{key.replace('_', '-')}"
    value = [] if option.types == (bool,) else [[*option.choices, "3"][0]]
    assert given(parser, [flag, *value]).keys() == {keyword}
    assert keyword in KEYWORDS


def test_the_options_of_every_model_are_declared():
    for declared in DECLARATIONS:
        assert {option.key for option in declared.options} <= MODEL_OPTIONS.keys()
        assert declared.switch is None or declared.switch.key in MODEL_OPTIONS
    assert MODEL_OPTIONS.keys() <= OPTIONS.keys()


def test_fit_takes_every_keyword_that_it_shows_and_no_other(parser):
    defaults = {key: keyword.default for key, keyword in KEYWORDS.items() if key != "source"}
    assert vars(parser.parse_args([])).keys() == defaults.keys()
    assert fit("graders", **defaults).log_likelihood == fit("graders").log_likelihood
    with pytest.raises(TypeError, match="unexpected keyword argument 'famly'"):
        fit("graders", famly="gamma")
