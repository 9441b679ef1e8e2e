"""`ask = { line = "model" }`: which texts are a story's model, and what is said of the others."""

import pytest

from emstudio.errors import InputError
from emstudio.explain.teaching.asking import line_of
from emstudio.explain.teaching.lesson import prepare_lesson
from emstudio.explain.text import markup
from emstudio.models.parameters import quietly
from emstudio.scenarios.storage import read_scenario

RIGHT = None
STORIES = {
    "waits": (
        "z ~ Categorical(weight); x ~ Geometric(p[z])",
        "x\n1\n2\n1\n7\n12\n3\n4",
        {
            "x ~ geom(a[kind])\nkind ~ Cat(w)": RIGHT,
            "z ~ Bernoulli(w); x | z = 1 ~ Geometric(a); x | z = 0 ~ Geometric(1 - b)": RIGHT,
            "z ~ Categorical(w, 1 - w); x ~ Geometric(1 / mean[z])": RIGHT,
            "z ~ Bernoulli(w); x ~ Geometric(a * z + b * (1 - z))": RIGHT,
            "x ~ Geometric(p)": "Nothing is hidden",
            "z ~ Bernoulli(w); x ~ Geometric(p)": "Nothing depends on `z`",
            "z ~ Bernoulli(w); y ~ Geometric(p[z])": "column `x` must stand on the left",
            "z ~ Bernoulli(w); x ~ Poisson(p[z])": "`x` is not Poisson",
            "z ~ Bernoulli(w); x ~ Bernoulli(p[z])": "`x` = 2, but Bernoulli gives only 0 and 1",
            "z ~ Bernoulli(0.5); x ~ Geometric(p[z])": "leaves free",
            "z ~ Bernoulli(w / 2); x | z = 1 ~ Geometric(a); x ~ Geometric(a / 2)": "leaves free",
            "z ~ Bernoulli(w); x ~ Geometric(logistic(a[z]) / 2)": "what is in their brackets",
            "z ~ Cat(w); x | z = 3 ~ Geometric(a); x ~ Geometric(b)": "3 kinds",
            "z ~ Bernoulli(w); x ~ Binomial(n, p[z])": "n is no column",
            "z ~ Normal(0, 1); x ~ Geometric(p)": "must be Bernoulli or Categorical",
            "z ~ Bernoulli(w)\nx = Geometric(p[z])": "Line 2 of the model: Put ~",
            "z ~ Bernoulli(0.5); x ~ Geometric(0.3 + z / 2)": "nothing to fit",
            "z ~ Cat(w); x | z = 99 ~ Geometric(a); x ~ Geometric(b)": "much smaller",
        },
    ),
    "outliers": (
        "z ~ Bernoulli(0.9); x | z = 1 ~ Normal(mu, 2); x | z = 0 ~ Uniform(0, 200)",
        "x\n170\n171.5\n20\n168\n110\n169",
        {
            "z ~ Bernoulli(0.1); x | z = 0 ~ Normal(m, sqrt(4)); x ~ Uniform(0, 200)": RIGHT,
            "z ~ Bernoulli(0.1); x | z = 1 ~ Normal(m, 2); x ~ Uniform(0, 200)": "wrong way round",
            "z ~ Bernoulli(0.9); x | z = 1 ~ Normal(m, 4); x ~ Uniform(0, 200)": "the variance",
            "z ~ Bernoulli(0.9); x | z = 1 ~ Normal(m, s); x ~ Uniform(0, 200)": "give one of",
            "z ~ Bernoulli(0.9); x | z = 1 ~ Normal(m, 2); x ~ Uniform(0, 201)": "brackets",
            "z ~ Bernoulli(0.9); x ~ Normal(m * z, 2)": "another sort",
        },
    ),
    "survey": (
        "z ~ Bernoulli(p); x | z = 1 ~ Point(1); x | z = 0 ~ Bernoulli(1 / 2)",
        "x\n1\n0\n1\n1",
        {
            "z ~ Bernoulli(p); x ~ Bernoulli((1 + z) / 2)": RIGHT,
            "coin ~ Bernoulli(0.5); x | coin = 1 ~ Point(1); x ~ Bernoulli(p)": RIGHT,
            "z ~ Bern(p); coin ~ Bern(0.5); x | coin = 1 ~ Point(1); x ~ Bernoulli(z)": RIGHT,
            "z ~ Bernoulli(p); x | z = 0 ~ Point(1); x ~ Bernoulli(0.5)": "wrong way round",
            "z ~ Bernoulli(p); x | z = 1 ~ Point(1); x ~ Bernoulli(1 / 3)": "brackets",
            "x ~ Bernoulli((1 + p) / 2)": "Nothing is hidden",
        },
    ),
    "lifetimes": (
        "x ~ Exponential(t / mu)",
        "x,t\n3,1\n>10,2\n4.5,3\n>10,1\n1,2",
        {
            "x ~ Exponential(rate * t)": RIGHT,
            "x ~ Gamma(1, mu / t)": RIGHT,
            "x ~ Exponential(mu * t)": "Your `mu` is not the story’s",
            "x ~ VonMises(mu, t)": "usual distributions",
            "z ~ Bern(w); u ~ Bern(w); x ~ Exponential(z + u + t)": "much smaller",
            "x ~ Exponential(rate)": "depends on `t`",
            "t ~ Poisson(3); x ~ Exponential(t / mu)": "only on the right",
            "z ~ Bernoulli(w); x ~ Exponential(t * rate[z])": "no new variable",
        },
    ),
    "network": (
        "a ~ Bernoulli(p); b ~ Bernoulli(q[a])",
        "a,b\n1,1\n0,1\n,0\n1,0\n0,0\n1,",
        {
            "b | a = 1 ~ Bernoulli(u); b | a = 0 ~ Bernoulli(v); a ~ Categorical(w)": RIGHT,
            "b ~ Bernoulli(p); a ~ Bernoulli(q[b])": "what depends on what",
            "a ~ Bernoulli(p); b ~ Bernoulli(q)": "`b` depends on `a`",
        },
    ),
}


