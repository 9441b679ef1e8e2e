"""The identifiers of a typed model's program. A user's name is kept only if it can do no harm."""

import builtins
import keyword
import re
import unicodedata
from itertools import count

from emstudio.models.typed.graph import Graph

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,23}")
_GREEK = re.compile(r"GREEK (?:SMALL|CAPITAL) LETTER ([A-Z]+)")
_WORDS_OF_R = "function repeat next TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_"
_MORE_OF_R = "NA_character_ NA_complex_"
_OURS = """
    np exp log sqrt sin cos sign pi inf nan where isnan arctan2 floor special optimize expit logit
    lgamma digamma lchoose log_expit log_i0 xlogy expected maximise solve_linear weighted_median
    share_out points log_totals log_p Q r K rows row loglik e_step m_step
    em tol cap room gain last
    check Checks Differs traceback solved_e_step solved_m_step solved_em solved_run
"""
RESERVED = frozenset(
    [*keyword.kwlist, *dir(builtins), *f"{_WORDS_OF_R} {_MORE_OF_R} {_OURS}".split()]
)
"""These belong to a language, or are used by every program in the same way."""
_OUTSIDE_IN_R = ("e", "theta")
"""R's loop keeps its results in these. They would replace data, but not a function's parameter."""


class Identifiers:
    """Gives each name of a model an identifier, and the program any others that it needs."""

    def __init__(self, graph: Graph) -> None:
        self._taken, self._locals = set(RESERVED), dict[str, str]()
        self._own: dict[str, str] = {}
        names = dict.fromkeys([*graph.columns, *graph.variables, *graph.parameters])
        for name in sorted(names, key=lambda it: _spelt(it) != it or it in RESERVED):
            if name in graph.parameters:
                self._own[name] = self._claim(_spelt(name) or "parameter", ("{}", "{}0", "old_{}"))
            else:
                wish = _spelt(name) or "variable"
                self._own[name] = self._claim(f"{wish}_" if wish in _OUTSIDE_IN_R else wish)

    def __getitem__(self, name: str) -> str:
        return self._own[name]

    def local(self, wish: str) -> str:
        """Return the program's own identifier of that name, which gives way to the user's."""
        if wish not in self._locals:
            self._locals[wish] = self._claim(wish)
        return self._locals[wish]

    def _claim(self, wish: str, forms: tuple[str, ...] = ("{}",)) -> str:
        tries = (wish + {0: "", 1: "_"}.get(at, f"_{at}") for at in count())
        found = next(it for it in tries if self._taken.isdisjoint(f.format(it) for f in forms))
        self._taken.update(form.format(found) for form in forms)
        return found


def _spelt(name: str) -> str:
    """Return a plain name as it is, and one with Greek letters spelt out. Others give nothing."""
    letters = unicodedata.normalize("NFKC", name)
    greek = (_GREEK.fullmatch(unicodedata.name(it, "")) for it in letters)
    spelt = "".join(its[1].lower() if its else it for it, its in zip(letters, greek, strict=True))
    return spelt if _PLAIN.fullmatch(spelt) else ""
