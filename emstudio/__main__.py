"""Runs the command line, for `python -m emstudio`."""

import sys

from emstudio.cli import main

sys.exit(main())
