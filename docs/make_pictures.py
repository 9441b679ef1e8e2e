"""Remake every picture in the docs, with the app's own export."""

import sys
from pathlib import Path

from emstudio.cli import main

START = '{"mean": [92, 72], "sd": [5, 6]}'
PICTURES = {
    "steps.gif": ["graders", "--start", START, "--view", "window", "--through", "8"],
    "bound.png": ["lower-bound", "--position", "2", "--size", "960x540"],
}

for name, options in PICTURES.items():
    if failed := main(["export", *options, "-o", str(Path(__file__).with_name(name))]):
        sys.exit(failed)
