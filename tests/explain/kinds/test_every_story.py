"""The card and the worksheet of every kind, read back and compared with an iteration by hand."""

import re
from functools import cache

import numpy as np
import pytest

from emstudio.explain.core.parameter_table import layout_for
from emstudio.explain.text.markup import subscripts
from emstudio.explain.views.card import Focus, card_for
from emstudio.explain.views.worksheet import Worksheet
from tests import by_hand, oracles
from tests.explain.views.test_card import as_python
from tests.explain.views.test_worksheet import read
from tests.support import assert_no_nan, snapshot_at

AFTER_E_STEP, AFTER_M_STEP = 3, 4
NUMBER = re.compile(r"\d+(?:\.(\d+))?(?:e(-?\d+))?")
LETTERS = {
    r"\mu": "mean",
    r"\sigma": "sd",
    r"\lambda": "rate",
    r"\theta": "theta",
    "C": "covariance",
    "a": "transition",
    "b": "probability",
    "p": "frequency",
}

pytestmark = pytest.mark.parametrize("kind", by_hand.KINDS)
second_iteration = cache(by_hand.second_iteration)


def rounding(number):
    """Half of the last place. A short whole number is a count or a constant, and exact."""
    if number[0].isdigit() and len(number[0]) < 4:
        return 0
    return 0.5 * 10.0 ** (int(number[2] or 0) - len(number[1] or ""))


def assert_gives(expression, expected):
    """To within what the rounding of its numbers explains."""

    def value(text):
        return eval(text, {"sqrt": np.sqrt})

    def nudged(number):
        before, after = expression[: number.start()], expression[number.end() :]
        return value(f"{before}({number[0]}+{rounding(number)}){after}")

    moves = (nudged(number) - value(expression) for number in NUMBER.finditer(expression))
    slack = 1.05 * sum(map(abs, moves))
    assert value(expression) == pytest.approx(expected, abs=slack + 1e-12), expression
    assert slack <= 0.02 * max(abs(expected), 1), expression


def expressions(side):
    """One for a number or a sum, several for a vector or a matrix, and none if it has symbols."""
    side = side.replace("^2", "**2").replace(r"\, (", "* (")
    listed = re.fullmatch(r"\\begin\{pmatrix\}(.*)\\end\{pmatrix\}|\((.*, .*)\)", side)
    parts = re.split(r"\\; &|\\\\|, ", listed[1] or listed[2]) if listed else [side]
    found = [as_python(part.strip()) for part in parts]
    return found if all(found) else []


def check(snapshot, focus, expect, brief=False):
    """`expect` gives a formula's value, and the numbers in its working. Returns the left sides."""
    text, lefts = "\n".join(card_for(snapshot, focus, brief=brief).blocks), []
    assert_no_nan(text)
    for body, tint in re.findall(r"\$\$\n(.*?)\n\$\$(?: \(tint-(\d)\))?", text, re.S):
        left, *sides = body.split("\n= ")
        values, terms = expect(left, int(tint or 0))
        numeric = [found for found in map(expressions, sides) if found]
        assert expressions(sides[-1]), body
        for found in numeric:
            for expression, value in zip(found, np.ravel(values), strict=True):
                assert_gives(expression, value)
        if terms is not None:
            written = [number[0] for number in NUMBER.finditer(numeric[-2][0])]
            for number, term in zip(written, terms, strict=True):
                assert_gives(number, abs(term))
        lefts.append(left)
    return lefts


