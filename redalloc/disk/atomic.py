"""Writes a file so that any failure leaves either the old one or the new one, whole."""

import contextlib
import errno
import os
import stat
import uuid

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


def write_atomically(path: PathLike, data: bytes) -> None:
    target = real_path(path)  # A link keeps pointing at the file.
    temporary = target.parent / f".{uuid.uuid4().hex[:12]}.tmp"
    try:
        mode = None
        with contextlib.suppress(FileNotFoundError):
            mode = target.stat().st_mode
        if mode is not None and not stat.S_ISREG(mode):
            raise OSError(errno.EISDIR if stat.S_ISDIR(mode) else errno.EINVAL, "it is not an ordinary file")
        if mode is not None and not (mode & 0o222 and os.access(target, os.W_OK)):
            raise OSError(errno.EACCES, "read-only")
        with open(temporary, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if mode is not None:
            with contextlib.suppress(OSError):  # Some network drives have no permissions.
                os.chmod(temporary, stat.S_IMODE(mode))
        os.replace(temporary, target)
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0) or error.strerror or str(error)
        raise FileError(f"Cannot write {os.fspath(path)}: {cause}. Nothing on disk was changed.") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
