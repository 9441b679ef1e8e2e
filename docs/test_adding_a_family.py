"""Follows adding-a-family.md in a copy of the package, with the code on that page."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

PAGE = Path(__file__).with_name("adding-a-family.md")
ROOT = PAGE.parent.parent
REGISTRATIONS = {
    "models": ("Rayleigh", "    Exponential,\n", "    Rayleigh,\n"),
    "explain.kinds": (
        "RayleighText",
        '    "gamma": GammaText(),\n',
        '    "rayleigh": RayleighText(),\n',
    ),
}
SPEEDS = np.random.default_rng(0).rayleigh(np.repeat([1.0, 6.0], 200))


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    clone = tmp_path_factory.mktemp("clone")
    for folder in ("emstudio", "resources"):
        shutil.copytree(ROOT / folder, clone / folder)
    page = PAGE.read_text(encoding="utf-8")
    for path, code in re.findall(r"```python\n# (\S+)\n(.*?)```", page, re.DOTALL):
        (clone / path).write_text(code, encoding="utf-8")
    for package, (name, neighbour, line) in REGISTRATIONS.items():
        registry = clone / "emstudio" / package.replace(".", "/") / "families/__init__.py"
        text = registry.read_text(encoding="utf-8").replace(neighbour, neighbour + line)
        imported = f"from emstudio.{package}.families.rayleigh import {name}\n"
        registry.write_text(imported + text, encoding="utf-8")
    (clone / "resources/help/rayleigh.md").write_text("# Rayleigh mixture\n")
    np.savetxt(clone / "speeds.csv", SPEEDS)
    return clone


def emstudio(clone, command, *options):
    done = subprocess.run(
        [sys.executable, "-m", "emstudio", command, "speeds.csv", "--family=rayleigh", *options],
        cwd=clone,
        env={**os.environ, "PYTHONPATH": str(clone)},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    assert "RuntimeWarning" not in done.stderr
    return done.stdout


def test_it_climbs_to_the_scales_that_made_the_data(clone):
    report = json.loads(emstudio(clone, "fit", "--json"))
    weight, scale = (report["parameters"][name] for name in ("weight", "scale"))
    assert report["status"] == "converged"
    assert scale == pytest.approx([1, 6], rel=0.1)
    densities = stats.rayleigh.pdf(SPEEDS[:, None], scale=scale) @ weight
    assert report["log_likelihood"] == pytest.approx(np.log(densities).sum())
    heights = [it[key] for it in report["trace"] for key in ("lower_bound", "log_likelihood")]
    assert np.diff(heights[1:]).min() > -1e-9


def test_it_serves_a_hidden_markov_model(clone):
    report = json.loads(emstudio(clone, "fit", "--markov", "--json"))
    assert np.diag(report["parameters"]["transition"]).min() > 0.98


@pytest.mark.parametrize(("view", "words"), [("window", "M-step: refit"), ("worksheet", "x²")])
def test_it_is_drawn_and_explained(clone, view, words):
    emstudio(clone, "export", "--view", view, "--position", "2", "-o", "figure.svg")
    assert words in (clone / "figure.svg").read_text(encoding="utf-8")
