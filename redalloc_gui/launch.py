"""Starts `redalloc-gui`, and says what to install if Qt cannot be loaded. It imports no Qt itself."""

import sys

from redalloc.disk.streams import write_line
from redalloc_gui.system_libraries import advice_for_this_python


def main() -> int:
    try:
        from redalloc_gui import app
    except ImportError:
        advice = advice_for_this_python(on_screen=not any(each.startswith("--report") for each in sys.argv[1:]))
        if advice is None:
            raise
        write_line(f"redalloc-gui: {advice}", to_errors=True)
        return 2
    return app.main()
