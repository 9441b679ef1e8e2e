"""Missing values: one Gaussian, in which only what belongs in the gaps is hidden."""

from dataclasses import replace

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.derivation.written.ellipses import ellipse, gaps
from emstudio.explain.derivation.written.mixture import mixture_outline
from emstudio.explain.derivation.written.outline import Outline
from emstudio.explain.derivation.written.sums import Sums


def outline(snapshot: Snapshot) -> Outline:
    sums = Sums(snapshot, is_alone=True)
    steps = mixture_outline(sums, ellipse(sums, has_gaps=True), gaps(sums))
    if snapshot.scenario.data.sample.has_gaps:
        return steps
    return replace(steps, hidden="No value is missing here, so the E-step has nothing to fill in.")
