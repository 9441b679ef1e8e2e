"""`emstudio export`."""

import argparse
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from emstudio import desktop
from emstudio.api import fit
from emstudio.cli.model_options import SOURCE_HELP, add_model_options
from emstudio.engine.run import history_of
from emstudio.errors import DesktopError, InputError, require_whole
from emstudio.explain.code import offer
from emstudio.explain.code.export import export_code
from emstudio.explain.core.notes import data_notes
from emstudio.explain.output.exports import export_data
from emstudio.explain.teaching.lesson import prepare_lesson
from emstudio.explain.teaching.storyboard import HANDOUTS, WEB_PAGE
from emstudio.models.parameters import quietly
from emstudio.scenarios.lesson import EXPERIMENTS, FURTHEST_POSITION, VIEWS
from emstudio.scenarios.scenario import ScenarioRun, scenario_of
from emstudio.scenarios.sources import locate
from emstudio.scenarios.storage import SUFFIX, is_scenario, read_scenario, save_scenario
from emstudio.ui.state import panel_names

FIGURES = (*panel_names.STILLS, ".gif")
FIGURE_OPTIONS = ("panel", "size", "through", "experiment", "show_truth")
UNASKED_HALF_STEPS = 40
"""Where a GIF ends, if the run does not end sooner and nothing else is said."""


