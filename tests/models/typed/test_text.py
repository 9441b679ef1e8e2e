"""Models as students type them. Each is read as it is meant, or refused with what to write."""

import re

import numpy as np
import pandas as pd
import pytest

from emstudio import InputError, fit

ROWS = pd.DataFrame(
    {
        "x": [0.5, 1.5, 2.0, 0.25, 4.0, 3.0, 0.75, 6.0],
        "count": [0, 0, 3, 1, 0, 5, 2, 4],
        "dose": [1.0, -2, 3, 4, 5, 6, 7, 8],
        "hit": [0, 1, 1, 0, 1, 0, 0, 1],
        "blank": np.nan,
        "waiting time": [3.0, 1, 4, 1, 5, 9, 2, 6],
    }
)
ZEROS = "z ~ Bernoulli(w); count | z = 1 ~ Point(0); count | z = 0 ~ Poisson(a)"
MIRROR = "z ~ Bernoulli(0.5); x | z = 0 ~ Normal(a, 1); x | z = 1 ~ Normal(-a, 1)"
WAITS = "z ~ Bernoulli(w); x ~ Exponential(a[z])"


@pytest.mark.parametrize(
    ("plain", "typed"),
    [
        (ZEROS, "Z ~ Bern(w)  # extra; or not\r\nCount|Z=1 ~ POINT(0);\nCount|Z==0 ∼ Pois(a);"),
        (ZEROS, "z ~ Bernoulli(w); count ~ Poisson((1 – z) × a)."),
        (MIRROR, "z ～ Bernoulli（1/2）； x ~ Normal((−1)**z · a，\xa01)\u200b"),
        (WAITS, "z ~ Ber(w); x | z ~ Exp(a[z])"),
        (WAITS, "z ~ Bernoulli(w); x ~ Density(a[z]² * Exp(-a[z] * x) / a[z], 0, ∞)"),
    ],
)
def test_another_spelling_gives_the_same_run(plain, typed):
    start = {"a": [2, 0.3] if plain is WAITS else 2} | ({} if plain is MIRROR else {"w": 0.4})
    one, other = (fit(ROWS, model=text, start=start, iterations=3) for text in (plain, typed))
    assert other.log_likelihood == pytest.approx(one.log_likelihood)
    assert other.parameters["a"] == pytest.approx(one.parameters["a"])


