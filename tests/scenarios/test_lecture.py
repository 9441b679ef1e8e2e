"""A lecture holds all that it needs, and reaches nothing outside itself."""

import io
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import stats

from emstudio import InputError, fit
from emstudio.explain.kinds.mixture import rounds
from emstudio.explain.teaching.exhibits import Code
from emstudio.explain.teaching.lesson import Preparation, prepare_lesson
from emstudio.explain.text.markup import formulas_in
from emstudio.models.parameters import quietly
from emstudio.scenarios import pictures, storage
from emstudio.scenarios.configuring import with_options
from emstudio.scenarios.draft import Draft
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import load
from emstudio.scenarios.storage import read_scenario, save_scenario


def picture(size=(8, 4), form="PNG", **more):
    Image.new("RGB", size, "red").save(file := io.BytesIO(), form, **more)
    return file.getvalue()


def lecture(folder, *pages):
    folder.mkdir(exist_ok=True)
    tables = "".join(f"[[lesson.page]]\ntitle = 'T'\n{page}\n" for page in pages)
    (folder / "scenario.toml").write_text(f"format = 2\n{tables}", encoding="utf-8")
    return folder


def stops_of(path):
    return prepare_lesson(read_scenario(path).lesson, quietly)


def test_the_saved_sample_opens_whole():
    coins, answer, geyser = stops_of(Path(__file__).with_name("saved-lecture.emstudio"))
    heads = np.array([5, 9, 8, 4, 7])
    a, b = stats.binom.pmf(heads, 10, 0.7), stats.binom.pmf(heads, 10, 0.5)
    assert f"{np.average(heads / 10, weights=a / (a + b)):.4f}" in answer.answer
    assert [option.is_right for option in coins.options] == [True, False]
    assert (coins.notes, coins.text) == ("Wait.", "See [this](https://example.org).")
    assert geyser.snapshot.chart.columns == (1, 0)
    assert pictures.decoded(geyser.exhibits[0].raw).size == (8, 4)
    assert geyser.exhibits[1] == Code(("r = w * f",))


def test_a_saved_lecture_does_not_change_with_a_built_in(tmp_path, monkeypatch):
    folder = lecture(tmp_path / "a", "scenario = 'five-rounds'\ntext = '`p[1] | 1` `x[2]`'")
    save_scenario(read_scenario(folder), saved := tmp_path / "a.emstudio")
    shutil.copytree(storage.BUILT_IN / "two-coins", tmp_path / "later" / "five-rounds")
    monkeypatch.setattr(storage, "BUILT_IN", tmp_path / "later")
    assert (stops_of(saved)[0].text, stops_of(folder)[0].text) == ("0.6 9", "0.6 0")
    assert "data.csv" not in zipfile.ZipFile(saved).namelist()


def test_an_edit_that_is_saved_over_a_lecture_keeps_the_lecture(tmp_path):
    opened = read_scenario(lecture(tmp_path / "a", "scenario = 'five-rounds'\ntext = '`p[1] | 1`'"))
    save_scenario(with_options(opened, Options(k=3)), saved := tmp_path / "a.emstudio")
    assert (read_scenario(saved).k, stops_of(saved)[0].text) == (3, "0.6")


@pytest.mark.parametrize("name", ["../outside", "{outside}", "link", "a\\..\\..\\outside", ""])
def test_a_page_reaches_no_scenario_outside_its_lecture(tmp_path, name):
    outside = shutil.copytree(storage.BUILT_IN / "graders", tmp_path / "outside")
    folder = lecture(tmp_path / "a", f"scenario = '{name.format(outside=outside)}'")
    if name == "link":
        try:
            (folder / "link").symlink_to(outside)
        except OSError:
            pytest.skip("This system lets no user make links.")
    with pytest.raises(InputError, match="Lesson page 1: Unknown scenario"):
        read_scenario(folder)


def test_a_page_with_no_scenario_is_named(tmp_path):
    with pytest.raises(InputError, match="Lesson page 2: It must name a scenario"):
        read_scenario(lecture(tmp_path / "a", "scenario = 'graders'", "text = 'a'"))


@pytest.mark.parametrize(
    ("raw", "said"),
    [
        (lambda: picture((4097, 1)), "at most 4,096 pixels"),
        (lambda: picture() + bytes(5_000_000), "at most 5 MB"),
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "no PNG or JPEG"),
        (lambda: picture(form="GIF"), "no PNG or JPEG"),
        (lambda: picture((400, 400), "JPEG")[:900], "damaged"),
    ],
)
def test_a_picture_beyond_the_limits_is_refused_by_name(tmp_path, raw, said):
    folder = lecture(tmp_path / "a", "scenario = 'graders'\ntext = '![](pictures/a.png)'")
    (folder / "pictures").mkdir()
    (folder / "pictures" / "a.png").write_bytes(raw())
    with pytest.raises(InputError, match=f"pictures/a.png: .*{said}"):
        stops_of(folder)


def test_an_added_photo_is_turned_upright_shrunk_and_loses_its_camera_data():
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x010F: "Secret camera"})
    raw, ending = pictures.fit_to_carry(picture((4800, 2400), "JPEG", exif=exif))
    assert (Image.open(io.BytesIO(raw)).size, ending) == ((960, 1920), ".jpg")
    assert b"Secret" not in raw


