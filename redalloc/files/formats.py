"""`load` and `save`."""

import os

from redalloc.files.atomic import PathLike, write_atomically
from redalloc.files.project import parse_project, project_bytes
from redalloc.files.reading import read_bytes
from redalloc.model.problem import Problem


def load(path: PathLike) -> Problem:
    return parse_project(read_bytes(path), os.fspath(path))


def save(problem: Problem, path: PathLike) -> None:
    write_atomically(path, project_bytes(problem))
