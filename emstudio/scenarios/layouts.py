"""The options that follow from how a file is laid out: as coin flips, as letters, or sideways."""

from dataclasses import replace

from emstudio.data.letters import LETTER, SEQUENCE, are_sequences
from emstudio.data.reading import LETTERS, Question
from emstudio.data.table import Layout, Origin, Table
from emstudio.errors import InputError
from emstudio.models import catalogue
from emstudio.models.declaration import Holds, Role
from emstudio.models.markov.blueprint import MARKOV
from emstudio.scenarios.options import OPTIONS, Options


def for_its_layout(table: Table, options: Options) -> tuple[Table, Options]:
    """Return the table as this model needs it read, and options that name its columns."""
    usual = "binomial" if table.layout is Layout.FLIPS else catalogue.DEFAULT_FAMILY
    declared = catalogue.choose(options.get("family", usual))
    takes_symbols, named = declared.values.holds is Holds.SYMBOLS, options.listed("column")
    is_chain = options.asks_for(MARKOV.key)
    if table.layout is Layout.FLIPS and takes_symbols and not {"heads", "flips"} & set(named):
        table = _read_again(table, None)
    if takes_symbols and is_chain and _has_a_sequence_on_each_line(table):
        table = _read_again(table, LETTERS)
    if table.layout is Layout.FLIPS:
        options = options.but(family=declared.name, column=named or "heads")
        if declared.name == "binomial" and "trials" not in options:
            options = options.but(trials="flips")
    elif table.layout is Layout.LETTERS:
        if not (takes_symbols and is_chain):
            raise InputError(
                "Each line is a sequence of letters. Fit them with --family categorical --markov, "
                "or put commas between the letters to make columns of them."
            )
        options = options.but(column=LETTER, sequence=options.get(SEQUENCE, SEQUENCE))
    elif table.layout is Layout.SIDEWAYS and not (named or is_chain or options.joining):
        is_one_vector = catalogue.most_columns(declared.name) > 1 and not takes_symbols
        options = options.but(column=_columns_with_no_role(table, options) * is_one_vector)
    return table, options


def _read_again(table: Table, separator: str | None) -> Table:
    if table.with_separator is None:
        return table
    return replace(
        table.with_separator(separator), origin=table.origin, with_separator=table.with_separator
    )


def _has_a_sequence_on_each_line(table: Table) -> bool:
    """A chain of symbols that never come again is of no use, so it is not likely to be meant."""
    lines = table.columns[0].sample
    is_open = table.with_separator is not None and table.origin is not Origin.SCENARIO
    if not (is_open and len(table.columns) == 1 and max(map(len, lines), default=0) > 2):
        return False
    are_unlike, use_letters_again = len(set(lines)) == len(lines), are_sequences(lines)
    if are_unlike != use_letters_again:
        raise Question(
            f"The lines are like {lines[0][:40]}. Is each one a sequence of letters?",
            {"sequences": ("separator", LETTERS), "one symbol a line": ("separator", "none")},
        )
    return are_unlike


def _columns_with_no_role(table: Table, options: Options) -> list[str]:
    names = (options[key] for key, option in OPTIONS.items() if isinstance(option, Role))
    taken = [table.column(name) for name in names if isinstance(name, str) and name]
    return [column.name for column in table.measured() if column not in taken]
