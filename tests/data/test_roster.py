import openpyxl
import pytest

from emstudio.data.roster import read_roster
from emstudio.errors import InputError

BOTH = ["Zoë Müller", "Bo Li"]
WITH_IDS = ["Zoë Müller (007)", "Bo Li (012)"]
TURNED = ["Müller, Zoë", "Li, Bo"]


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", told=None):
        (tmp_path / "class.csv").write_bytes(text.encode(encoding))
        return read_roster(tmp_path / "class.csv", told)

    return run


def labels(roster):
    return [student.label for student in roster.students]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Zoë Müller\nBo Li", BOTH),
        ("\r\n Student name \r\n\r\nZoe\u0308  Mu\u0308ller\r\n\u202eBo Li\r\n,\r\n", BOTH),
        ("Müller, Zoë\nLi,Bo\n", TURNED),
        ('Name\n"Müller, Zoë"\nLi, Bo\n', TURNED),
        ("Müller, Zoë\nBo Li\nLi, Bo\n", [TURNED[0], "Bo Li", TURNED[1]]),
        ("Last, First\nMüller, Zoë\nLi, Bo\n", BOTH),
        ("Given, Mary\nLi, Bo\n", ["Given, Mary", "Li, Bo"]),
        ("Name\nStudent\nBo Li\n", ["Student", "Bo Li"]),
        ("Class list\nName\nZoë Müller\nBo Li\n", BOTH),
        ("ID,Last name,First name,E-mail\n007,Müller,Zoë,z@x.org\n012,Li,Bo,b@x.org", WITH_IDS),
        ("sep=;\nMatrikelnummer;Name;Vorname\n007;Müller;Zoë\n012;Li;Bo\n", WITH_IDS),
        ("007\tZoë\tMüller\tz@x.org\n012\tBo\tLi\tb@x.org\n", WITH_IDS),
        ("Zoë Müller,007,Maths\nBo Li,012,Maths\n", WITH_IDS),
        ("Kód,Jméno,Příjmení\n007,Zoë,Müller\n012,Bo,Li\n", WITH_IDS),
        ("id,name,group\n1,Zoë Müller,A\n2,Bo Li,B\n", BOTH),
        ("Student,Name\n007,Zoë Müller\n012,Bo Li\n", BOTH),
        ("name,email\nBo Li,b@x.org\nBo Li,c@x.org\n", ["Bo Li (b@x.org)", "Bo Li (c@x.org)"]),
        ("学号,姓名\n007,王小明\n012,李华\n", ["王小明 (007)", "李华 (012)"]),
        ('"Bud Ray\nBo Li\nAl "Ace" Wu\n', ["Bud Ray", "Bo Li", 'Al "Ace" Wu']),
        ("NA\nnull\n=1+1\n#N/A\n../x\n007\n", ["NA", "null", "=1+1", "#N/A", "../x", "007"]),
        ("Bo Li\nbo li\nBo Li\n", ["Bo Li", "bo li", "Bo Li (2)"]),
        ("Cher", ["Cher"]),
    ],
)
def test_a_list_is_read_however_it_is_laid_out(read, text, expected):
    assert labels(read(text)) == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_usual_encodings_need_no_telling(read, encoding):
    roster = read("Zoë Müller\nBo Li\n", encoding)
    assert labels(roster) == BOTH
    assert ("not UTF-8" in " ".join(roster.notes)) == (encoding == "cp1252")


def test_another_encoding_can_be_named(read):
    assert labels(read("山田 太郎\n", "cp932", told="cp932")) == ["山田 太郎"]


def test_whatever_is_left_out_or_in_doubt_is_told(read):
    roster = read("STAT 101\n\nid,name\n007,Zoë Müller\n012,\n013,Bo Li\nid,name\nTotal,3\n")
    assert labels(roster) == ["Zoë Müller (007)", "012", "Bo Li (013)"]
    how, passed_over, nameless = roster.notes
    assert how == "Line 3 is the header. Names are from 'name', and ids from 'id'."
    assert all(f"line {number} " in passed_over for number in (1, 7, 8))
    assert "line 5 " in nameless


@pytest.mark.parametrize("top", ["STAT 101\n", "Autumn term\n\n"])
def test_a_title_with_no_header_under_it_is_pointed_out(read, top):
    roster = read(f"{top}Ann Lee\nBo Li\nCy Wu\n")
    assert f"unlike the rest: line 1 ({top.strip()!r})" in roster.notes[-1]


def test_a_spreadsheet_says_which_sheet_was_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Remember the room"])
    sheet = book.create_sheet("Enrolled")
    for row in ([], [None, "Student ID", "Surname", "Forename"], [None, 20231, "NA", "Zoë"]):
        sheet.append(row)
    book.save(tmp_path / "class.xlsx")
    roster = read_roster(tmp_path / "class.xlsx")
    assert labels(roster) == ["Zoë NA (20231)"]
    assert "Read only sheet 'Enrolled', and not 'Sheet'." in roster.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n \n", "no names"),
        ("id,name\n", "no names"),
        ("Ann Lee, Bo Li, Cy Wu", "Line 1 seems to hold several names"),
        ("id,name,email\n007,Li, Bo,b@x.org\n", "Line 2 has 4 cells, but the header has 3"),
        ("Bo\n" + "x" * 300, "Line 2 has a name of more than"),
        ("%PDF-1.4\n", "not a text file"),
        ("Bo\n" * 10_001, "at most 10,000"),
    ],
    ids=range(7),
)
def test_what_is_no_class_list_is_refused(read, text, message):
    with pytest.raises(InputError, match=f"class.csv: .*{message}"):
        read(text)
