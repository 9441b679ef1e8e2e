"""Thousands of small tables with no total or slip in them are read exactly, or asked about."""

import random
from dataclasses import dataclass

import numpy as np
import pytest

from emstudio.data.cells import is_missing
from emstudio.data.reading import Reading
from emstudio.data.text import table_from_text
from emstudio.errors import InputError
from emstudio.models.parameters import quietly

TABLES_OF_A_KIND = 400
NAMES = [
    "Ann",
    "Bo",
    "Max",
    "Min",
    "Sum Lee",
    "Media",
    "Total Recall",
    "Mean Girls",
    "Som",
    "Banks",
]
NAMES += ["Cy", "Di", "Energy", "Retail", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo"]
SYMBOLS = [
    ["red", "blue", "green", "pink"],
    ["Strongly agree", "Agree", "Neutral", "Disagree", "Strongly disagree"],
    ["poor", "average", "good"],
    ["yes", "no"],
    ["#ff0000", "#00aa00", "#0000ff"],
    ["student", "teacher", "other"],
]
HEADERS = ["x", "weight", "birth weight", "Question 1", "time (s)", "score", "pH", "q2", "error"]


@dataclass
class Honest:
    columns: list
    """Each holds floats with NaN for a gap, or texts."""
    text: str


def numbers(rng, rows):
    draw = rng.choice(
        [
            lambda: round(rng.gauss(5, 2), 2),
            lambda: round(rng.gauss(0, 1), 1),
            lambda: round(rng.lognormvariate(3, 2), 1),
            lambda: round(rng.gauss(20, 5), 3),
            lambda: rng.randint(0, 1),
            lambda: rng.randint(1, 5),
            lambda: rng.randint(20, 95),
            lambda: rng.randint(150, 199),
            lambda: rng.randint(800, 60_000),
        ]
    )
    column = [draw() + 0.0 for _ in range(rows)]
    return sorted(column, reverse=rng.random() < 0.5) if rng.random() < 0.2 else column


def symbols(rng, rows):
    own = rng.choice(SYMBOLS)
    return [rng.choice(own) for _ in range(rows)]


def written(rng, columns, has_header=None):
    separator = rng.choice(",,;\t")
    mark = "," if separator != "," and rng.random() < 0.4 else "."
    gap = rng.choice(["NA", "?", ""] if len(columns) > 1 else ["NA", "?"])

    def cell(value):
        if isinstance(value, str):
            return value or gap
        return gap if np.isnan(value) else f"{value:.10g}".replace(".", mark)

    rows = [[*map(cell, row)] for row in zip(*columns, strict=True)]
    if rng.random() < 0.75 if has_header is None else has_header:
        rows.insert(0, rng.sample(HEADERS, len(columns)))
    return Honest(columns, "".join(separator.join(row) + "\n" for row in rows))


def measurements(rng):
    rows = rng.randint(3, 20)
    return written(rng, [numbers(rng, rows) for _ in range(rng.randint(1, 4))])


def named_rows(rng):
    rows = rng.randint(3, 15)
    columns = [rng.sample(NAMES, rows), *(numbers(rng, rows) for _ in range(rng.randint(1, 2)))]
    return written(rng, columns[:: rng.choice([1, -1])])


def groups_with_gaps(rng):
    rows = rng.randint(6, 25)
    columns = [numbers(rng, rows), symbols(rng, rows), numbers(rng, rows)][: rng.randint(2, 3)]
    for row in rng.sample(range(rows), rows // 4):
        column = rng.choice(columns)
        column[row] = "" if isinstance(column[row], str) else np.nan
    return written(rng, columns, has_header=True)


def designs(rng):
    corners = [(a, b) for a in (100.0, 200.0) for b in (20.0, 40.0)]
    rows = corners * rng.randint(1, 2) + [(150.0, 30.0)] * rng.randint(1, 3)
    return written(rng, [*map(list, zip(*rows, strict=True)), numbers(rng, len(rows))])


def surveys(rng):
    rows = rng.randint(4, 25)
    return written(rng, [symbols(rng, rows) for _ in range(rng.randint(1, 4))], has_header=True)


def surveys_with_no_header(rng):
    """Nothing could tell a first row whose every word is rare from a header."""
    rows = rng.randint(4, 25)
    columns = [symbols(rng, rows) for _ in range(rng.randint(1, 4))]
    columns[0][rng.randrange(1, rows)] = columns[0][0]
    return written(rng, columns, has_header=False)


def wrapped_lists(rng):
    values, between = numbers(rng, rng.randint(5, 40)), rng.choice([" ", " ", ", ", ","])
    texts, lines, per_line = [f"{value:.10g}" for value in values], [], rng.randint(3, 10)
    while texts:
        count = per_line if rng.random() < 0.8 else rng.randint(1, 10)
        lines.append(between.join(texts[:count]) + "\n")
        del texts[:count]
    if len({line.count(between) for line in lines}) == 1 and lines[1:]:  # that would be a table
        return wrapped_lists(rng)
    return Honest([values], rng.choice(["", "", "heights\n"]) + "".join(lines))


def read_back(honest):
    """None if there is a question."""
    try:
        table = table_from_text("honest", honest.text, Reading(), quietly)
        table.require_answers()
        kinds = [isinstance(own[0], str) for own in honest.columns] + [False] * len(table.columns)
        return [
            ["" if is_missing(cell) else cell for cell in own.cells] if is_text else own.numbers
            for own, is_text in zip(table.columns, kinds, strict=False)
        ]
    except InputError:
        return None


@pytest.mark.parametrize(
    ("make", "most_asked"),
    [
        (measurements, 0.1),
        (named_rows, 0.25),
        (groups_with_gaps, 0.1),
        (designs, 0.1),
        (surveys, 0.05),
        (surveys_with_no_header, 0.2),
        (wrapped_lists, 0.15),
    ],
)
def test_no_row_or_value_is_altered_without_a_question(make, most_asked):
    rng, asked = random.Random(22), 0
    for _ in range(TABLES_OF_A_KIND):
        honest = make(rng)
        if (found := read_back(honest)) is None:
            asked += 1
        else:
            np.testing.assert_equal([*map(list, found)], honest.columns, honest.text)
    assert asked < most_asked * TABLES_OF_A_KIND
