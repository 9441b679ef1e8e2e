import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax

from emstudio import InputError, fit
from emstudio.cli import main
from emstudio.scenarios import storage
from emstudio.scenarios.scenario import Labels, Noun, ScenarioRun, Words, scenario_of
from emstudio.scenarios.storage import read_scenario, save_scenario
from tests.support import EXAMPLES, EXPECTED, PARAMETERS, joint_for, random_problem

HERE = Path(__file__).parent
TEXTS = ["Al", "=1+1", "NA", ' "quoted", \n', "1,5", "Zoë 太郎", "-2", "#", "<b>", "a\\b\x7f"]


def essence(scenario):
    data = scenario.data
    arrays = [data.sample.values, data.sample.trials, data.sample.counts]
    arrays += [*scenario.start.values(), *(scenario.truth or {}).values()]
    labels = data.labels and (data.labels.names, data.labels.codes.tolist())
    others = "title summary credit declared settings k pins rule guard hard words view position"
    run = ScenarioRun(scenario)
    run.seek(scenario.position)
    return (
        [None if array is None else array.tobytes() for array in arrays],
        (labels, data.skipped_rows, run.log_likelihood),
        [getattr(scenario, name) for name in others.split()],
    )


def round_trip(scenario, folder):
    save_scenario(scenario, path := folder / "saved.emstudio")
    assert essence(read_scenario(path)) == essence(scenario)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_built_in_scenario_survives_saving(tmp_path, name):
    round_trip(scenario_of(fit(name, iterations=0)), tmp_path)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("family", PARAMETERS)
def test_saved_files_round_trip_bit_for_bit(tmp_path, family, seed):
    rng = np.random.default_rng(seed)
    x, model = random_problem(family, seed)
    x = np.append(np.nan, x[1:])
    if family == "gaussian" and seed % 2:
        x, model = x * 10.0 ** rng.integers(-60, 60), {"covariance": "tied"}
    counts = rng.integers(0, 9, len(x)) if seed % 3 == 0 else None
    run = fit(x, **model, counts=counts, hard=seed % 5 == 0, tol=rng.random(), iterations=seed % 4)
    scenario, texts = scenario_of(run), rng.permutation(TEXTS).tolist()
    k, rows = scenario.k, len(scenario.data.sample)
    labels = Labels(tuple(texts[:k]), np.append(0, rng.integers(-1, k, rows - 1)))
    scenario = replace(
        scenario,
        start=run.parameters,
        data=replace(scenario.data, labels=labels, columns=(texts[0],)),
        truth=scenario.start if seed % 2 else None,
        words=Words(texts[1], Noun(*texts[2:4]), Noun(*texts[4:6]), tuple(texts[-k:])),
        title=texts[6],
        summary=texts[7],
        view="bound",
        position=seed,
    )
    round_trip(scenario, tmp_path)


def test_the_saved_sample_of_format_1_opens_whole():
    scenario = read_scenario(HERE / "format-1.emstudio")
    assert (scenario.position, scenario.view, scenario.names) == (
        3,
        "worksheet",
        ("Coin A", "Coin B"),
    )
    assert (scenario.truth["p"].tolist(), scenario.pins) == (
        [0.8, 0.3],
        {("weight", 0), ("weight", 1)},
    )
    expected = EXPECTED["two-coins"]["trace"][1]["log_likelihood"]
    assert fit(HERE / "format-1.emstudio", iterations=1).log_likelihood == pytest.approx(expected)


def test_a_save_that_fails_half_way_leaves_the_old_file_whole(tmp_path, monkeypatch):
    save_scenario(scenario_of(fit("two-coins")), path := tmp_path / "mine.emstudio")
    before = path.read_bytes()

    def fill_the_disk(file, *_):
        file.write(b"1.5\n" * 100_000)
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(storage, "write_columns", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        save_scenario(scenario_of(fit("graders")), path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_a_folder_zipped_by_hand_opens_and_nothing_is_unpacked(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "mine.emstudio", "w") as archive:
        for file in (HERE / "format-1").iterdir():
            archive.write(file, f"mine/{file.name}")
        archive.writestr("../escaped.txt", "x")
    assert fit(path).status == "converged"
    assert list(tmp_path.iterdir()) == [path]
    assert not (tmp_path.parent / "escaped.txt").exists()


def test_a_newer_file_says_so(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "new.emstudio", "w") as archive:
        archive.writestr("scenario.toml", "format = 4\nunheard_of = 1")
    with pytest.raises(InputError, match="needs a newer EM Studio"):
        fit(path)


def test_a_damaged_file_opens_unharmed_or_gets_our_own_message(tmp_path):
    whole, rng, refused = (HERE / "format-1.emstudio").read_bytes(), np.random.default_rng(0), 0
    expected = essence(read_scenario(HERE / "format-1.emstudio"))
    for _ in range(400):
        raw = bytearray(whole[: len(whole) if rng.random() < 0.8 else rng.integers(1, len(whole))])
        raw[rng.integers(len(raw))] = rng.integers(256)
        (path := tmp_path / "hurt.emstudio").write_bytes(raw)
        try:
            assert essence(read_scenario(path)) == expected
        except InputError:
            refused += 1
    assert refused > 200


def test_export_saves_the_model_the_position_and_the_view(tmp_path):
    path = tmp_path / "out.emstudio"
    assert (
        main(
            [
                "export",
                "graders",
                "--fix",
                "sd:1",
                "--position",
                "7",
                "--view",
                "bound",
                "-o",
                str(path),
            ]
        )
        == 0
    )
    scenario = read_scenario(path)
    assert (scenario.position, scenario.view, scenario.pins) == (7, "bound", {("sd", 0)})


def test_exported_csv_has_final_responsibilities_and_no_formulas(tmp_path):
    source, path = tmp_path / "in.csv", tmp_path / "out.csv"
    source.write_text("@x,who\n-1.5,=cmd\n0,+a\n1,-b\n8,@c\n9.25,Zoë\n", encoding="utf-8")
    assert (
        main(["export", str(source), "--truth", "who", "--iterations", "1", "-o", str(path)]) == 0
    )
    table, run = pd.read_csv(path), fit(source, iterations=1)
    assert table["'@x"].tolist() == [-1.5, 0, 1, 8, 9.25]
    assert table["who"].tolist() == ["'=cmd", "'+a", "'-b", "'@c", "Zoë"]
    np.testing.assert_allclose(table.iloc[:, 2:-1], softmax(joint_for(run, run.parameters), axis=1))
    assert main(["export", str(source), "-o", str(source)]) == 2
