"""Folders that were there last time, and now answer with access denied or an expired share."""

import builtins
import errno
import os
from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

import redalloc
from redalloc_gui import crash, storage
from redalloc_gui.files import recovery
from tests.known import case


@pytest.fixture(params=[errno.EACCES, errno.ESTALE], ids=["denied", "expired"])
def cut_off(request, monkeypatch):
    def cut_off(place):
        def guarded(real):
            def call(path, *arguments, **named):
                if isinstance(path, str | Path) and Path(path).is_relative_to(place):
                    raise OSError(request.param, "Out of reach", str(path))
                return real(path, *arguments, **named)

            return call

        for module, name in ((os, "stat"), (os, "scandir"), (os, "mkdir"), (builtins, "open")):
            monkeypatch.setattr(module, name, guarded(getattr(module, name)))
        for name in ("isdir", "exists"):  # On Windows these do not go through `os.stat`.
            real = getattr(os.path, name)
            monkeypatch.setattr(os.path, name, lambda at, real=real: not Path(at).is_relative_to(place) and real(at))

    return cut_off


@pytest.fixture
def shared(tmp_path):
    """The last project, in the last-used folder."""
    path = tmp_path / "share" / "plant.redalloc"
    path.parent.mkdir()
    redalloc.save(case().with_budget("Cost", 60), path)
    storage.remember_file(path)
    storage.settings().setValue("folder", str(path.parent))
    return path


@pytest.mark.parametrize("command", ["Open", "Import", "Save As"])
def test_a_file_dialog_starts_at_home_instead(start, shared, cut_off, monkeypatch, command):
    user, offered = start(), []
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *given: offered.append(Path(given[2])) or ("", ""))
    cut_off(shared.parent)
    user.choose(command)
    assert offered == [Path.home() / "plant.redalloc" if command == "Save As" else Path.home()]


def test_the_window_starts_without_its_last_project_which_stays_among_the_recent(start, shared, cut_off):
    cut_off(shared.parent)
    user = start()
    assert user.problem == case() and user.window.projects.notice.isVisible()
    user.window.projects.notice.buttons[0].click()
    assert "out of reach" in user.messages[-1]
    assert storage.recent_files() == [shared]


@pytest.mark.parametrize("updated", [False, True])
def test_a_save_says_why_it_failed_and_can_go_elsewhere(start, shared, cut_off, tmp_path, updated):
    user = start()
    if updated:
        user.window.document.edit_whole("Update", case(), None)
    user.budget(0, "61")
    cut_off(shared.parent)
    user.choose("Save")
    user.file_name = shared.with_name("no suffix")
    user.choose("Save As")
    assert ["was not saved" in each for each in user.messages] == [True, True]
    user.file_name = tmp_path / "here.redalloc"
    user.choose("Save As")
    assert redalloc.load(user.file_name) == case().with_budget("Cost", 61)


def test_the_window_works_without_its_own_folder(start, home, cut_off, tmp_path):
    cut_off(home)
    assert crash.open_log() is None
    user = start()
    user.budget(0, "61")
    assert not user.window.projects.autosave.save_now()
    user.reply, user.file_name = QMessageBox.StandardButton.Save, tmp_path / "here.redalloc"
    assert user.window.close()
    assert redalloc.load(user.file_name) == case().with_budget("Cost", 61)


def test_unsaved_work_that_is_out_of_reach_does_not_hide_the_rest(qapp, home, cut_off):
    (home / "recovery").mkdir(parents=True)
    for name in "ab":
        redalloc.save(case(), home / "recovery" / f"{name}.redalloc")
    cut_off(home / "recovery" / "a.redalloc")
    (slot,) = recovery.abandoned()
    slot.lock.unlock()
    assert slot.stem.name == "b"
