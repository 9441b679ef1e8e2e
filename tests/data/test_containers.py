"""Packed files, hidden sheets, other programs' files, and a rename that fails."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import Workbook

from emstudio import InputError
from emstudio.data import files, reading, replacing
from emstudio.data.reading import Reading

CSV = b"x\n1.5\n2\n7\n"


def zipped(**members):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def written_by(write):
    write(out := io.BytesIO())
    return out.getvalue()


def workbook(*states):
    book = Workbook()
    book.active.append(["Only notes"])
    for at, state in enumerate(states):
        sheet = book.create_sheet(state)
        sheet.sheet_state = state
        for cell in ("x", 1.5, 2, 7 + at):
            sheet.append([cell])
    return written_by(book.save)


@pytest.fixture
def read(tmp_path):
    def numbers(raw, name="data", **options):
        (path := tmp_path / name).write_bytes(raw)
        return files.read_table(path, Reading(**options)).column("x").numbers.tolist()

    return numbers


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda raw: zipped(**{"a/b.txt": raw, "__MACOSX/a/._b.txt": "?", "a/.DS_Store": "?"}),
        lambda raw: zipped(**{"b.csv": raw, "README.txt": "About it"}),
        lambda _: zipped(**{"b.xlsx": workbook("visible")}),
    ],
)
def test_one_packed_table_is_read(read, pack):
    assert read(pack(CSV)) == [1.5, 2, 7]


def test_the_limit_holds_for_what_is_unpacked(read, monkeypatch):
    monkeypatch.setattr(reading, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="1 GB"):
        read(gzip.compress(CSV * 1000))


def test_a_hidden_sheet_is_read_only_by_name(read):
    raw = workbook("visible", "hidden", "veryHidden")
    assert read(raw) == [1.5, 2, 7]
    assert read(raw, sheet="hidden") == [1.5, 2, 8]
    with pytest.raises(InputError, match="'hidden' is hidden: name it with --sheet"):
        read(workbook("hidden"))


@pytest.mark.parametrize(
    ("name", "raw", "message"),
    [
        ("a.zip", zipped(**{"a.csv": CSV, "b.csv": CSV}), "2 files, such as 'a.csv', 'b.csv'"),
        ("a.zip", zipped(), "empty"),
        ("a.gz", gzip.compress(CSV)[:-9], "damaged"),
        ("a.rds", gzip.compress(b"X\n\0\0\0\3"), r'write.csv\(readRDS\("a.rds"\)'),
        ("a.RData", lzma.compress(b"RDX3\nX\n\0\0\0\3"), r'for \(name in load\("a.RData'),
        ("a.sav", b"$FL2@(#) IBM SPSS", "SAVE TRANSLATE"),
        ("a", written_by(pd.DataFrame({"x": [1]}).to_stata), "export delimited"),
        ("a", b"MATLAB 7.3 MAT-file", "writematrix"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_says_what_to_do(read, name, raw, message):
    with pytest.raises(InputError, match=message):
        read(raw, name)


def test_text_is_read_whatever_its_name(read):
    assert read(CSV, "a.dta") == read(CSV.decode().encode("utf-16"), "a.mat") == [1.5, 2, 7]


def test_a_failed_rename_is_tried_again_for_a_moment(tmp_path, monkeypatch):
    rename, failures = Path.replace, [2]

    def held(draft, target):
        failures[0] -= 1
        if failures[0] >= 0:
            raise PermissionError(13, "Access is denied")
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(replacing, "RENAME_WAITS", (0, 0, 0))
    with replacing.replacing(path := tmp_path / "mine") as file:
        file.write(b"first")
    failures[0] = 99
    with pytest.raises(InputError, match="Access is denied"), replacing.replacing(path) as file:
        file.write(b"second")
    assert [own.read_bytes() for own in tmp_path.iterdir()] == [b"first"]