HABITS = {
    "x ~ N(μ, σ)": "Did you mean Normal(mean, sd)?",
    "x ~ Normal(μ, σ²)": "takes the sd, and not the variance",
    "x ~ Normal(mean=m, sd=1)": "in order, with no names",
    "x = Normal(m, 1)": "Put ~ in place of =",
    "x ~ Normal(m, 3σ)": "Put * or another sign before σ",
    "x ~ Normal(m, 1) // noise": "Begin a comment with #",
    "x ~ Geometric(p) - 1": "write NegativeBinomial(1, p)",
    "“x ~ Normal(m, 1)”": "Leave out the quotes",
    r"x \sim Normal(\mu, 1)": "not TeX",
    "x[i] ~ Normal(m, 1)": "write x, and not x[i]",
    "x ~ w * Normal(a, 1) + (1 - w) * Normal(b, 1)": "Write a mixture as z ~ Categorical",
    "x ~ Normal(m[z], 1)": "Add a line such as z ~ Categorical",
    "x ~ Normal(0, 1)": "nothing to fit",
    "x ~ Density(a * e^(-a * x), 0, inf)": "Write exp(…)",
    "x ~ Density(exp(-(x - m)^2) / sqrt(π), -inf, inf)": "write pi for the number",
    "waiting time ~ Exponential(a)": "in backticks",
    "waiting_time ~ Exponential(a)": "Did you mean `waiting time`?",
    "hit ~ Bernoulli(pi)": "Call the parameter π",
    "hit ~ Bernoulli(sigmoid(a * dose))": "Did you mean logistic?",
    "hit ~ Bernoulli(logit(a * dose))": "write logistic",
    "z ~ Bernoulli(w); count | z = 1 ~ 0": "write Point(0)",
    "z ~ Categorical(w); x | z = 0 ~ Exp(a); x | z = 1 ~ Exp(b)": "make it a Bernoulli",
    "z ~ Categorical(w); x ~ Exponential(a_z)": "no other line uses it, as in rate[z]",
    "z ~ Categorical(v, w); x ~ Exponential(a[z])": "write Categorical(weight)",
}
FAULTS = {
    "x ~ Normal(dose, s); dose ~ Normal(x, 1)": "1 of the model: x depends on itself, in the circ",
    "# one\ncuont ~ Poisson(a)": "2 of the model: The data has no column cuont",
    "x ~ Normal(a + b * dsoe, s)": "1 of the model: dsoe is no column",
    "z ~ Bern(logistic(g * dos)); x ~ Normal(b[z] * dos, s)": "fitted. Did you mean dose?",
    "blank ~ Normal(a * dose, s)": "Column 'blank' has no values",
    "x ~ Normal(a + b * age, s)": "The columns are x, count, dose",
    "x ~ Density(a * exp(-a * x / 2), 0, inf)": "1 of the model: The Density adds up to 2, and not",
    "x ~ Density(exp(-a * x), 0, inf)": "adds up to 0.9524, and not to 1, at a = 1.05",
    "count ~ Mass(p^count, inf, inf)": "The Mass adds up to 0,",
    "count ~ Geometric(p)": "Row 1 has 0, but the Geometric on line 1 of the model gives only",
    "x ~ Uniform(0, top)": "1 of the model: The values that x can have depend on top",
    "x ~ Normal(m + ln(dose), 1)": "1 of the model: The mean comes to nan",
}
HIDDEN = "".join(f"z{at} ~ Bernoulli(p);" for at in range(9))
TOO_MUCH = {
    "x ~ Normal(m + 9^9^9^9, 1)": "beyond 1e100",
    "x ~ Normal(m + abs(sin(exp(exp(99)))), 1)": "beyond 1e100",
    f"x ~ Normal({'logit(' * 11}m{')' * 11}, 1)": "more than 150 parts",
    f"x ~ Normal({'exp(' * 13}m{')' * 13}, 1)": "nested more than 12 deep",
    f"x ~ Normal({'m + ' * 80}m, 1)": "longer than 300 characters",
    "x ~ Normal(m, 1)" + "\n" * 4000: "it can have 4,000",
    "".join(f"z{at} ~ Bernoulli(p);" for at in range(13)): "can have 12 variables",
    f"z ~ Categorical(w); x | z = {10**30} ~ Exp(a)": "one small whole number",
    HIDDEN + "x ~ Exp(a + z0 + z1 + z2 + z3); dose ~ Normal(z4 + z5 + z6 + z7 + z8, 1)": (
        "512 combinations of values; the most is 256"
    ),
    HIDDEN + f"x ~ Normal({'+'.join(f'm{at} * z{at}' for at in range(9))}, 1)": "most is 20,000",
}
REFUSED = HABITS | FAULTS | TOO_MUCH


@pytest.mark.parametrize("text", REFUSED, ids=lambda text: ascii(text[:40]))
def test_a_refusal_says_what_is_wrong(text):
    with pytest.raises(InputError, match=re.escape(REFUSED[text])):
        fit(ROWS, model=text, iterations=0)


def test_the_hidden_combinations_times_the_rows_are_limited():
    text = HIDDEN[: HIDDEN.index("z8")] + "x ~ Exp(a + z0 + z1 + z2 + z3 + z4 + z5 + z6 + z7)"
    with pytest.raises(InputError, match="would hold 25,600,000 numbers"):
        fit(np.arange(100_000.0), model=text, iterations=0)
