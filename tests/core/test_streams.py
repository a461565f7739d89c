import errno
import io
import os
import subprocess
import sys

import pytest

from redalloc import FileError
from redalloc.disk.streams import prepare_streams, write_line
from tests.known import PAPER, ROOT


@pytest.mark.parametrize(("terminal", "written"), [(True, b"x? \xe9"), (False, "x̄ é".encode())])
def test_only_a_terminal_keeps_its_code_page(terminal, written, monkeypatch):
    class Device(io.BytesIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Device(), "cp1252"))
    monkeypatch.setattr(sys, "stderr", None)
    prepare_streams()
    with sys.stderr:
        write_line("水泵", to_errors=True)
    write_line("x̄ é")
    assert sys.stdout.buffer.getvalue().strip() == written


@pytest.mark.parametrize("name", ["stdout", "stderr"])
@pytest.mark.parametrize(
    ("system", "code", "is_fault"),
    [
        ("win32", errno.EINVAL, False),
        ("linux", errno.EPIPE, False),
        ("linux", errno.EINVAL, True),
        ("win32", errno.ENOSPC, True),
    ],
)
def test_a_failed_write_is_an_error_unless_the_reader_has_gone_or_nobody_can_be_told(
    name, system, code, is_fault, tmp_path, monkeypatch
):
    class Refusing(io.FileIO):
        def write(self, _):
            raise OSError(code, "refused")

    with Refusing(tmp_path / "out", "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, name, stream)
        patch.setattr(sys, "platform", system)
        try:
            write_line("text", to_errors=name == "stderr")
            raised = False
        except FileError:
            raised = True
    assert raised == (is_fault and name == "stdout")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("full", "arguments", "status"),
    [
        ("stdout", ["redalloc", "solve", PAPER], 2),
        ("stdout", ["redalloc", "curve", PAPER, "--resource", "Count", "--json"], 2),
        ("stdout", ["redalloc_gui", "--version"], 2),
        ("stderr", ["redalloc", "solve", "lost.csv"], 2),
        ("stderr", ["redalloc", "solve", PAPER, "--budget", "Cost=1"], 3),
    ],
)
def test_a_full_disk_is_no_fault_of_the_program(full, arguments, status):
    with open("/dev/full", "w") as device:
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, full: device}
        done = subprocess.run([sys.executable, "-m", *arguments], cwd=ROOT, text=True, **streams)
    assert done.returncode == status
    if full == "stdout":
        assert done.stderr.partition(": ")[2] == "Cannot write to standard output: the disk is full.\n"