def story(folder, name, more=""):
    model, rows, _ = STORIES[name]
    (folder / "data.csv").write_text(rows + "\n")
    text = f"format = 3\n[model]\nfamily = 'typed'\nmodel = '{model}'\n{more}"
    (folder / "scenario.toml").write_text(text)
    return read_scenario(folder)


@pytest.mark.parametrize("name", STORIES)
def test_the_same_model_passes_in_any_words_and_a_slip_is_named(tmp_path, name):
    question = line_of(story(tmp_path, name), "model")
    for text, words in STORIES[name][2].items():
        verdict = question.verdict_on(text)
        assert verdict.is_right == (words is RIGHT), (text, verdict)
        assert (words or "") in markup.unmarked(verdict.words), text


def test_a_writer_s_slip_is_known_in_other_words_and_the_board_keeps_the_secret(tmp_path):
    page = "[[lesson.page]]\ntext = 'Two darts players.'\n[lesson.page.ask]\nline = 'model'\n"
    slip = "slips = { 'z ~ Cat(w); x ~ Poisson(rate[z])' = 'These are waits.' }"
    (stop,) = prepare_lesson(story(tmp_path, "waits", page + slip).lesson, quietly)
    verdict = stop.question.verdict_on("k ~ Bernoulli(p); x | k = 1 ~ Poisson(a); x ~ Poisson(b)")
    assert verdict.words == "These are waits."
    (board,) = stop.exhibits
    assert "Two darts players." in board.markdown
    assert "| x | 1 | 2 | 1 | 7 |" in board.markdown
    assert "Geometric" not in board.markdown + stop.text + stop.question.names
    with pytest.raises(InputError, match="One of them is a right answer"):
        stop.question.learn_slips({"z ~ Bernoulli(w); x ~ Geometric(q[z])": "No."})


def test_what_is_pinned_is_answered_with_its_number(tmp_path):
    scenario = story(tmp_path, "network", "fix = ['p']\n[start]\np = 0.25\nq = [0.3, 0.6]")
    assert line_of(scenario, "model").answer == "a ~ Bernoulli(0.25)\nb ~ Bernoulli(q[a])"


def test_an_unfinished_line_leaves_the_others_typeset(tmp_path):
    lines = line_of(story(tmp_path, "waits"), "model").typeset("z ~ Bern(w)\nx | z =").split("\n")
    assert r"\sim \; \text{Bernoulli}" in lines[0]
    assert lines[1] == r"$\dots$"
