"""Words that differ only in case, spaces, a last full stop or Unicode form."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from emstudio.data.cells import folded

MOST_SHOWN = 3
SLIGHTLY = "case, spaces, a last full stop or Unicode form"


def alike(words: Iterable[str]) -> list[list[str]]:
    """Each group of several spellings of one word, in the order given."""
    groups = defaultdict[str, list[str]](list)
    for word in words:
        groups[folded(word).rstrip(".")].append(word)
    return [group for group in groups.values() if len(group) > 1]


def respelt(labels: list[str]) -> tuple[list[str], tuple[str, ...]]:
    """Each label in its commonest spelling, and a note if that changed any."""
    groups = alike(label for label, _ in Counter(labels).most_common())
    if not groups:
        return labels, ()
    usual = {label: group[0] for group in groups for label in group}
    note = f"True labels that differ only in {SLIGHTLY} were taken for one: {_listed(groups)}."
    return [usual.get(label, label) for label in labels], (note,)


def kept_apart(symbols: Iterable[Iterable[str]]) -> tuple[str, ...]:
    """A note, if two of a column's symbols may be one that was typed in two ways."""
    groups = list({tuple(group): group for own in symbols for group in alike(own)}.values())
    if not groups:
        return ()
    return (
        f"Symbols that differ only in {SLIGHTLY} were kept apart: "
        f"{_listed(groups)}. If they mean the same, spell them alike.",
    )


def _listed(groups: list[list[str]]) -> str:
    shown = (" and ".join(repr(word[:30]) for word in group[:4]) for group in groups[:MOST_SHOWN])
    more = f"; and {len(groups) - MOST_SHOWN:,} more" if len(groups) > MOST_SHOWN else ""
    return "; ".join(shown) + more
