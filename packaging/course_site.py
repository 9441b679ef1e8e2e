"""Build the course as a static web site. `packaging/run.py site` installs what that needs."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from emstudio.errors import InputError
from emstudio.explain.teaching.storyboard import WEB_PAGE
from emstudio.scenarios.sources import Shelf, locate, neighbour, shelves
from emstudio.scenarios.storage import read_scenario
from emstudio.ui import headless
from emstudio.ui.figures import lesson_job, web_glossary, web_index
from emstudio.ui.figures.web_lesson import Course

USUAL_FOLDER = Path(__file__).resolve().parent.parent / "build" / "site"


def build(folder: Path, course: Sequence[Shelf]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made ({error.strerror}).") from None
    for listing in (listing for shelf in course for listing in shelf.listings):
        following = neighbour(listing, 1)
        lesson = read_scenario(locate(listing.name)).lesson
        assert lesson
        onward = (web_index.file_of(following), following.lesson) if following else None
        path = folder / web_index.file_of(listing)
        headless.write(lesson_job.rendered(lesson, WEB_PAGE, Course(web_index.INDEX, onward)), path)
        print(f"{path.stat().st_size / 1e6:4.1f} MB  {path.name}", flush=True)
    headless.write(web_glossary.written(web_index.INDEX), folder / web_glossary.FILE)
    headless.write(web_index.written(course), folder / web_index.INDEX)
    print(f"Open {folder / web_index.INDEX}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("run.py site", description="Build the course as web pages.")
    parser.add_argument("folder", nargs="?", type=Path, default=USUAL_FOLDER, metavar="FOLDER")
    try:
        build(parser.parse_args().folder, shelves())
    except InputError as refusal:
        sys.exit(str(refusal))
