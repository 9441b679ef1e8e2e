"""Ten typed models on simulated data, with values from scipy's distributions and its optimiser.

`start` is where each run starts, and `peak` is the maximum that EM reaches from there. `first` is
after one iteration that maximises Q wholly; a case with blank or censored cells has none.
"""

import json
from pathlib import Path

import emstudio

FOLDER = Path(__file__).with_name("cases")
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def data_file(name):
    return FOLDER / f"{name}.csv"


def options(name):
    """Return the keywords of `emstudio.fit` that give a case its model, start and pins."""
    case = CASES[name]
    return {"model": case["model"], "start": case["start"]["parameters"], "fix": case["fix"]}


def fitted(name, **more):
    """Return the run of a case. `iterations=0` leaves it at its start."""
    return emstudio.fit(data_file(name), **options(name) | more)
