"""Writes files so that any failure leaves either the old ones or the new ones, whole."""

import contextlib
import errno
import os
import stat
import uuid
from collections.abc import Mapping
from pathlib import Path

from redalloc.disk.paths import real_path
from redalloc.errors import FileError

PathLike = str | os.PathLike[str]

_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EROFS: "the folder is read-only",
    errno.EACCES: "the file or its folder is read-only, or in use by another program",
    errno.EPERM: "the file or its folder is read-only, or in use by another program",
    errno.ENOENT: "the folder does not exist",
    errno.EISDIR: "it is a folder",
}


def cause_of(error: OSError) -> str:
    """Why a write failed, as the end of a sentence."""
    return _CAUSES.get(error.errno or 0) or error.strerror or str(error)


def write_atomically(path: PathLike, data: bytes) -> None:
    write_together({path: data})


def write_together(contents: Mapping[PathLike, bytes]) -> None:
    """Writes all the files or none of them.

    Each is written in full under a temporary name before any is renamed into place. If a later rename fails, as on
    Windows when another program has that file open, the earlier ones are undone.
    """
    targets = {path: real_path(path) for path in contents}  # A link keeps pointing at its file.
    temporaries: list[Path] = []
    new: dict[PathLike, Path] = {}
    old: dict[PathLike, Path] = {}
    replaced: list[PathLike] = []
    try:
        for path, target in targets.items():
            new[path] = _staged(target, contents[path], temporaries)
            if len(new) < len(targets) and target.exists():  # The last rename never has to be undone.
                old[path] = _staged(target, target.read_bytes(), temporaries)
        for path, target in targets.items():
            os.replace(new[path], target)
            replaced.append(path)
    except BaseException as error:
        changed = [os.fspath(each) for each in replaced if not _restore(targets[each], old.get(each))]
        if not isinstance(error, OSError):
            raise
        outcome = f"Only {' and '.join(changed)} was written." if changed else "Nothing on disk was changed."
        raise FileError(f"Cannot write {os.fspath(path)}: {cause_of(error)}. {outcome}") from error
    finally:
        for temporary in temporaries:
            with contextlib.suppress(OSError):
                temporary.unlink()


def _staged(target: Path, data: bytes, temporaries: list[Path]) -> Path:
    """A file beside the target, with the data and the target's permissions. It is listed before it is written."""
    mode = None
    with contextlib.suppress(FileNotFoundError):
        mode = target.stat().st_mode
    if mode is not None and not stat.S_ISREG(mode):
        raise OSError(errno.EISDIR if stat.S_ISDIR(mode) else errno.EINVAL, "it is not an ordinary file")
    if mode is not None and not (mode & 0o222 and os.access(target, os.W_OK)):
        raise OSError(errno.EACCES, "read-only")
    temporaries.append(temporary := target.parent / f".{uuid.uuid4().hex[:12]}.tmp")
    with open(temporary, "xb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())
    if mode is not None:
        with contextlib.suppress(OSError):  # Some network drives have no permissions.
            os.chmod(temporary, stat.S_IMODE(mode))
    return temporary


def _restore(target: Path, old: Path | None) -> bool:
    """Puts the old file back, or removes the new one if there was none. False if even that fails."""
    try:
        if old is None:
            target.unlink()
        else:
            os.replace(old, target)
    except OSError:
        return False
    return True
