"""The help pages, and what a link can lead to."""

import re
from functools import cache

from emstudio.models.families import FAMILIES
from emstudio.resource_files import RESOURCES

GLOSSARY = "glossary"
PAGES = {
    GLOSSARY: "Glossary",
    "pattern": "EM for any mixture",
    **{name: f"{family.title} mixture" for name, family in FAMILIES.items()},
    "multivariate": "Several dimensions",
    "counts": "Hidden counts",
    "missing": "Missing values",
    "markov": "Hidden Markov models",
}


def read_page(name: str) -> str:
    return (RESOURCES / "help" / f"{name}.md").read_text(encoding="utf-8")


def anchor_for(heading: str) -> str:
    return "-".join("".join(c for c in heading.lower() if c.isalnum() or c in " -").split())


@cache
def topics() -> list[str]:
    return [*map(anchor_for, re.findall("^## (.*)", read_page(GLOSSARY), re.MULTILINE)), *PAGES]
