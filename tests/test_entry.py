"""The executable's two programs, started from their source."""

import shutil
import subprocess
import sys
from os import environ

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
