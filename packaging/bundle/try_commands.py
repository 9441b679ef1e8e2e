"""The trial of a bundle's command line."""

import json

from project import ROOT
from trial import Trial, require

REFERENCE = ROOT / "tests" / "reference"
TYPED_CASES = ROOT / "tests" / "models" / "typed" / "cases"
OF_EACH_KIND = (
    "moths",
    "remission",
    "crabs",
    "tones",
    "copper",
    "few-labels",
    "one-factor",
    "four-points",
)


def command_line(trial: Trial) -> None:
    expected = json.loads((REFERENCE / "expected.json").read_text("utf-8"))
    for name in trial.run("scenarios").decode().splitlines():
        if (name := name.split()[0]) in expected:
            found = json.loads(trial.run("fit", name, "--json"))["log_likelihood"]
            require(abs(found - expected[name]["limit"]["log_likelihood"]) < 1e-3, f"fit {name}")
    textbook = json.loads((REFERENCE / "textbook" / "expected.json").read_text("utf-8"))
    for name in OF_EACH_KIND:
        found = json.loads(trial.run("fit", name, "--iterations", "1", "--json"))["log_likelihood"]
        require(abs(found - textbook[name]["trace"][1]["log_likelihood"]) < 1e-3, f"fit {name}")
    for name in (*OF_EACH_KIND, "digits"):
        trial.run("export", name, "--view", "window", "--position", "2", "-o", "kind.svg")
        require("M-step" in (trial.folder / "kind.svg").read_text("utf-8"), f"{name} is explained")
    report = json.loads(trial.run("fit", "heights.xlsx", "--family", "gamma", "--json"))
    require(report["n"] == 12, "a spreadsheet is read")
    arff = ROOT / "tests" / "data" / "faults" / "arff.arff"
    require(b"5 values" in trial.run("fit", str(arff), "--column", "1"), "scipy reads a table")
    require(
        "accuracy" in json.loads(trial.run("fit", "graders", "--truth", "grader", "--json")),
        "truth",
    )
    for position in "12":
        options = ["--panel", "explanation", "--position", position]
        trial.run("export", "graders", *options, "-o", "formula.svg")
        outlines = (trial.folder / "formula.svg").read_text("utf-8").count("<path")
        require(outlines >= 6, f"the formulas at position {position} are typeset")
    for name, signature in {"a.pdf": b"%PDF", "a.gif": b"GIF89a"}.items():
        trial.run("export", "two-coins", "--view", "landscape", "--through", "2", "-o", name)
        require((trial.folder / name).read_bytes().startswith(signature), name)
    for name in ("old-faithful", "blood-groups", "ozone", "geyser"):
        trial.run("export", name, "--position", "2", "-o", f"{name}.svg")
        require(
            "before this step" in (trial.folder / f"{name}.svg").read_text("utf-8"),
            f"{name} is drawn",
        )
    trial.run("export", "linkage", "--lesson", "-o", "lesson.html")
    require("<math" in (trial.folder / "lesson.html").read_text("utf-8"), "a lesson is handed out")
    require("θ".encode() in trial.run("fit", "linkage"), "redirected output is UTF-8")
    _errors_priors_and_the_race(trial)
    _code(trial)
    _typed_models(trial)


def _errors_priors_and_the_race(trial: Trial) -> None:
    """The linkage problem's ℓ is 125 ln(2 + θ) + 38 ln(1 − θ) + 34 ln θ, and a constant."""
    linkage = "fit", "linkage", "--iterations", "30", "--json"
    report = json.loads(trial.run(*linkage, "--errors"))
    theta = report["parameters"]["theta"]
    information = 125 / (2 + theta) ** 2 + 38 / (1 - theta) ** 2 + 34 / theta**2
    require(abs(report["standard_errors"]["theta"] - information**-0.5) < 1e-5, "standard errors")
    theta = json.loads(trial.run(*linkage, "--prior", "2"))["parameters"]["theta"]
    slope = 125 / (2 + theta) - (38 + 2) / (1 - theta) + (34 + 2) / theta
    require(abs(slope) < 1e-6, "a prior")
    trial.run("export", "two-coins", "--experiment", "race", "-o", "race.svg")
    require("EM needs" in (trial.folder / "race.svg").read_text("utf-8"), "the race is run")


def _typed_models(trial: Trial) -> None:
    """These need SymPy, scipy's optimiser and scipy's distributions, each imported late."""
    cases = json.loads((TYPED_CASES / "expected.json").read_text("utf-8"))
    for name in ("extra-zeros", "experts", "network", "censored-gamma", "own-density"):
        case, start = cases[name], json.dumps(cases[name]["start"]["parameters"])
        given = str(TYPED_CASES / f"{name}.csv"), "--model", case["model"], "--start", start
        found = json.loads(trial.run("fit", *given, "--tol", "1e-8", "--json"))["log_likelihood"]
        require(abs(found - case["peak"]["log_likelihood"]) < 1e-3, f"the typed model {name}")
        trial.run("export", *given, "--view", "window", "--position", "2", "-o", "typed.svg")
        require("M-step" in (trial.folder / "typed.svg").read_text("utf-8"), f"{name} is explained")


def _code(trial: Trial) -> None:
    trial.run("export", "old-faithful", "-o", "em.py")
    script = (trial.folder / "em.py").read_text("utf-8")
    require(compile(script, "em.py", "exec") and "def m_step" in script, "a script is written")
    trial.run("export", "old-faithful", "-o", "em.ipynb")
    cells = json.loads((trial.folder / "em.ipynb").read_text("utf-8"))["cells"]
    sources = ["".join(cell["source"]) for cell in cells]
    require(any("class Checks" in source for source in sources), "a notebook has its checks")
