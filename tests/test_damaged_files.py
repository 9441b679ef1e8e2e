"""Whatever is wrong with a file, the outcome is a result or an InputError."""

import json
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

import emstudio
from emstudio.explain.output import report
from emstudio.explain.teaching.lesson import prepare_lesson
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import BUILT_IN
from tests.support import LESSONS

SAMPLE = Path(__file__).parent / "scenarios" / "format-1-lesson.emstudio"
TRIES = 40
SCRAPS = [
    b"\x00",
    b"\xff\xfe",
    b"\xef\xbb\xbf",
    b'"',
    b"\r",
    b"\n\n",
    b";",
    b",",
    b"\t",
    b"-",
    b"e999",
]
SCRAPS += [b"nan", b"[", b"]", b"`", b"$", b"\\", b"=", b"9" * 400, "１２".encode()]
VALUES = ["0", "-1", "11", "1e308", "nan", "inf", "true", '""', '"end"', '"mean:1"', "2020-01-01"]
VALUES += ["[]", "[0, 0]", "[[1, 2], [3]]", '["a", 1]', '["a"]', "[1e-320, 1]", "{}", "{ a = 1 }"]
VALUES += ["[{}]", "9" * 30, "[[1, 0], [0, 1]]"]


def damaged(raw, rng):
    raw = bytearray(raw)
    for _ in range(rng.choice([1, 1, 2, 8])):
        at, length = rng.randrange(len(raw) + 1), rng.choice([1, 1, 5, 50, 10**6])
        raw[at : at + rng.choice([0, 1, length])] = rng.choice(
            [b"", rng.choice(SCRAPS), rng.randbytes(3), raw[: min(length, 200)]]
        )
    return bytes(raw)


def with_a_wrong_value(text, rng):
    line = rng.choice([*re.finditer(r"^(\w+) = (?!''').*$", text, re.MULTILINE)])
    wrong = rng.choice([f"{line[1]} = {rng.choice(VALUES)}"] * 5 + [""])
    return text[: line.start()] + wrong + text[line.end() :]


def use(path):
    """Returns whether it could be used."""
    steps = iter(range(3000))

    def patience(_):
        if next(steps, None) is None:
            raise emstudio.InputError("The user has cancelled it.")

    with suppress(emstudio.InputError):
        run = emstudio.fit(path, iterations=2)
        json.dumps(report.as_json(run, True, False), allow_nan=False)
        if lesson := scenario_of(run).lesson:
            prepare_lesson(lesson, patience)
        return True
    return False


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".ods", ".emstudio"])
@pytest.mark.parametrize("seed", range(4))
def test_damaged_bytes(tmp_path, suffix, seed):
    rng, path = random.Random(seed), tmp_path / f"data{suffix}"
    table = pd.DataFrame({"x": [rng.gauss(5, 2) for _ in range(20)], "who": ["a", "b"] * 10})
    if suffix == ".emstudio":
        path.write_bytes(SAMPLE.read_bytes())
    else:
        (table.to_csv if suffix == ".csv" else table.to_excel)(path, index=False)
    whole = path.read_bytes()
    assert use(path)
    outcomes = []
    for _ in range(TRIES):
        if suffix == ".csv" or rng.random() < 0.3:
            path.write_bytes(damaged(whole, rng))
        else:  # within the archive, so that its checksums hold
            path.write_bytes(whole)
            with zipfile.ZipFile(path) as archive:
                members = {name: archive.read(name) for name in archive.namelist()}
            victim = rng.choice([it for it in members if re.search("sheet|content|csv|toml", it)])
            with zipfile.ZipFile(path, "w") as archive:
                for name, raw in members.items():
                    archive.writestr(name, damaged(raw, rng) if name == victim else raw)
        outcomes.append(use(path))
    assert not all(outcomes)


@pytest.mark.parametrize("name", LESSONS)
def test_wrong_values_in_a_scenario(tmp_path, name):
    rng, text = random.Random(name), (BUILT_IN / name / "scenario.toml").read_text("utf-8")
    head, *pages = text.split("[[lesson.page]]")
    rows = (BUILT_IN / name / "data.csv").read_bytes()[:3000]
    outcomes = []
    for _ in range(TRIES):
        short = "[[lesson.page]]".join([head, rng.choice(pages)])
        (tmp_path / "scenario.toml").write_text(with_a_wrong_value(short, rng), "utf-8")
        (tmp_path / "data.csv").write_bytes(damaged(rows, rng) if rng.random() < 0.2 else rows)
        outcomes.append(use(tmp_path))
    assert not all(outcomes)
