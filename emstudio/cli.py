"""The command line."""

import argparse
import io
import json
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from emstudio.api import fit, require_desktop
from emstudio.data.reading import DECIMALS, SEPARATORS
from emstudio.engine.stopping import DEFAULT_TOLERANCE
from emstudio.errors import DesktopError, InputError, require_whole
from emstudio.explain import report
from emstudio.explain.exports import export_data
from emstudio.explain.notes import data_notes
from emstudio.models.centres import START_METHODS
from emstudio.models.families import COVARIANCES, FAMILIES
from emstudio.scenarios.description import FURTHEST_POSITION
from emstudio.scenarios.scenario import VIEWS, scenario_of
from emstudio.scenarios.sources import built_in, locate
from emstudio.scenarios.storage import SUFFIX, save_scenario

SOURCE_HELP = "a scenario's name or folder, a .emstudio file, or a data file"
BAD_INPUT, NO_DESKTOP, INTERRUPTED = 2, 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the console
    commands = {"fit": _fit, "scenarios": _scenarios, "export": _export}
    try:
        if arguments and arguments[0] in commands:
            commands[arguments[0]](arguments[1:])
            sys.stdout.flush()
            return 0
        return _window(arguments)
    except (InputError, DesktopError) as error:
        print(f"emstudio: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else NO_DESKTOP
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # the reader has seen enough; keep the last flush from failing too
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _window(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="emstudio",
        usage="emstudio [SOURCE]\n       emstudio scenarios\n       emstudio fit SOURCE [options]"
        "\n       emstudio export SOURCE [options] -o FILE",
        description="Learn the EM algorithm one half-step at a time. With no command, the window "
        "opens. `scenarios` lists the built-in examples, and `fit` runs EM without a window.",
    )
    parser.add_argument("source", nargs="?", metavar="SOURCE", help=SOURCE_HELP)
    source = parser.parse_args(arguments).source
    require_desktop(source)
    from emstudio.ui.application import run_application

    return run_application(source)


def _scenarios(arguments: list[str]) -> None:
    argparse.ArgumentParser("emstudio scenarios", description="List the examples.").parse_args(
        arguments
    )
    width = max(len(listing.name) for listing in built_in())
    for listing in built_in():
        print(f"{listing.name:{width}}  {listing.summary}")


def _fit(arguments: list[str]) -> None:
    # No abbreviations: a later option could make a script's abbreviation ambiguous.
    parser = argparse.ArgumentParser(
        "emstudio fit", description="Run EM and report the fit.", allow_abbrev=False
    )
    parser.add_argument("source", metavar="SOURCE", help=SOURCE_HELP)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--responsibilities", action="store_true", help="add them, row by row")
    _add_model_options(parser)
    options = vars(parser.parse_args(arguments))
    as_json, responsibilities = options.pop("json"), options.pop("responsibilities")
    run = fit(**options)
    scored = bool(options["truth"])
    if as_json:
        print(json.dumps(report.as_json(run, responsibilities, scored), allow_nan=False))
    else:
        print(report.as_text(run, responsibilities, scored))


def _export(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        "emstudio export",
        description="Save a scenario as .emstudio, or its data and responsibilities as .csv.",
        allow_abbrev=False,
    )
    parser.add_argument("source", metavar="SOURCE", help=SOURCE_HELP)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE")
    parser.add_argument("--view", choices=VIEWS, help="that the saved file opens on")
    parser.add_argument("--position", type=int, metavar="N", help="2t is just after M-step t")
    _add_model_options(parser)
    options = vars(parser.parse_args(arguments))
    path, view, position = (options.pop(key) for key in ("output", "view", "position"))
    saving = path.suffix.lower() == SUFFIX
    if not saving and path.suffix.lower() != ".csv":
        raise InputError(f"{path.name}: the name must end in {SUFFIX} or .csv.")
    if not saving and path.exists() and path.samefile(locate(options["source"])):
        raise InputError(f"{path.name} is the source. Export to another file.")
    if position is not None:
        position = require_whole("The position", position, 0, FURTHEST_POSITION)
    searching = options["restarts"] or isinstance(options["k"], range)
    if saving and options["iterations"] is None and not searching:
        run = fit(**{**options, "iterations": 0})
    else:
        run = fit(**options)
    scenario = scenario_of(run)
    if saving:
        if position is None:
            position = scenario.position if options["iterations"] is None else run.position
        save_scenario(replace(scenario, position=position, view=view or scenario.view), path)
    else:
        run.seek(run.position if position is None else position)
        export_data(scenario, run.parameters, path)
    for note in data_notes(scenario):
        print(f"emstudio: {note}", file=sys.stderr)


def _add_model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model").add_argument
    add("--family", choices=FAMILIES, help="of the components (gaussian)")
    add("-k", type=_k, metavar="K|1-6", help="components, 1 to 10 (2); a range is chosen by BIC")
    add("--column", action="append", metavar="NAME", help="to fit (the only numeric one)")
    add("--trials", type=_number_or_name, metavar="N|COLUMN", help="for the binomial family")
    add("--truth", metavar="COLUMN", help="of true labels, to score the fit against")
    add("--counts", metavar="COLUMN", help="how many observations each row stands for")
    add("--covariance", choices=COVARIANCES, help="tied gives Gaussians one shared sd (full)")
    add("--hard", action="store_true", default=None, help="give each row to one component")
    add("--no-guard", action="store_true", default=None, help="let a component collapse")
    add("--guard", action="store_false", dest="no_guard", help="undo a scenario's --no-guard")
    add("--log", action="store_true", default=None, help="fit the natural logarithms")
    add = parser.add_argument_group("reading a data file, where the guess is wrong").add_argument
    add("--separator", choices=SEPARATORS, help="none is one column; list is numbers in any shape")
    add("--decimal", choices=DECIMALS)
    add("--header", type=int, metavar="LINE", help="that holds the column names; 0 for none")
    add("--sheet", metavar="NAME")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add = parser.add_argument_group("start").add_argument
    add("--start", type=_json, metavar="JSON", help="such as '{\"mean\": [1, 5]}'; sets K")
    add("--init", choices=START_METHODS, help="how to draw the free values (quantiles)")
    add("--restarts", type=int, metavar="N", help="keep the best of N starts")
    add("--seed", type=int, default=0, metavar="N", help="for --init and --restarts (0)")
    add("--fix", action="append", metavar="NAME[:2]", help="pin a parameter, or one component's")
    add("--free", action="append", metavar="NAME[:2]", help="release a pin")
    add = parser.add_argument_group("stopping").add_argument
    add("--iterations", type=int, metavar="N", help="take exactly N, whatever the rule says")
    add("--max-iterations", type=int, metavar="N", help="give up after N (10000)")
    add("--stop", choices=DEFAULT_TOLERANCE, help="what must have settled (likelihood)")
    add("--tol", type=float, metavar="X", help="absolute (1e-4; 1e-6 for parameters)")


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
