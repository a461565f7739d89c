"""Two windows, or a window and another program, change one file."""

import os
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

import redalloc
from redalloc_gui.files import versions
from tests.known import case

Button = QMessageBox.StandardButton
COPY, RELOAD, OVERWRITE = Button.Save, Button.Reset, Button.Yes
MINE, THEIRS = case().with_budget("Cost", 60), replace(case(), title="Theirs")


@pytest.fixture
def path(tmp_path):
    redalloc.save(case(), tmp_path / "plant.redalloc")
    return tmp_path / "plant.redalloc"


@pytest.fixture
def user(start, path):
    """Has unsaved work on a file that has changed since, though its time has not."""
    user, before = start(path), path.stat()
    user.budget(0, "60")
    redalloc.save(THEIRS, path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    return user


def others(path):
    return [redalloc.load(each) for each in sorted(path.parent.glob("*.redalloc")) if each != path]


@pytest.mark.parametrize(
    ("reply", "in_file", "beside", "in_window"),
    [(COPY, THEIRS, MINE, MINE), (RELOAD, THEIRS, MINE, THEIRS), (OVERWRITE, MINE, THEIRS, MINE)],
)
def test_both_versions_can_be_got_back_whatever_the_choice(user, path, reply, in_file, beside, in_window):
    user.reply, user.file_name = reply, path.with_name("copy.redalloc")
    user.choose("Save")
    assert (redalloc.load(path), others(path), user.problem) == (in_file, [beside], in_window)
    assert not user.window.isWindowModified()
    user.budget(0, "61")
    user.choose("Save")
    assert len(user.messages) == 1 and "plant.redalloc has been changed" in user.messages[0]


@pytest.mark.parametrize(("reply", "kept"), [(RELOAD, MINE), (OVERWRITE, THEIRS)])
def test_the_version_that_was_set_aside_opens_with_a_click(user, reply, kept):
    user.reply = reply
    user.choose("Save")
    QApplication.processEvents()
    assert user.window.projects.notice.isVisible()
    user.window.projects.notice.buttons[0].click()
    assert user.problem == kept


@pytest.mark.parametrize("entry", ["Save", "Save As"])
def test_cancel_changes_nothing(user, path, entry):
    user.reply, user.file_name = Button.Cancel, path
    user.choose(entry)
    assert (redalloc.load(path), others(path), user.problem) == (THEIRS, [], MINE)
    assert user.window.isWindowModified()


def test_a_file_that_is_now_damaged_is_not_reloaded_but_is_kept_when_overwritten(user, path):
    path.write_bytes(b"<<<<<<< HEAD")
    for user.reply in (RELOAD, OVERWRITE):
        user.choose("Save")
        assert user.problem == MINE
    assert [each.read_bytes() for each in path.parent.glob("plant (replaced *")] == [b"<<<<<<< HEAD"]


def test_nothing_is_overwritten_unless_the_other_version_is_safe(user, path, monkeypatch):
    def full(path, data):
        raise redalloc.FileError("The disk is full.")

    monkeypatch.setattr(versions, "write_atomically", full)
    for user.reply in (RELOAD, OVERWRITE):
        user.choose("Save")
        assert (redalloc.load(path), user.problem) == (THEIRS, MINE) and "disk is full" in user.messages[-1]


def test_copies_never_replace_each_other_and_find_a_place(path, home):
    copies = [versions.keep_copy(path, bytes([number]), "mine") for number in range(3)]
    assert [each.read_bytes() for each in copies] == [b"\0", b"\1", b"\2"]
    assert versions.keep_copy(path.parent / "gone" / path.name, b"", "mine").parent == home / "versions"


def test_a_file_that_was_only_touched_or_deleted_is_saved_unasked(start, path):
    user = start(path)
    for disturb, budget in ((path.touch, 60), (path.unlink, 61)):
        disturb()
        user.budget(0, str(budget))
        user.choose("Save")
        assert (user.messages, redalloc.load(path)) == ([], case().with_budget("Cost", budget))


def test_a_window_says_that_another_has_the_project_open(start, path):
    def is_told(user):
        QApplication.processEvents()
        notice = user.window.projects.notice
        return notice.isVisible() and "open in another window" in notice.label.text()

    first, second = start(path), start(path)
    assert (is_told(first), is_told(second)) == (False, True)
    assert first.window.close()
    third = start(path)
    assert is_told(third)
    for user in (second, third):
        user.window.projects.new()
    assert not is_told(start(path))