def export(arguments: list[str]) -> None:
    options = vars(_parser().parse_args(arguments))
    if options.pop("lesson"):
        _hand_out(options.pop("source"), options.pop("output"), options)
        return
    asked = argparse.Namespace(
        **{key: options.pop(key) for key in ("output", "view", "position", *FIGURE_OPTIONS)}
    )
    path, suffix = asked.output, asked.output.suffix.lower()
    _check(asked, suffix)
    if suffix != SUFFIX:
        _spare(options["source"], path)
    if suffix == SUFFIX:
        run = _save(asked, options)
    elif suffix in FIGURES:
        run = _draw(asked, options)
    elif suffix in offer.SUFFIXES:
        run = _write_code(asked, options)
    else:
        run = fit(**options)
        run.seek(run.position if asked.position is None else asked.position)
        export_data(scenario_of(run), run.parameters, path)
    for note in data_notes(scenario_of(run)):
        print(f"emstudio: {note}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "emstudio export",
        description="Make a figure (.png, .svg, .pdf, .gif), save the scenario (.emstudio), "
        "write its data and responsibilities (.csv), write its EM as a script (.py, .R) or as a "
        "notebook to fill in (.ipynb), or hand out its lesson (.html, .pdf).",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("source", metavar="SOURCE", help=SOURCE_HELP)
    add("-o", "--output", type=Path, required=True, metavar="FILE")
    add(
        "--view",
        choices=[panel_names.WINDOW, *VIEWS],
        help="to draw, or for a saved file to open on",
    )
    add("--position", type=int, metavar="N", help="2t is just after M-step t")
    add("--lesson", action="store_true", help="its lesson, as a web page or as PDF slides")
    add = parser.add_argument_group("figures").add_argument
    add("--through", type=int, metavar="N", help="a frame or a slide for each half-step up to N")
    add("--panel", choices=panel_names.PANELS, help="draw this one alone")
    add("--size", type=_size, metavar="WxH", help="in pixels (1920x1080; 1280x720 for a GIF)")
    add("--experiment", choices=EXPERIMENTS, help="to run and draw")
    add("--show-truth", action="store_true", default=None, help="mark the true labels and values")
    add_model_options(parser)
    return parser


def _check(asked: argparse.Namespace, suffix: str) -> None:
    if suffix == WEB_PAGE:
        raise InputError(f"{asked.output.name}: only a lesson can be a web page. Add --lesson.")
    if suffix not in (*FIGURES, SUFFIX, *offer.SUFFIXES, ".csv"):
        endings = ", ".join((*FIGURES, SUFFIX, *offer.SUFFIXES.values()))
        raise InputError(f"{asked.output.name}: the name must end in {endings} or .csv.")
    for key in FIGURE_OPTIONS:
        if getattr(asked, key) is not None and suffix not in FIGURES:
            raise InputError(f"--{key.replace('_', '-')} is for figures: {', '.join(FIGURES)}.")
    if asked.through is not None and suffix not in panel_names.RANGES:
        raise InputError("--through makes several frames or pages, so it needs a .gif or a .pdf.")
    for what, value in (("The position", asked.position), ("--through", asked.through)):
        if value is not None:
            require_whole(what, value, 0, FURTHEST_POSITION)
    needed = {panel_names.VIEW_OF.get(asked.panel), asked.experiment and "experiments"}
    if len({*needed, asked.view} - {None, panel_names.WINDOW}) > 1:
        raise InputError("--view, --panel and --experiment ask for different views.")


def _spare(source: str, path: Path) -> None:
    if path.exists() and path.samefile(locate(source)):
        raise InputError(f"{path.name} is the source. Export to another file.")


def _require_libraries() -> None:
    if missing := desktop.missing_parts(x11=False):
        raise DesktopError(desktop.describe_missing(missing))


def _hand_out(source: str, path: Path, others: dict[str, Any]) -> None:
    _spare(source, path)
    if path.suffix.lower() not in HANDOUTS:
        endings = " or ".join(HANDOUTS)
        raise InputError(f"{path.name}: with --lesson, the name must end in {endings}.")
    for key, value in others.items():
        if value is not None:
            flag = "-k" if key == "k" else f"--{key.replace('_', '-')}"
            raise InputError(f"{flag} does not go with --lesson: each page says what it shows.")
    place = locate(source)
    lesson = read_scenario(place).lesson if is_scenario(place) else None
    if lesson is None:
        raise InputError(f"{source} has no lesson. For a figure of it, leave out --lesson.")
    _require_libraries()
    from emstudio.ui.headless import export_lesson

    export_lesson(lesson, path)


def _unstepped(options: dict[str, Any]) -> ScenarioRun:
    """Unless the options themselves call for steps."""
    searching = options["restarts"] or isinstance(options["k"], range)
    return _able_to_step(
        options if searching else {**options, "iterations": options["iterations"] or 0}
    )


def _able_to_step(options: dict[str, Any]) -> ScenarioRun:
    """A saved file or a figure works out the next step unasked."""
    run = fit(**options)
    scenario_of(run).data.sample.require_enough_to_refit()
    return run


def _save(asked: argparse.Namespace, options: dict[str, Any]) -> ScenarioRun:
    run = _unstepped(options)
    scenario, position = scenario_of(run), asked.position
    if scenario.lesson:
        prepare_lesson(scenario.lesson, quietly)  # a lesson is checked before it is handed on
    if position is None:
        position = scenario.position if options["iterations"] is None else run.position
    view = asked.view if asked.view in VIEWS else scenario.view
    save_scenario(replace(scenario, position=position, view=view), asked.output)
    return run


def _write_code(asked: argparse.Namespace, options: dict[str, Any]) -> ScenarioRun:
    run = _unstepped(options)
    scenario = scenario_of(run)
    iterations = options["iterations"] if asked.position is None else asked.position // 2
    export_code(scenario, iterations, asked.output, history=history_of(run))
    return run


def _draw(asked: argparse.Namespace, options: dict[str, Any]) -> ScenarioRun:
    _require_libraries()
    from emstudio.ui.headless import export_figure

    first, last, is_gif = asked.position, asked.through, asked.output.suffix.lower() == ".gif"
    run = _able_to_step(options) if first is None and last is None else _unstepped(options)
    scenario = scenario_of(run)
    if first is None and last is None and is_gif:
        last = run.position if options["iterations"] else min(run.position, UNASKED_HALF_STEPS)
    if first is None:
        saved = scenario.position if options["iterations"] is None else 0
        first = (saved or run.position) if last is None else 0
    view = "experiments" if asked.experiment else asked.view
    export_figure(
        run,
        asked.output,
        asked.panel
        or (panel_names.WINDOW if asked.view == panel_names.WINDOW else panel_names.VIEW),
        view if view in VIEWS else scenario.view,
        asked.size or (panel_names.GIF_SIZE if is_gif else panel_names.USUAL_SIZE),
        range(first, 1 + (first if last is None else last)),
        is_gif or last is not None,
        asked.experiment,
        bool(asked.show_truth) or asked.panel == "truth",
    )
    return run


def _size(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d{1,9})[x×X](\d{1,9})", text.strip())
    size = (int(found[1]), int(found[2])) if found else (0, 0)
    least, most = panel_names.SMALLEST, panel_names.LARGEST
    if not all(low <= length <= high for length, low, high in zip(size, least, most, strict=True)):
        span = " to ".join(f"{wide}x{tall}" for wide, tall in (least, most))
        raise argparse.ArgumentTypeError(f"give a width and a height from {span}, not {text!r}")
    return size
