"""A mixture of one column whose family has no text yet, and so cannot be derived."""

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.derivation.written.families import any_family
from emstudio.explain.derivation.written.mixture import mixture_outline
from emstudio.explain.derivation.written.outline import Outline
from emstudio.explain.derivation.written.sums import Sums


def outline(snapshot: Snapshot) -> Outline:
    sums = Sums(snapshot)
    return mixture_outline(sums, any_family(sums))
