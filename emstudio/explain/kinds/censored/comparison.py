"""EM beside the two shortcuts."""

import numpy as np

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.censored.chart import CensoredChart
from emstudio.explain.kinds.censored.filling import filled_decimals
from emstudio.explain.kinds.story import LessonQuantity
from emstudio.explain.text import markup, numbers
from emstudio.models.censored.families import censored_family
from emstudio.models.parameters import Parameters
from emstudio.scenarios.censored.shortcuts import Shortcut
from emstudio.scenarios.scenario import Scenario

SHORTCUTS = ("Drop the hidden", "Face value")
NO_FIT = "–"


def shortcuts_table(snapshot: Snapshot) -> str:
    """Several components are compared as a whole, since two fits need not pair up."""
    scenario, ours = snapshot.scenario, snapshot.state.parameters
    headings = [*_summary(scenario, ours)]
    rows = [["", f"{markup.plain(scenario.words.observation.many[:14])} used", *headings]]
    fits = Shortcut(scenario.model.n, ours), *CensoredChart.of(snapshot.chart).shortcuts(scenario)
    for title, fit in zip(("**EM**", *SHORTCUTS), fits, strict=True):
        cells = _summary(scenario, fit.theta).values() if fit.theta else [NO_FIT] * len(headings)
        rows.append([title, f"{fit.n:,}", *cells])
    return markup.table(rows)


def shortcut_quantities(snapshot: Snapshot) -> dict[str, LessonQuantity]:
    scenario, chart = snapshot.scenario, CensoredChart.of(snapshot.chart)

    def entry(which: int, name: str) -> LessonQuantity:
        def read(j: int) -> float:
            theta = chart.shortcuts(scenario)[which].theta
            return float(theta[name][j]) if theta else np.nan

        return (scenario.k,), read, numbers.significant

    titles = enumerate(("dropping", "face"))
    return {f"{title}_{name}": entry(at, name) for at, title in titles for name in scenario.start}


def _summary(scenario: Scenario, theta: Parameters) -> dict[str, str]:
    family, weight = censored_family(scenario.blueprint), theta["weight"]
    centres, widths = family.centre_and_width(theta, scenario.data.sample)
    mean = float(weight @ centres)
    values = {"mean": mean}
    if "sd" in theta:
        values["sd"] = float(np.sqrt(weight @ (widths**2 + (centres - mean) ** 2)))
    cells = {
        f"overall {name}" if scenario.k > 1 else name: (
            numbers.fixed(value, filled_decimals(scenario, value))
        )
        for name, value in values.items()
    }
    if "rate" in theta and scenario.k == 1:
        return {"rate": numbers.at_slot(scenario, theta, ("rate", 0)), **cells}
    return cells
