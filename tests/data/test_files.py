"""Each form of a file must give exactly the fit of its numbers."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt
from openpyxl import Workbook

from emstudio import InputError, fit
from emstudio.data import reading, text
from emstudio.data.files import read_table
from emstudio.data.reading import Reading
from emstudio.data.suggestion import suggest
from emstudio.explain.core.notes import data_notes
from emstudio.scenarios.scenario import scenario_of
from tests.support import EXPECTED

VALUES = [1.5, -2.25, 2.0, 1234.5, 980.125, 1011.0, 7.75]
CELLS = ["1.5", "-2.25", "2", "1234.5", "980.125", "1011", "7.75"]
COMMAS = [cell.replace(".", ",") for cell in CELLS]
FRAME = pd.DataFrame({"x": VALUES, "who": list("abcabca")})


def lines(header, cells=CELLS, form="{}"):
    return header + "".join(form.format(cell, row=row) + "\n" for row, cell in enumerate(cells, 1))


def saved_text(**options):
    np.savetxt(out := io.StringIO(), np.column_stack([np.ones(7), VALUES]), **options)
    return out.getvalue()


CLEAN = lines("x,who\n", form="{},Zoë")
FORMS = {
    "one column": lines("x\n"),
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "shift-jis": lines("x,名前\n", form="{},太郎").encode("shift_jis"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": lines("  x    who\n", form="{:>9}   a"),
    "single spaces": lines("x who\n", form="{} a"),
    "decimal commas": lines("x;who\n", COMMAS, "{};a"),
    "decimal commas in one column": lines("x\n", COMMAS),
    "decimal commas under a name with a comma": lines("x, in cm\n", COMMAS),
    "decimal commas with no header": lines("", COMMAS),
    "decimal commas in quotes": lines("x,who\n", COMMAS, '"{}",a'),
    "decimal commas and spaces": lines("x who\n", COMMAS, "{} a"),
    "thousands commas": lines("x,who\n", [f"{x:,}" for x in VALUES], '"{}",a'),
    "thousands commas in one column": lines("x\n", [f"{x:,}" for x in VALUES]),
    "thousands points": lines(
        "x\n", [f"{x:_}".replace(".", ",").replace("_", ".") for x in VALUES]
    ),
    "thousands spaces": lines(
        "x\n", [f"{x:_}".replace(".", ",").replace("_", " ") for x in VALUES]
    ),
    "thousands apostrophes": lines("x\n", [f"{x:_}".replace("_", "'") for x in VALUES]),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title": 'Pipes of 2", March 2024\n\nBy the lab\n' + CLEAN,
    "title over one column": lines("Results, week 3\nx\n"),
    "title and no header": lines("My results\n", form="a,b,{}"),
    "details": lines("Year,2024\nRun,7\n\nwho,x\n", form="a,{}"),
    "comments": "# one\n# two, three\n" + CLEAN + "# the end\n",
    "units": lines("x,who\n(cm),-\n", form="{},a"),
    "no header": lines(""),
    "blank rows": lines("\n\nx,who\n,\n", form="{},a\n  \n,\n"),
    "stray spaces and quotes": lines(' "x" , who \n', form=' "{}" , a '),
    "single quotes": lines("'x'\n", form="'{}'"),
    "a line end in a cell": lines("x,who\n", form='{},"a\nb"'),
    "trailing separators": lines("x,\n", form="{},"),
    "short rows": lines("x,who\n"),
    "unicode minus": CLEAN.replace("-", "−"),
    "R's write.csv": lines('"","x"\n', form='"{row}",{}'),
    "R's write.csv2": lines('"";"x"\n', COMMAS, '"{row}";{}'),
    "R's write.table": lines('"x"\n', form='"{row}" {}'),
    "R's write.table with commas": lines('"x"\n', form='"{row}",{}'),
    "an unnamed column of remarks": lines("x,y\n", form="{},a,ok"),
    "sep line over one column": lines("sep=,\nx\n", COMMAS),
    "labels with #": lines("who,x\n", form="#{row},{}"),
    "a title that ends in a number": lines("Run,12\nwho,x\n", form="a,{}"),
    "the first value missing": lines("who,x\nb,\n", form="a,{}"),
    "a title with a comma over an index": "Lab 3, group 2\n" + FRAME[["x"]].to_csv(),
    "bare units": lines("who,x\n,cm\n", form="a,{}"),
    "a named list": "Heights\n" + ", ".join(CELLS),
    "pandas' index": FRAME.to_csv(),
    "pandas' unnamed column": pd.DataFrame(VALUES).to_csv(),
    "a list on one line": " ".join(CELLS),
    "a list with commas": ", ".join(CELLS),
    "a list with bare commas": ",".join(CELLS),
    "a list with decimal commas": "; ".join(COMMAS),
    "a wrapped list": " ".join(CELLS[:4]) + "\n" + " ".join(CELLS[4:]),
    "missing cells": lines("x,y\nNA,a\n", form="{},") + ",b\nNaN,c\n#N/A,d\n",
}


def fitted(tmp_path, content, **options):
    path = tmp_path / "data.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return fit(path, iterations=3, **options)


def assert_same_fit(run, values=VALUES):
    assert run.log_likelihood == fit(values, iterations=3).log_likelihood


@pytest.mark.parametrize("chunk", [text.CHUNK, 9])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_fit(tmp_path, monkeypatch, form, chunk):
    monkeypatch.setattr(text, "CHUNK", chunk)
    assert_same_fit(fitted(tmp_path, FORMS[form]))


def test_blank_rows_are_not_counted_as_skipped(tmp_path):
    assert scenario_of(fitted(tmp_path, FORMS["blank rows"])).data.skipped_rows == 0


def test_names_match_in_any_case_and_in_a_comment(tmp_path):
    assert_same_fit(fitted(tmp_path, saved_text(header="one Größe"), column="GRÖSSE"))


def test_an_encoding_can_be_given(tmp_path):
    content = lines("délka č,n\n", form="{},1").encode("cp1250")
    assert_same_fit(fitted(tmp_path, content, column="délka č", encoding="cp1250"))


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("missing cells", "Skipped 4 rows"),
        ("title", "Passed over lines 1, 3"),
        ("windows-1252", "not UTF-8"),
        ("decimal commas", "decimal marks"),
        ("a wrapped list", "one list"),
        ("title and no header", "for data, and not for column names"),
    ],
)
def test_nothing_is_dropped_or_guessed_in_silence(tmp_path, form, note):
    assert note in " ".join(data_notes(scenario_of(fitted(tmp_path, FORMS[form]))))


@pytest.mark.parametrize(
    ("content", "answers"),
    [
        ("x\n1,234\n2,500\n987\n", {"point": [1234, 2500, 987], "comma": [1.234, 2.5, 987]}),
        (
            "x;y\n1.234;a\n2.500;b\n987;c\n",
            {"point": [1.234, 2.5, 987], "comma": [1234, 2500, 987]},
        ),
        ("1,5\n2,25\n7,5\n", {"comma": [1.5, 2.25, 7.5]}),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(tmp_path, content, answers):
    with pytest.raises(InputError, match="--decimal comma"):
        fitted(tmp_path, content)
    for decimal, values in answers.items():
        assert_same_fit(fitted(tmp_path, content, decimal=decimal), values)


def test_whole_numbers_under_two_names_are_two_columns(tmp_path):
    assert_same_fit(fitted(tmp_path, "a,b\n1,5\n2,25\n7,6\n", column="b"), [5, 25, 6])


def test_rounds_of_flips_are_a_binomial_mixture(tmp_path):
    rounds = (
        "Five rounds\nHTTTHHTHTH\nH H H H T H H H H "
        "H\n\nhthhhhhthh\nH,T,H,T,T,T,H,H,T,T\nTHHHTHHHTH"
    )
    run = fitted(tmp_path, rounds, start={"p": [0.6, 0.5]}, fix="weight")
    run.seek(2)
    assert scenario_of(run).data.skipped_rows == 0
    assert run.log_likelihood == pytest.approx(
        EXPECTED["five-rounds"]["trace"][1]["log_likelihood"]
    )


def write_xls(path):
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for row, value in enumerate(["x", *VALUES]):
        sheet.write(row + 2, 1, value)
    book.save(path)


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_spreadsheets_give_the_clean_fit(tmp_path, suffix):
    path = tmp_path / f"data.{suffix}"
    write_xls(path) if suffix == "xls" else FRAME.to_excel(path, startrow=1)
    assert_same_fit(fit(path, iterations=3))


def test_a_sheet_is_chosen_and_its_rows_are_named(tmp_path):
    book = Workbook()
    book.active.append(["Only notes"])
    for title, cells in {
        "First": [1, 2, "oops", 4],
        "Second": [*VALUES[:-1], "7,75", "#N/A"],
    }.items():
        sheet = book.create_sheet(title)
        for row, cell in enumerate(["x", *cells], 3):
            sheet.cell(row, 2, cell)
    book.save(path := tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="--sheet Second"):
        fit(path)
    with pytest.raises(InputError, match="Line 6, column 'x': 'oops'"):
        fit(path, sheet="First")
    assert_same_fit(fit(path, sheet="second", iterations=3))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("x\n", {}, "no rows"),
        ("a,b\n1,2\n3,5\n", {}, "'a', 'b'. Pick one with --column"),
        ("a,b\n1,2\n3,5\n", {"column": "c"}, "no column 'c'"),
        ("x\n1\n2\n3o\n4\n", {}, "Line 4, column 'x': '3o' is not a number"),
        ("x\n1o\n2\n3\n4\n", {}, "Line 2, column 'x': '1o'"),
        ("x\n1.5\n2.5\n3,5\n4.5\n", {}, "Line 4.*decimal point"),
        ("a,b\n1.5,2\n3,4,5\n6.5,7\n8,9\n", {"column": "a"}, "Line 3 has 3 cells"),
        ("a b\n1 2\n3\n4 5\n6 7\n", {"column": "a"}, "Line 3 has 1 cells"),
        ('x,y\n1,"a\n' + "2,b\n" * 30, {}, "Line 2 opens a quotation mark"),
        ("x,y\n1,5,2\n3,6,4\n5,7,7\n", {"column": "x"}, "names 2 columns, but the rows have 3"),
        ("who,x\na,-\nb,3\nc,1\nd,2\n", {}, "Line 2, column 'x': '-'"),
        ("x\n1\ntrue\n2\n3\n", {}, "Line 3"),
        ("x\n1\ninf\n2\n", {}, "Line 3 has inf"),
        ("x\n4\n4\n", {}, "Every value is 4"),
        ("x\n1\n2\n1\n", {"k": 3}, "only 2 different values"),
        ("x\n1\n0\n2\n", {"family": "gamma"}, "Line 3 has 0, but the gamma"),
        ("x\n1\n-1\n2\n", {"log": True}, "Line 3 has -1, but a logarithm"),
        ("x\n1\n11\n", {"family": "binomial", "trials": 10}, "Line 3 has 11 out of 10"),
        ("x\n1\n2.5\n", {"family": "poisson"}, "Line 3 has 2.5"),
        ("x\n1\n2\n", {"family": "binomial"}, "needs --trials"),
        ("HTH\nHXH\nTTH\n", {}, "Line 2 is not a round"),
        ("who\nAl\nBo\n", {}, "No column holds numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), {}, "not a text file"),
        (b"PK\x03\x04broken", {}, "damaged"),
        (b"\xd0\xcf\x11\xe0broken", {}, "not a spreadsheet"),
        ("a," * 10_001 + "\n" + "1," * 10_001, {}, "10,000 columns"),
    ],
    ids=lambda it: repr(it)[:30],
)
def test_a_bad_file_is_refused_with_the_cause_and_the_place(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        fitted(tmp_path, content, **options)


def test_the_limits_on_rows_and_on_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MOST_ROWS", 6)
    with pytest.raises(InputError, match="10 million rows"):
        fitted(tmp_path, CLEAN)
    monkeypatch.setattr(reading, "MOST_BYTES", 10_000)
    for name in ("big.xlsx", "big.emstudio"):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("data.csv", "1\n" * 10_000)
        with pytest.raises(InputError, match="1 GB"):
            fit(tmp_path / name)


def test_a_row_with_only_an_error_cell_is_not_dropped_in_silence(tmp_path):
    book = Workbook()
    for row in (["who", "x"], ["a", 1.5], [None, "#N/A"], ["b", 2], ["c", 7]):
        book.active.append(row)
    book.save(path := tmp_path / "errors.xlsx")
    assert "1 blank line" in " ".join(data_notes(scenario_of(fit(path, iterations=0))))


def test_a_stray_cell_far_away_is_refused_before_it_takes_all_memory(tmp_path):
    book = Workbook()
    book.active["A1"], book.active["ZZ1000000"] = 1, 2
    book.save(path := tmp_path / "stray.xlsx")
    with pytest.raises(InputError, match="stray cell"):
        fit(path)


def test_the_log_transform(tmp_path):
    assert_same_fit(fitted(tmp_path, "x\n1\n5\n70\n200\n", log=True), np.log([1, 5, 70, 200]))


@pytest.mark.parametrize(
    ("content", "family"),
    [
        ("heads,flips\n3,10\n8,10\n", "binomial"),
        ("x\n0\n1\n4\n2\n", "poisson"),
        ("x\n0\n1\n1\n0\n", "categorical"),
        ("x\n.2\n.5\n.4\n.3\n.6\n9\n", "gamma"),
        ("x\n54\n80\n79\n60\n", "gaussian"),
    ],
)
def test_a_family_is_suggested(tmp_path, content, family):
    (path := tmp_path / "data.csv").write_text(content)
    table = read_table(path, Reading())
    assert suggest(table, table.columns[0]).family == family


def test_damaged_text_gives_a_fit_or_our_own_message(tmp_path):
    rng, outcomes = np.random.default_rng(0), set()
    sources = [it.encode() if isinstance(it, str) else it for it in FORMS.values()]
    for _ in range(1500):
        raw = bytearray(sources[rng.integers(len(sources))])
        for at in rng.integers(len(raw), size=rng.integers(1, 5)):
            raw[at : at + rng.integers(4)] = rng.choice(
                list(b'\n\n,;\t "#.-e1H\xff'), rng.integers(3)
            ).tolist()
        try:
            outcomes.add(np.isfinite(fitted(tmp_path, bytes(raw)).log_likelihood))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
