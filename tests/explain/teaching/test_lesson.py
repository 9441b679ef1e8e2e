import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import emstudio
from emstudio.cli import main
from emstudio.errors import InputError
from emstudio.explain.teaching.lesson import prepare_lesson
from emstudio.explain.text.arithmetic import Names, work_out
from emstudio.models.parameters import quietly
from emstudio.scenarios.options import Options
from emstudio.scenarios.sources import BUILT_IN, built_in, load
from tests.support import EXPECTED, with_lesson

SAMPLES = Path(__file__).parents[2] / "scenarios"


def tour(source):
    return prepare_lesson(load(source, Options()).lesson, quietly)


def said(tmp_path, text, keys=""):
    folder = with_lesson(tmp_path, f"title = 'T'\ntext = '''{text}'''\n{keys}")
    return tour(folder)[0].text


def test_numbers_are_those_of_the_published_run(tmp_path):
    text = "`r[2, 1] | 2` `total[1, 1] | 1` `after(p[1]) | 2` `at(20, p[2]) | 2` `r[3, 1] | %` `n`"
    assert said(tmp_path, text, "position = 1") == "0.80 21.3 0.71 0.52 73% 5"


def test_numbers_follow_the_page_s_own_start(tmp_path):
    joint = np.array([0.2, 0.8]) * stats.binom.pmf(9, 10, [0.7, 0.4])
    keys = "start = { weight = [0.2, 0.8], p = [0.7, 0.4] }\nselect = 2"
    assert said(tmp_path, "`r[selected, 1] | 6`", keys) == f"{joint[0] / joint.sum():.6f}"


def test_numbers_in_a_formula_are_tex_and_names_are_coloured(tmp_path):
    text = said(tmp_path, r"Coin A: $`-n * 400` = `weight[1] | %`$, \$`n`")
    assert text == r"[Coin&nbsp;A](#tint-0): $\text{−}2\,000 = 50\%$, \$5"


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ("text = '`q[1]`'", r"`q\[1\]`: Unknown name 'q'. Choose from: weight, p"),
        ("text = '`p[3]`'", r"Write p\[1 to 2\]"),
        ("text = '`p[1] +`'", "not well formed"),
        ("text = '`1 / 0`'", "no finite value"),
        ("text = '`9 ^ 9 ^ 9`'", "no finite value"),
        ("text = '`before(n)`'", "no position -1"),
        ("text = '`true(p[1])`'", "no true values"),
        ("text = '`__import__(1)`'", "Unknown function"),
        ("text = '`p.real`'", "only numbers, names"),
        ("text = 'a `n'", "no second one"),
        ("text = 'costs $5'", "no second one"),
        (r"text = '$\frak{1}{2} \nonsense$'", "not a known TeX command"),
        (r"text = '$\frac{1$'", "cannot be typeset"),
        ("text = 'a'\nselect = 6", "select: The row must be a whole number from 1 to 5"),
        ("text = 'a'\nview = 'bound'\nplot = ['weight:1']", "can plot only: p:1, p:2"),
        ("text = 'a'\ntruth = true", "true labels"),
        ("text = 'a'\ncompare = true", "compare needs"),
        ("text = 'a'\nstart = { p = [2, 0] }", "between 0 and 1"),
        ("text = 'a'\nanswer = 'b'\nchoices = { x = '1 > 2', y = '2 > 3' }", "in this run 0 do"),
        ("text = 'a'\nchoices = { x = '1', y = '0' }", "needs its answer"),
        ("text = 'a'\nveiw = 'fit'", "Unknown key 'veiw'"),
        ("text = 'a'\nposition = 'last'", "position"),
        (r'text = "$\theta$"', "lost a backslash"),
        ("text = '[x](#nothing)'", "Unknown link '#nothing'"),
        ("text = 4", "text must be text"),
    ],
)
def test_a_mistake_is_reported_by_page(tmp_path, page, message):
    folder = with_lesson(tmp_path, "title = 'T'\ntext = 'Fine'", f"title = 'T'\n{page}")
    with pytest.raises(InputError, match=f"Lesson page 2: .*{message}"):
        tour(folder)


def test_saving_from_the_command_line_lists_every_faulty_page(tmp_path, capsys):
    folder = with_lesson(tmp_path, *(f"title = 'T'\ntext = '`{it}`'" for it in ("a", "n", "b")))
    assert main(["export", str(folder), "-o", str(tmp_path / "out.emstudio")]) == 2
    assert re.findall(r"Lesson page (\d)", capsys.readouterr().err) == ["1", "3"]
    assert not (tmp_path / "out.emstudio").exists()


@pytest.mark.parametrize("changes", [[], ["-k", "3"], ["--start", '{"p": [0.9, 0.1]}']])
def test_a_saved_lesson_stays_about_its_own_scenario(tmp_path, changes):
    path = tmp_path / "saved.emstudio"
    assert main(["export", "five-rounds", *changes, "-o", str(path)]) == 0
    assert [it.text for it in tour(path)] == [it.text for it in tour("five-rounds")]
    assert len(emstudio.fit(path).parameters["p"]) == (3 if "-k" in changes else 2)


def test_the_saved_sample_with_a_lesson_opens():
    stops = tour(SAMPLES / "format-1-lesson.emstudio")
    first = EXPECTED["five-rounds"]["trace"][1]["parameters"]["p"][0]
    assert stops[-1].answer == "Rise"
    assert f"{first:.2f}" in stops[-1].text


def test_the_documented_example_works(tmp_path):
    page = (BUILT_IN.parent.parent / "docs" / "lessons.md").read_text(encoding="utf-8")
    shutil.copy(BUILT_IN / "five-rounds" / "data.csv", tmp_path)
    (tmp_path / "scenario.toml").write_text(page.split("```toml")[1].split("```")[0], "utf-8")
    assert [it.answer for it in tour(tmp_path)] == [None, None, "Rise"]


@pytest.mark.parametrize("name", [it.name for it in built_in()])
def test_no_built_in_page_has_a_decimal_written_into_its_text(name):
    lesson = tomllib.loads((BUILT_IN / name / "scenario.toml").read_text("utf-8"))["lesson"]
    words = " ".join(page["text"] + page.get("answer", "") for page in lesson["page"])
    assert not re.findall(r"\d\.\d", re.sub(r"`[^`]*`", "", words))


@pytest.mark.parametrize(
    ("text", "value"), [("2 + 3 × 4^2", 50), ("−sqrt(16) / 2", -2), ("1 < 2 < 2 or 3 == 3", 1)]
)
def test_arithmetic(text, value):
    assert work_out(text, Names()).value == value
