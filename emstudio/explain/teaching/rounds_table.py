"""The rounds as HTML tables, for a phone. Their picture needs twice its width."""

from html import escape

from emstudio.explain.core.emphasis import Emphasis
from emstudio.explain.kinds.mixture.rounds import UNKNOWN, Rounds, chance_text, how_often, wording
from emstudio.explain.pictures.look import Look
from emstudio.explain.teaching.storyboard import Moment
from emstudio.explain.text.markup import LONGEST_IN_COLUMN, TINT
from emstudio.models.mixture.labels import label_of
from emstudio.scenarios.scenario import UNLABELLED

ROUNDS = "rounds"
_COLOURS = Look()


class RoundsTable:
    """Has a row for each round, and under those each coin's chance."""

    def __init__(self, moment: Moment, emphasis: Emphasis) -> None:
        self._snapshot = snapshot = moment.snapshot
        self._scenario, self._emphasis, stop = snapshot.scenario, emphasis, moment.place.stop
        own = moment.student_input.own if moment.student_input else stop.own
        self._selected = moment.selected_row
        self._rounds, self._words = Rounds(snapshot, snapshot.pose, own), wording(self._scenario)
        truth = snapshot.comparison if stop.page.truth else None
        self._labels = truth.match.labels if truth and truth.match else None
        self._coins, names = range(self._scenario.k), self._scenario.names
        is_short = max(map(len, names)) <= LONGEST_IN_COLUMN and len(names) <= 2
        self._names = [*map(escape, names if is_short else self._words.initials)]
        self._tallied = [
            coin
            for coin in self._coins
            if not (emphasis.hides("tallies", coin) and emphasis.hides("totals", coin))
        ]

    def html(self) -> str:
        rows = "".join(map(self._round, range(len(self._rounds.flips))))
        return (
            f'<div class="panel rounds{" tallied" if self._tallied else ""}">'
            f'<h3>{escape(self._words.sample)}</h3><div class="scroller"><table>'
            f"<thead>{self._headings()}</thead><tbody>{rows}</tbody>{self._totals()}</table></div>"
            f"{self._chances()}</div>"
        )

    def _headings(self) -> str:
        upper, lower = '<td colspan="2"></td>', '<td colspan="2"></td>'
        if self._labels:
            upper, lower = f'{upper}<th scope="col">truly</th>', f"{lower}<td></td>"
        if not self._emphasis.hides("splits"):
            names = [*map(escape, self._words.initials)] if self._tallied else self._names
            upper += f'<th scope="col" class="question">{escape(self._words.question)}</th>'
            lower += f"<td>{_side_by_side(names)}</td>"
        for coin in self._tallied:
            upper += f'<th scope="col" colspan="2" class="{TINT}{coin}">{self._names[coin]}</th>'
            lower += "".join(f'<th scope="col">{side}</th>' for side in self._words.sides)
        return f"<tr>{upper}</tr><tr>{lower}</tr>"

    def _round(self, row: int) -> str:
        cells = self._cell("flips", None, self._flips(row))
        if self._labels:
            code = int(self._labels.codes[row])
            cells += f"<td>{'' if code == UNLABELLED else escape(self._labels.names[code])}</td>"
        if not self._emphasis.hides("splits"):
            cells += self._cell("splits", None, self._split(row))
        for coin in self._tallied:
            for side in (0, 1):
                tally = self._rounds.tally(row, coin, side) if self._rounds.known[row] else ""
                cells += self._cell("tallies", coin, tally)
        look = "selected" if row == self._selected else ""
        return f'<tr class="{look}"><th scope="row">{row + 1}</th>{cells}</tr>'

    def _flips(self, row: int) -> str:
        sides = [*zip(self._rounds.flips[row].tolist(), self._words.sides, strict=True)]
        coins = "".join(
            f'<span class="side-{at}">{side[0].upper()}</span>' * count
            for at, (count, side) in enumerate(sides)
        )
        words = ", ".join(f"{side}: {count}" for count, side in sides)
        return f'<div role="img" aria-label="{words}">{coins}</div>'

    def _split(self, row: int) -> str:
        if not self._rounds.known[row]:
            return UNKNOWN
        shares = 100 * self._rounds.shares[row]
        bar = "".join(
            f'<rect x="{shares[:coin].sum():.1f}%" width="{share:.1f}%" height="100%" '
            f'fill="{_COLOURS.colour(coin)}"/>'
            for coin, share in enumerate(shares)
        )
        is_labelled = label_of(self._scenario.data.sample, row) is not None
        note = "<small>label known</small>" if is_labelled else ""
        percentages = _side_by_side([*map(escape, self._rounds.percentages(row))])
        return f'{percentages}<svg aria-hidden="true">{bar}</svg>{note}'

    def _totals(self) -> str:
        hides = self._emphasis.hides
        if all(hides("totals", coin) for coin in self._tallied) or not self._rounds.known.any():
            return ""
        is_plain = hides("tallies") or self._rounds.adds_up
        words = "total" if is_plain else "total, added before rounding"
        span = 2 + bool(self._labels) + (not hides("splits"))
        cells = "".join(
            self._cell("totals", coin, self._rounds.total(coin, side))
            for coin in self._tallied
            for side in (0, 1)
        )
        return f'<tfoot><tr><th scope="row" colspan="{span}">{words}</th>{cells}</tr></tfoot>'

    def _chances(self) -> str:
        hides, rows = self._emphasis.hides, ""
        for coin in (j for j in self._coins if not (hides("chances", j) and hides("updates", j))):
            often = how_often(self._scenario, self._snapshot.pose, coin)
            name = escape(self._scenario.names[coin]) + (often and f"<small>{often}</small>")
            rows += (
                f'<tr><th scope="row" class="{TINT}{coin}">{name}</th>'
                f"{self._cell('chances', coin, self._slider(coin))}"
                f"{self._cell('updates', coin, ' '.join(self._rounds.division(coin)))}</tr>"
            )
        heading = f'<tr><td></td><th scope="col">{self._words.chance}</th><td></td></tr>'
        return rows and f'<table class="coins"><thead>{heading}</thead>{rows}</table>'

    def _slider(self, coin: int) -> str:
        """After an M-step, a dotted knob stands where the chance was."""
        snapshot, colour = self._snapshot, _COLOURS.colour(coin)
        now, before = (float(it.parameters["p"][coin]) for it in (snapshot.state, snapshot.before))
        knobs = {"was": before, "knob": now} if snapshot.after_m_step else {"knob": now}
        circles = "".join(
            f'<circle class="{name}" cx="{chance:.1%}" cy="50%" r="7" stroke="{colour}"/>'
            for name, chance in knobs.items()
        )
        track = f'<svg aria-hidden="true"><line x2="100%" y1="50%" y2="50%"/>{circles}</svg>'
        return f"<div><b>{chance_text(now)}</b>{track}</div>"

    def _cell(self, part: str, coin: int | None, inside: str) -> str:
        if self._emphasis.hides(part, coin):
            return "<td></td>"
        tint = "" if coin is None else f" {TINT}{coin}"
        lit = " lit" if self._emphasis.lights(part, coin) else ""
        return f'<td class="{part}{tint}{lit}">{inside}</td>'


def _side_by_side(texts: list[str]) -> str:
    """Write one piece of HTML for each coin, in its colour."""
    spans = (f'<span class="{TINT}{coin}">{text}</span>' for coin, text in enumerate(texts))
    return f'<div class="each">{" ".join(spans)}</div>'
