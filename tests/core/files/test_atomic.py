"""A save that fails at any step leaves the old file or the new one, whole."""

import errno
import io
import os
import subprocess
import sys

import pytest

import redalloc
from redalloc import FileError
from redalloc.disk import atomic
from tests.known import ROOT, case

OLD, NEW = b"the old file", b"the new, longer file"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "loop.redalloc").write_bytes(OLD)
    return tmp_path / "loop.redalloc"


def fail_at(step, error, monkeypatch):
    def fail(*_):
        raise error

    class Stream(io.FileIO):
        def write(self, data):
            if step == "write":
                super().write(data[:5])
                fail()
            return super().write(data)

        def __exit__(self, *details):
            super().__exit__(*details)
            if step == "close":
                fail()

    monkeypatch.setattr(atomic, "open", fail if step == "open" else Stream, raising=False)
    if step in ("fsync", "chmod", "replace"):
        monkeypatch.setattr(os, step, fail)


@pytest.mark.parametrize("step", ["open", "write", "fsync", "close", "replace"])
@pytest.mark.parametrize(("code", "cause"), [(errno.ENOSPC, "disk is full"), (errno.EROFS, "folder is read-only")])
def test_a_failed_step_leaves_the_old_file_and_nothing_else(step, code, cause, path, monkeypatch):
    fail_at(step, OSError(code, os.strerror(code)), monkeypatch)
    with pytest.raises(FileError, match=f"loop.redalloc: the {cause}"):
        redalloc.save(case(), path)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (OLD, [path])


def test_an_interrupt_leaves_the_old_file_and_nothing_else(path, monkeypatch):
    fail_at("write", KeyboardInterrupt(), monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        atomic.write_atomically(path, NEW)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (OLD, [path])


def test_a_drive_without_permissions_is_still_written(path, monkeypatch):
    fail_at("chmod", OSError(errno.EPERM, "no permissions"), monkeypatch)
    atomic.write_atomically(path, NEW)
    assert path.read_bytes() == NEW


@pytest.mark.parametrize(("step", "left"), [("fsync", OLD), ("replace", OLD), ("unlink", NEW)])
def test_a_process_that_dies_in_a_save_leaves_a_whole_file(step, left, path):
    script = (
        "import os, sys; from redalloc.disk.atomic import write_atomically; "
        f"os.{step} = lambda *_: os._exit(9); write_atomically(sys.argv[1], {NEW!r})"
    )
    assert subprocess.run([sys.executable, "-c", script, path], cwd=ROOT).returncode == 9
    assert path.read_bytes() == left


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_tables_are_written_the_same_way(suffix, path, monkeypatch):
    path = path.rename(path.with_suffix(suffix))
    fail_at("write", OSError(errno.ENOSPC, "full"), monkeypatch)
    with pytest.raises(FileError, match="disk is full"):
        redalloc.save(case(), path)
    assert path.read_bytes() == OLD


def test_places_that_cannot_be_written(path):
    path.chmod(0o444)
    for place, cause in [(path, "read-only"), (path.parent, "a folder"), (path.parent / "a" / "b", "does not exist")]:
        with pytest.raises(FileError, match=cause):
            atomic.write_atomically(place, NEW)
    assert path.read_bytes() == OLD


@posix
def test_links_and_permissions_are_kept(path):
    path.chmod(0o640)
    link = path.with_name("link")
    link.symlink_to(path)
    atomic.write_atomically(link, NEW)
    assert (link.is_symlink(), path.read_bytes(), path.stat().st_mode & 0o777) == (True, NEW, 0o640)
