"""The bundle's entry point."""

import sys

from emstudio.cli import main

sys.exit(main())