def for_a_row(snapshot, hand, row):
    """What `check` expects of the E-step's formulas."""

    def of_shares(left, j):
        if left.startswith("r_"):
            return hand.r[row, j], [hand.joint[row, j], hand.total[row]]
        if left == "f(x)":
            return hand.total[row], hand.joint[row]
        if left.startswith("w_"):
            return hand.joint[row, j], [
                hand.past[row, j],
                hand.density[row, j],
                hand.future[row, j],
            ]
        assert left.endswith("(x)")
        factors = [hand.density[row, j]]
        if "probability" in hand.old and snapshot.scenario.data.sample.width <= 4:
            factors = hand.old["probability"][j, oracles.indicators(hand.x)[row]]
        return hand.joint[row, j], [hand.old["weight"][j], *factors]

    def of_gaps(left, j):
        gaps, pair = np.isnan(hand.x[row]), snapshot.chart.columns
        at = pair[j] if gaps[list(pair)].any() else gaps.argmax()
        return {r"\text{expected}": hand.filled[row, at], "V": hand.doubt[row, at, at]}[left], None

    def of_counts(left, _):
        letter, name = re.fullmatch(r"([Pn])\(\\text\{(.*)\}\)", left).groups()
        if letter == "P":
            return sum(hand.cells[name].values()), None
        cell = next(cell for cell, part in hand.parts if part == name)
        chances = hand.cells[cell]
        return hand.parts[cell, name], [hand.counts[cell], chances[name], sum(chances.values())]

    return {by_hand.Missing: of_gaps, by_hand.Counts: of_counts}.get(type(hand), of_shares)


def slot_named(snapshot, hand, left, j):
    """The value that a formula's left side stands for. Its place is None for a vector or matrix."""
    scenario, letter = snapshot.scenario, left.split("_")[0]
    name = LETTERS.get(letter) or {r"\pi": next(iter(hand.updates))}[letter]
    if name == "transition":
        origin, goal = map(subscripts(scenario).index, re.findall(r"\{(\w+) \\to (\w+)", left)[0])
        return name, origin * scenario.k + goal
    if name == "probability":
        symbols, (*title, symbol) = scenario.data.sample.symbols, left.split(" = ")
        titles = [(f"{{{it}}}", f"x_{{{at + 1}}}") for at, it in enumerate(scenario.value_names)]
        column = next(at for at, it in enumerate(titles) if not title or title[0].endswith(it))
        at = symbols[column].index(re.search(r"\\text\{(.*)\}", symbol)[1])
        return name, j * sum(map(len, symbols)) + sum(map(len, symbols[:column])) + at
    if name == "frequency":
        return name, "ABO".index(left[-1])
    return name, None if "covariance" in hand.old and name != "weight" else j


def for_a_slot(snapshot, hand, slot=None):
    """What `check` expects of the M-step's formulas."""

    def expect(left, j):
        name, at = slot_named(snapshot, hand, left, j)
        new, pair = hand.new(name), list(snapshot.chart.columns)
        if slot:
            assert (name, at) in (slot, (slot[0], None))
            at = slot[1]
        if at is None:
            own = new[j] if "weight" in hand.old else new
            return own[pair] if name == "mean" else own[np.ix_(pair, pair)], None
        terms = hand.fraction(name, at)
        if isinstance(hand, by_hand.Missing) and name == "covariance":
            terms = [hand.scatter.flat[at], hand.doubt.sum(axis=0).flat[at], terms[1]]
        if name in ("initial", "theta", "frequency") or terms[-1] == 0:
            terms = None  # it has no fraction, or the numerator is a sum of parts
        return new.flat[at], terms

    return expect


def formulas_for_a_row(snapshot, hand, row):
    """How many there should be."""
    if isinstance(hand, by_hand.Missing):
        gaps = np.isnan(hand.x[row])
        return 2 * (gaps[list(snapshot.chart.columns)].sum() or gaps.sum())
    if isinstance(hand, by_hand.Counts):
        return len([*hand.cells.values()][row])
    return 2 * snapshot.scenario.k + isinstance(hand, by_hand.Mixture)


@pytest.mark.parametrize("brief", [False, True])
def test_the_e_step(kind, brief):
    run, hand = second_iteration(kind)
    snapshot, row = snapshot_at(run, AFTER_E_STEP), 0
    if not isinstance(hand, by_hand.Counts):  # the card says which row is its example
        words = " ".join(card_for(snapshot, Focus(), brief=brief).blocks)
        row = int(re.search(r"&#35;(\d+)", words)[1]) - 1
    assert len(check(snapshot, Focus(), for_a_row(snapshot, hand, row), brief)) >= 2


