import shutil
from pathlib import Path

import pytest

from emstudio import InputError, fit
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import BUILT_IN
from tests.support import EXPECTED

FORMAT_1 = Path(__file__).parent / "format-1"


def test_a_format_1_folder_opens():
    expected = EXPECTED["five-rounds"]["trace"][1]["log_likelihood"]
    assert fit(FORMAT_1, iterations=1).log_likelihood == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 99", "needs a newer EM Studio"),
        ("format = 1", "", "format = 3"),
        ("[model]", "[model", "line 6"),
        ("family =", "famly =", r"key in \[model\] 'famly'"),
        ('"binomial"', "3", r"family in \[model\] must be text"),
        ("[0.6, 0.5]", "[1.6, 0.5]", "p of component 1 is 1.6"),
        ('"Coin B"', '"Coin A"', "2 different names"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, message):
    folder = shutil.copytree(FORMAT_1, tmp_path / "mine")
    description = folder / "scenario.toml"
    description.write_text(description.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        fit(folder)


def test_true_labels_must_match_the_column(tmp_path):
    folder = shutil.copytree(BUILT_IN / "graders", tmp_path / "mine")
    description = folder / "scenario.toml"
    text = description.read_text(encoding="utf-8")
    description.write_text(text.replace('labels = ["Alice"', 'labels = ["Al"'), encoding="utf-8")
    with pytest.raises(InputError, match="labels must list these, in any order: Alice, Bob"):
        fit(folder)


@pytest.mark.parametrize(
    ("version", "rows", "symbols"), [(2, 4, ("?", "a", "b")), (3, 5, ("a", "b"))]
)
def test_an_older_folder_reads_its_gaps_and_question_marks_as_it_did(
    tmp_path, version, rows, symbols
):
    (tmp_path / "data.csv").write_text("p,q\na,x\n?,y\nb,NA\nb,x\na,y\n")
    (tmp_path / "scenario.toml").write_text(f'format = {version}\n[model]\nfamily = "categorical"')
    sample = scenario_of(fit(tmp_path, k=1)).data.sample
    assert (sample.n, sample.symbols[0]) == (rows, symbols)
