"""The executable's two programs, started from their source, and a start that Qt cannot complete."""

import shutil
import subprocess
import sys
from os import environ

import pytest

from tests.known import PAPER, ROOT


def test_the_command_line_solves_and_writes_a_report(tmp_path):
    program = shutil.copy(ROOT / "packaging" / "entry.py", tmp_path / "redalloc-cli.py")

    def start(*arguments):
        settings = environ | {"PYTHONPATH": str(ROOT), "REDALLOC_HOME": str(tmp_path)}
        command = [sys.executable, program, *arguments]
        return subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, encoding="utf-8")

    assert "0.997726" in start("solve", PAPER).stdout
    assert "FILE --report OUT" in start("--help").stdout
    assert start(PAPER, "--report", "out.html").returncode == 0
    assert "0.997726" in (tmp_path / "out.html").read_text("utf-8")
    failed = start("lost.csv", "--report=out.pdf")
    assert (failed.returncode, "there is no such file" in failed.stderr) == (2, True)


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere Qt's package holds all that it needs.")
@pytest.mark.parametrize(
    ("missing", "stops_the_import", "told"),
    [
        ("libxcb-cursor.so.0 libxcb-icccm.so.4", False, "sudo apt-get install -y libxcb-cursor0 libxcb-icccm4\n"),
        ("libEGL.so.1", True, "sudo apt-get install -y libegl1\n"),
        ("", False, "there is no display to open a window on"),
    ],
)
def test_a_window_that_cannot_open_names_what_is_missing(missing, stops_the_import, told, tmp_path):
    """Qt really fails here, for want of a display. A stand-in for `ldd` gives the libraries to blame."""
    for name in ("ldd", "apt-get"):
        lines = "".join(f"echo '{each} => not found'\n" for each in missing.split() if name == "ldd")
        (tmp_path / name).write_text(f"#!/bin/sh\n{lines}")
        (tmp_path / name).chmod(0o755)
    block = "sys.modules['PySide6.QtGui'] = None; " * stops_the_import
    command = [sys.executable, "-c", f"import runpy, sys; {block}runpy.run_module('redalloc_gui')"]
    settings = {"PATH": str(tmp_path), "REDALLOC_HOME": str(tmp_path), "QT_QPA_PLATFORM": "xcb", "LC_ALL": "C.UTF-8"}
    done = subprocess.run(command, cwd=ROOT, env=settings, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("redalloc-gui: ") and told in done.stderr
