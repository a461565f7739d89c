"""Starts the window or the command line, by the name that the program was called by."""

import sys
from pathlib import Path

_REPORT_HELP = "\nTo write a PDF or HTML report: redalloc-cli FILE --report OUT"


def main() -> int:
    arguments = sys.argv[1:]
    # A report is drawn by the window's code. On Windows only the command line has a console for its errors.
    wants_report = any(each.partition("=")[0] == "--report" for each in arguments)
    if wants_report or not Path(sys.argv[0]).stem.lower().endswith("-cli"):
        from redalloc_gui import launch

        return launch.main()
    from redalloc import cli
    from redalloc.disk.streams import write_line

    try:
        return cli.main()
    finally:
        if arguments[:1] in (["-h"], ["--help"]):
            write_line(_REPORT_HELP)


if __name__ == "__main__":
    sys.exit(main())