@pytest.mark.parametrize("position", [AFTER_E_STEP, AFTER_M_STEP])
def test_an_inspected_row(kind, position):
    run, hand = second_iteration(kind)
    snapshot = snapshot_at(run, position)
    rows = len(snapshot.scenario.data.sample)
    for row in {*range(min(rows, 10)), rows - 1}:
        lefts = check(snapshot, Focus(row=row), for_a_row(snapshot, hand, row))
        assert len(lefts) == formulas_for_a_row(snapshot, hand, row)


@pytest.mark.parametrize("brief", [False, True])
def test_the_m_step(kind, brief):
    run, hand = second_iteration(kind)
    snapshot = snapshot_at(run, AFTER_M_STEP)
    assert check(snapshot, Focus(), for_a_slot(snapshot, hand), brief) or snapshot.has_ended


@pytest.mark.parametrize("position", [AFTER_M_STEP, AFTER_M_STEP + 1])
def test_each_parameter(kind, position):
    """After the next E-step, the numbers must still be those that gave the value."""
    run, hand = second_iteration(kind)
    snapshot = snapshot_at(run, position)
    slots = layout_for(snapshot.scenario).slots
    assert {name for name, _ in slots} == hand.old.keys()
    for slot in slots:
        assert len(check(snapshot, Focus(slot=slot), for_a_slot(snapshot, hand, slot))) == 1


def cells_of(sheet, at):
    """A column's numbers, and half of the last place of each."""
    return np.array([read(sheet.cell(row, at)) for row in range(sheet.rows)]).T


@pytest.mark.parametrize("position", [AFTER_E_STEP, AFTER_M_STEP])
def test_the_worksheets_totals_add_up_its_columns(kind, position):
    sheet = Worksheet(snapshot_at(second_iteration(kind)[0], position))
    totalled = [at for at in range(len(sheet.columns)) if sheet.total(at)]
    assert totalled
    for at in totalled:
        (cells, slack), (total, own_slack) = cells_of(sheet, at), read(sheet.total(at))
        assert abs(cells.sum() - total) <= slack.sum() + own_slack, sheet.columns[at].group


def test_the_worksheet_has_the_iterations_numbers(kind):
    run, hand = second_iteration(kind)
    sheet, checked = Worksheet(snapshot_at(run, AFTER_M_STEP)), set()
    for at, column in enumerate(sheet.columns):
        assert_no_nan(" ".join(sheet.cell(row, at) for row in range(sheet.rows)))
        if (expected := column_by_hand(sheet, hand, column)) is not None:
            cells, slack = cells_of(sheet, at)
            assert (abs(cells - expected) <= slack + 1e-12).all(), column.group
            checked.add(column.group)
        if column.gives:
            (name, place), (value, slack) = column.gives, read(sheet.new_parameter(at))
            assert abs(value - hand.new(name).flat[place]) <= slack + 1e-12
            if sheet.total(at) and sheet.scenario.settings.get("covariance") in (None, "full"):
                total, slack = read(sheet.total(at))
                assert abs(total - hand.fraction(name, place)[0]) <= slack + 1e-12, column.group
    assert len(checked) >= (3 if isinstance(hand, by_hand.Counts) else 5)


def column_by_hand(sheet, hand, column):
    """None for the data, and for the weighted columns, which are judged by their totals."""
    if "ln f" in column.group:
        return hand.row_likelihoods
    if isinstance(hand, by_hand.Counts):
        firsts = [(cell, next(iter(parts))) for cell, parts in hand.cells.items()]
        return {
            "Chance": [sum(parts.values()) for parts in hand.cells.values()],
            "Its chance": [hand.cells[cell][part] for cell, part in firsts],
            "Its count": [hand.parts[first] for first in firsts],
        }.get(column.group)
    if isinstance(hand, by_hand.Missing):
        letters = dict(zip("xy", sheet.snapshot.chart.columns, strict=True))
        return {
            **{f"Filled {letter}": hand.filled[:, at] for letter, at in letters.items()},
            **{f"V of {letter}": hand.doubt[:, at, at] for letter, at in letters.items()},
        }.get(column.group)
    if column.group == "Total f(x)":
        return hand.total
    field = {
        "Density": "density",
        "Probability": "density",
        "× weight": "joint",
        "Past": "past",
        "Future": "future",
        "Responsibility r": "r",
    }.get(column.group)
    return getattr(hand, field)[:, column.component] if field else None