def test_code_is_neither_run_nor_filled_in(tmp_path):
    text = "text = '''A\n```sh\necho `p[9]` $HOME [a](b)\n```\nB'''"
    (stop,) = stops_of(lecture(tmp_path / "a", f"scenario = 'graders'\n{text}"))
    assert (stop.text.split(), stop.exhibits) == (
        ["A", "B"],
        (Code(("echo `p[9]` $HOME [a](b)",)),),
    )


@pytest.mark.parametrize("gaps", [False, True])
def test_a_page_shows_the_column_that_its_plot_names(gaps):
    values = np.random.default_rng(0).normal(size=(60, 4))
    values[:5, 1] = np.nan if gaps else 0
    scenario = scenario_of(
        fit(values, iterations=0, family="incomplete-gaussian" if gaps else None)
    )
    page = {"title": "T", "view": "landscape", "plot": ["mean:4" if gaps else "mean:2:4"]}
    (stop,) = prepare_lesson(Draft().with_page(0, scenario, page).lesson, quietly)
    assert stop.snapshot.chart.columns == (0, 3)
    assert stop.plotted[0] == ("mean", 3 if gaps else 7)
    assert stop.plotted[0] in stop.snapshot.layout.slots


def test_edits_of_one_scenario_share_its_data_and_come_back_exactly(tmp_path):
    base, draft = load("old-faithful", Options()), Draft()
    changes = [
        {},
        {"k": 3},
        {"covariance": "tied"},
        {"fix": ["mean:1"]},
        {"hard": True},
        {"tol": 1},
    ]
    wanted = [with_options(base, Options(**each)) for each in changes]
    for at, scenario in enumerate(wanted):
        draft = draft.with_page(at, scenario, {"title": "T", "position": 6})
    save_scenario(draft.lesson.opening, tmp_path / "a.emstudio")
    for stop, each in zip(stops_of(tmp_path / "a.emstudio"), changes, strict=True):
        expected = fit("old-faithful", iterations=3, **each)
        assert stop.snapshot.state.log_likelihood == pytest.approx(
            expected.log_likelihood, rel=1e-12
        )
    assert len(draft.lesson.packed) <= 3


@pytest.mark.parametrize("name", ["known-components", "identical-start", "linkage", "casino"])
def test_a_copied_lesson_says_the_same_after_saving(tmp_path, name):
    lesson = load(name, Options()).lesson
    save_scenario(Draft.of(lesson).lesson.opening, tmp_path / "a.emstudio")
    copies, originals = stops_of(tmp_path / "a.emstudio"), prepare_lesson(lesson, quietly)
    assert [(it.text, it.answer) for it in copies] == [(it.text, it.answer) for it in originals]


def test_typing_on_one_page_works_out_no_other_again():
    draft, preparation = Draft.of(load("five-rounds", Options()).lesson), Preparation()
    before, _ = preparation.prepare(draft.lesson, quietly, is_draft=True)
    draft = replace(draft.changed(0, {"text": "New"}), title="Other")
    after, _ = preparation.prepare(draft.lesson, quietly, is_draft=True)
    kept = [old.snapshot is new.snapshot for old, new in zip(before, after, strict=True)]
    assert kept == [stop.number > 1 for stop in after]


@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        ("A ride is $2 and a pass $30.", []),
        ("From $2x$ to $3$, and $1 - p$.", ["2x", "3", "1 - p"]),
    ],
)
def test_prices_are_no_formula(tmp_path, text, formulas):
    (stop,) = stops_of(lecture(tmp_path / "a", f"scenario = 'graders'\ntext = '{text}'"))
    assert formulas_in(stop.text) == formulas


def test_a_rename_reaches_the_words_of_a_page_but_not_its_code():
    before = load("two-coins", Options())
    written = {
        "title": "Coin A wins",
        "text": "Coin A, Coin B, Coin Aged.\n```\nCoin A\n```",
        "choices": {"Coin A": {"when": True}, "No": {"when": False, "why": "Not Coin A."}},
    }
    after = replace(before, words=replace(before.words, names=("$1*", "Coin B")))
    (page,) = Draft().with_page(0, before, written).renamed(before, after).pages
    assert page.title == "$1* wins"
    assert page.text == "\\$1\\*, Coin B, Coin Aged.\n```\nCoin A\n```"
    assert [(it.words, it.why or "") for it in page.choices] == [
        (r"\$1\*", ""),
        ("No", r"Not \$1\*."),
    ]


def test_a_rename_reaches_the_hints_of_a_task():
    before = load("two-coins", Options())
    task = {"until": "ended", "run": "end", "done": "Good", "left": "Move Coin A"}
    written = {"title": "T", "task": {**task, "slips": {"p[1] < 0.5": "Coin A is low"}}}
    after = replace(before, words=replace(before.words, names=("Penny", "Coin B")))
    (page,) = Draft().with_page(0, before, written).renamed(before, after).pages
    assert (page.task.left, page.task.slips) == ("Move Penny", {"p[1] < 0.5": "Penny is low"})


def test_the_rounds_call_a_coin_by_the_letter_that_the_formulas_do():
    coins = load("two-coins", Options())
    renamed = replace(coins, words=replace(coins.words, names=("Bent penny", "Coin B")))
    assert rounds.wording(renamed).initials == ("P", "B")
