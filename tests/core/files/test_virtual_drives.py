"""Drives that hold files, but cannot say where a path leads or which file it is."""

import errno
import os

import pytest

import redalloc
from redalloc.cli import main
from tests.known import case


def refuse(*_, **__):
    raise OSError(errno.EINVAL, "The volume does not contain a recognized file system")


@pytest.mark.parametrize("name", ["a.redalloc", "a.csv", "a.xlsx"])
def test_a_file_is_saved_and_replaced(name, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "realpath", refuse)
        redalloc.save(case().with_budget("Cost", 20), tmp_path / name)
        redalloc.save(case(), tmp_path / name)
    assert (redalloc.load(tmp_path / name), os.listdir(tmp_path)) == (case(), [name])


def test_tables_are_told_apart_without_file_numbers(tmp_path, monkeypatch):
    one, other = str(tmp_path / "a.csv"), str(tmp_path / "b.csv")
    for path in (one, other):
        redalloc.save(case(), path)
    stat = os.stat

    def unnumbered(*arguments, **options):
        mode, _, *rest = stat(*arguments, **options)
        return os.stat_result((mode, 0, *rest))

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "realpath", refuse)
        patch.setattr(os, "stat", unnumbered)
        statuses = main(["convert", one, other]), main(["convert", one, one])
    assert statuses == (0, 2)
