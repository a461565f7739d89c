"""A save that fails at any step leaves the old file or the new one, whole."""

import errno
import io
import itertools
import os
import subprocess
import sys

import pytest

import redalloc
from redalloc import FileError, cli
from redalloc.disk import atomic
from tests.known import PAPER, ROOT, case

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


def files_in(folder):
    return {each.name: each.is_dir() or each.read_bytes() for each in folder.iterdir()}


@pytest.mark.parametrize("had_files", [False, True])
@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_two_files_are_written_both_or_neither_whichever_call_fails(step, had_files, tmp_path, monkeypatch):
    contents = {tmp_path / "m.lp": NEW, tmp_path / "m.p2.lp": NEW * 2}
    for each in contents if had_files else ():
        each.write_bytes(OLD + each.name.encode())
    before, real = files_in(tmp_path), getattr(os, step)
    for failing in range(3 if step == "fsync" and had_files else 2):
        calls = itertools.count()

        def fail_once(*arguments, calls=calls, failing=failing):
            if next(calls) == failing:
                raise OSError(errno.EACCES, "in use")
            return real(*arguments)

        monkeypatch.setattr(os, step, fail_once)
        with pytest.raises(FileError, match="Nothing on disk was changed"):
            atomic.write_together(contents)
        assert files_in(tmp_path) == before
    atomic.write_together(contents)
    assert files_in(tmp_path) == {"m.lp": NEW, "m.p2.lp": NEW * 2}


def test_a_file_that_cannot_be_put_back_is_named(path, monkeypatch):
    real = os.replace

    def only_once(*arguments):
        fail_at("replace", OSError(errno.EROFS, "read-only"), monkeypatch)
        real(*arguments)

    monkeypatch.setattr(os, "replace", only_once)
    with pytest.raises(FileError, match=r"other: the folder is read-only\. Only .*loop\.redalloc was written"):
        atomic.write_together({path: NEW, path.with_name("other"): NEW})
    assert files_in(path.parent) == {path.name: NEW}


@pytest.mark.parametrize(("blocked", "kept"), [("m.p2.lp", "m.lp"), ("m.lp", "m.p2.lp")])
def test_neither_model_is_replaced_if_one_cannot_be(blocked, kept, tmp_path, capsys):
    (tmp_path / blocked).mkdir()
    (tmp_path / kept).write_bytes(OLD)
    assert cli.main(["convert", str(PAPER), str(tmp_path / "m.lp")]) == 2
    assert f"{blocked}: it is a folder. Nothing on disk was changed." in capsys.readouterr().err
    assert files_in(tmp_path) == {blocked: True, kept: OLD}
