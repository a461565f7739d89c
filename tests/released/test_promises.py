import json

import openpyxl
import pytest

import redalloc
from redalloc.cli import main
from tests.released import script
from tests.released.samples import COMMANDS, FINISHED, TABLES, UNFINISHED, WRITTEN, answer

ANSWERS = json.loads((WRITTEN / "answers.json").read_text())
PROJECTS = FINISHED | UNFINISHED


def assert_kept(then, now, place="answer"):
    """An object may gain keys, a message may be reworded, and a float may differ by its rounding."""
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), place
        for key, value in then.items():
            if key == "message":
                assert bool(now[key]) == bool(value), place
            else:
                assert_kept(value, now[key], f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for at, pair in enumerate(zip(then, now, strict=True)):
            assert_kept(*pair, f"{place}[{at}]")
    else:
        assert type(now) is type(then), place
        assert now == (pytest.approx(then, rel=1e-9, abs=0) if isinstance(then, float) else then), place


def cells_of(path):
    return {
        sheet.title: [[(cell.value, cell.data_type, cell.quotePrefix) for cell in row] for row in sheet]
        for sheet in openpyxl.load_workbook(path)
    }


@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_opens_whole_and_is_saved_as_the_same_bytes(name, tmp_path):
    released = WRITTEN / f"{name}.redalloc"
    problem = redalloc.load(released)
    assert problem == PROJECTS[name]
    redalloc.save(problem, tmp_path / "again.redalloc")
    saved = (tmp_path / "again.redalloc").read_bytes()
    assert saved == released.read_bytes()
    assert json.loads(saved)["version"] == 1


@pytest.mark.parametrize("suffix", TABLES)
@pytest.mark.parametrize("name", FINISHED)
def test_an_export_opens_whole_and_gives_the_same_answer(name, suffix):
    assert redalloc.load(WRITTEN / f"{name}{suffix}") == FINISHED[name]
    assert_kept(ANSWERS[f"solve {name}.redalloc"], answer(f"solve {name}{suffix}"))


@pytest.mark.parametrize("suffix", TABLES)
@pytest.mark.parametrize("name", UNFINISHED)
def test_an_unfinished_export_is_still_not_taken_as_complete(name, suffix):
    with pytest.raises(redalloc.FileError, match=f"{name}{suffix}"):
        redalloc.load(WRITTEN / f"{name}{suffix}")


@pytest.mark.parametrize("suffix", TABLES)
@pytest.mark.parametrize("name", PROJECTS)
def test_a_project_is_exported_as_it_was(name, suffix, tmp_path):
    released, again = WRITTEN / f"{name}{suffix}", tmp_path / f"again{suffix}"
    assert main(["convert", str(WRITTEN / f"{name}.redalloc"), str(again)]) == 0
    if suffix == ".xlsx":
        assert cells_of(again) == cells_of(released)
    else:
        assert again.read_bytes() == released.read_bytes()


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_exit_status_and_every_key_of_its_json(command):
    assert_kept(ANSWERS[command], answer(command))


def test_a_script_on_the_public_interface_sees_the_same(tmp_path):
    assert_kept(ANSWERS["script"], script.run(tmp_path))
