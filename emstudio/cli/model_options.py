"""The options that `fit` and `export` share. Their names are the keywords of `emstudio.fit`."""

import argparse
import json
import re
from collections.abc import Callable
from typing import Any

from emstudio.models.declaration import Option
from emstudio.scenarios.options import SECTIONS

SOURCE_HELP = "a scenario's name or folder, a .emstudio file, or a data file"


def add_model_options(parser: argparse.ArgumentParser) -> None:
    groups = {title: parser.add_argument_group(title) for title in SECTIONS}
    for title, options in SECTIONS.items():
        for option in options:
            flag = "-k" if option.key == "k" else f"--{option.key.replace('_', '-')}"
            groups[title].add_argument(flag, help=option.help, **_how_to_read(option))
    groups["model"].add_argument(
        "--no-guard", action="store_true", default=None, help="let a component collapse"
    )
    groups["start"].add_argument(
        "--restarts", type=int, metavar="N", help="keep the best of N starts"
    )
    groups["stopping"].add_argument(
        "--iterations", type=int, metavar="N", help="take exactly N, whatever the rule says"
    )


def _how_to_read(option: Option) -> dict[str, Any]:
    """As keywords for argparse."""
    if option.key == "guard":
        return {"action": "store_false", "dest": "no_guard", "default": None}
    if option.types == (bool,):
        return {"action": "store_true", "default": None}
    if list in option.types:
        return {"action": "append", "metavar": option.metavar}
    readers: dict[tuple[type, ...], Callable[[str], Any]] = {
        (int, str): _number_or_name,
        (dict,): _json,
    }
    read = _k if option.key == "k" else readers.get(option.types, option.types[0])
    return {"type": read, "metavar": option.metavar, "choices": option.choices or None}


def _k(text: str) -> int | range:
    found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", text.strip())
    if not found:
        raise argparse.ArgumentTypeError(f"give a number or a range such as 1-6, not {text!r}")
    return range(int(found[1]), int(found[2]) + 1) if found[2] else int(found[1])


def _number_or_name(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise argparse.ArgumentTypeError(f"not valid JSON ({error})") from None
