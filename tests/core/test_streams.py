import errno
import io
import sys

import pytest

from redalloc.disk.streams import prepare_streams, write_line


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
def test_only_a_closed_pipe_is_no_fault(name, system, code, is_fault, tmp_path, monkeypatch):
    class Refusing(io.FileIO):
        def write(self, _):
            raise OSError(code, "refused")

    with Refusing(tmp_path / "out", "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, name, stream)
        patch.setattr(sys, "platform", system)
        try:
            write_line("text", to_errors=name == "stderr")
            raised = False
        except OSError:
            raised = True
    assert raised == is_fault
