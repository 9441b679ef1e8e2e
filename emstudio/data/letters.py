"""Text whose lines are runs of letters: rounds of coin flips, or sequences."""

import re
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from emstudio.data.cells import is_missing
from emstudio.data.column import Hints
from emstudio.data.grid import Grid, Line, is_comment
from emstudio.data.heading import Heading
from emstudio.data.reading import Question, Reading
from emstudio.data.table import Layout, Table, table_of

LETTER, SEQUENCE = "letter", "sequence"
_FLIPS = re.compile(r"[ \t\"']*[HT][HT ,;\t\"']*\n?", re.IGNORECASE)


def are_flips(lines: Sequence[str]) -> bool:
    return 2 * sum(bool(_FLIPS.fullmatch(line)) for line in lines) > len(lines)


def are_sequences(lines: Iterable[str]) -> bool:
    """Tell whether they use their letters over and over, as words do not."""
    runs = {line.strip() for line in lines}
    letters = sum(map(len, runs))
    is_long = letters >= 5 * len(runs) and all(map(str.isalnum, runs))
    return is_long and sum(len(set(run)) for run in runs) < 0.6 * letters


def table_of_flips(name: str, lines: Iterable[str], reading: Reading) -> Table:
    grid, first = Grid(2, reading), 0

    def rounds() -> Iterator[Line]:
        nonlocal first
        for number, line in enumerate(lines, 1):
            if _FLIPS.fullmatch(line):
                heads, tails = map(line.upper().count, "HT")
                first = first or number
                yield number, [str(heads), str(heads + tails)]
            elif line.strip() and is_missing(line):
                yield number, ["NA", "NA"]
            elif not line.strip() or is_comment([line]) or number in grid.skip:
                yield number, [line] if line.strip() else []
            elif first or 2 * sum(map(line.upper().count, "HT")) > len("".join(line.split())):
                raise Question(
                    f"Line {number} is not a round of H and T: {line.strip()[:40]!r}.",
                    {"a line to leave out": ("skip", (number,))},
                )
            else:
                grid.left_out[number] = [line]

    grid.add_lines(rounds())
    table = table_of(name, grid, Hints("point"), Heading(None, 2, first), ["heads", "flips"])
    return replace(table, layout=Layout.FLIPS)


def table_of_letters(name: str, lines: Iterable[str], reading: Reading) -> Table:
    """Give each letter a row, with its line for its sequence. Spaces and commas do not count.

    In FASTA, a line that begins with > begins a sequence, which may run over several lines.
    """
    filled = [(number, line.strip()) for number, line in enumerate(lines, 1) if line.strip()]
    grid, header = Grid(2, reading), reading.header
    if header is None and len(filled) > 1 and filled[0][0] not in grid.keep:
        first, others = set(filled[0][1]), {letter for _, line in filled[1:] for letter in line}
        header = filled[0][0] if 2 * len(first - others) > len(first) else 0
    header, titles = header or 0, [number for number, line in filled if line[0] == ">"]
    grid.left_out = {at: [line] for at, line in filled if at <= header or at in grid.skip}
    grid.add_lines(
        (number, [letter, f"line {titles[bisect(titles, number) - 1] if titles else number}"])
        for number, line in filled
        if number not in grid.left_out and line[0] != ">"
        for letter in ([line] if is_comment([line]) else re.sub(r"[\s,;\"]", "", line))
    )
    heading = Heading(None, 2, 1 + header, notes=("Read the letters one by one, as sequences.",))
    return replace(
        table_of(name, grid, Hints(), heading, [LETTER, SEQUENCE]), layout=Layout.LETTERS
    )
