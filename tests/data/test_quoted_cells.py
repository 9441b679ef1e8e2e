"""Lines with quotation marks are split many at a time, to the same cells as one at a time."""

import csv
import random

import numpy as np
import pytest

from emstudio.data import text
from emstudio.data.files import read_table
from emstudio.data.grid import Grid
from emstudio.data.reading import Reading
from emstudio.errors import InputError
from emstudio.models.parameters import quietly

USUAL = [
    "1.5",
    "-2",
    "NA",
    '""',
    '"7"',
    '"Ann"',
    '"a,b;c\td"',
    '"5 ft 3"""',
    '"""Bo"" Li"',
    '"é 五"',
]
ODD = [
    *(
        "",
        '"\u2003"',
        '" "',
        '""""',
        " 1",
        ' "a"',
        '"a" ',
        '"a"b',
        'a"b',
        'a"b"',
        '"',
        '"a\nb"',
        "\n",
    ),
    *('"#1"', "# c", '"# c"', '"```"', '"\xa0"', '"\ud800"', '"ÿ"', ",", ";", "\t", '"\n\n"'),
]


def random_lines(rng, separator, width):
    odd = rng.choice([0, 0.02, 0.1, 0.4])
    rows = [
        [rng.choice(ODD if rng.random() < odd else USUAL) for _ in range(width)]
        for _ in range(rng.randint(1, 12))
    ]
    return "\n".join(map(separator.join, [['"a"'] * width, *rows])) + rng.choice(["", "\n"])


def filled(lines, separator, width):
    grid = Grid(width, Reading())
    try:
        text._fill(grid, lines, 0, 1, separator, quietly)
    except InputError as error:
        return str(error)
    cells = [cell for block, joint, _ in grid.blocks() for cell in block.split(joint)]
    return cells, grid.lines.tolist(), grid.comments, grid.blank_lines.tolist()


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", ""])
def test_the_quick_way_reads_what_the_slow_way_reads(separator, monkeypatch):
    rng = random.Random(18)
    for _ in range(500):
        width = rng.randint(1, 3) if separator else 1
        lines = random_lines(rng, separator, width)
        monkeypatch.setattr(text, "CHUNK", rng.choice([1, 20, 1000]))
        with monkeypatch.context() as slow:
            slow.setattr(text, "unquoted", lambda *_: None)
            expected = filled(lines, separator, width)
        assert filled(lines, separator, width) == expected, lines


def test_a_cell_too_long_for_the_slow_way_is_refused():
    csv.field_size_limit(1 << 17)  # as in a new process; importing scipy.io lifts it
    assert "Line 2 has a cell that never ends" in filled(f'"a"\n"{"b" * 200_000}"\n', ",", 1)


@pytest.mark.parametrize(
    "written",
    [
        '"","x","who"\n"1",1.5,"Li, ""Bo"""\n"2",NA,"Ann"\n"3",-2e-04,NA\n',
        '"";"x";"who"\n"1";1,5;"Li, ""Bo"""\n"2";NA;"Ann"\n"3";-2e-04;NA\n',
        '"x","who"\r\n"1.5","Li, ""Bo"""\r\n"","Ann"\r\n"-2e-04","NA"\r\n',
    ],
    ids=["write.csv", "write.csv2", "every cell"],
)
def test_what_r_writes_is_not_read_line_by_line(written, tmp_path, monkeypatch):
    monkeypatch.setattr(
        Grid, "add_lines", lambda _, lines, *__: list(lines) and pytest.fail("slow")
    )
    (path := tmp_path / "r.csv").write_bytes(written.encode())
    table = read_table(path, Reading())
    np.testing.assert_array_equal(table.column("x").numbers, [1.5, np.nan, -0.0002])
    assert table.column("who").cells == ['Li, "Bo"', "Ann", "NA"]
    assert table.column("x").lines.tolist() == [2, 3, 4]
