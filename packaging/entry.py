"""Starts the window or the command line, by the name that the program was called by."""

import sys
from pathlib import Path

if Path(sys.argv[0]).stem.lower().endswith("-cli"):
    from redalloc.cli import main
else:
    from redalloc_gui.app import main

sys.exit(main())
