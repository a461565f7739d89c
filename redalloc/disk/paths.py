"""Questions about paths that never raise. Some virtual and network drives cannot answer them, yet hold files."""

import os
from pathlib import Path


def real_path(path: str | os.PathLike[str]) -> Path:
    """The path with its links followed, or as it is if the drive cannot tell."""
    try:
        return Path(os.path.realpath(path))
    except OSError:
        return Path(path)


def is_same_file(one: str, other: str) -> bool:
    """By the drive's own numbers for its files, or by name where it gives none."""
    try:
        first, second = os.stat(one), os.stat(other)
        if first.st_ino and second.st_ino:
            return os.path.samestat(first, second)
    except OSError:
        pass
    return os.path.normcase(real_path(one)) == os.path.normcase(real_path(other))
