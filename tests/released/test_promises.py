import json
from functools import cache

import openpyxl
import pytest

import redalloc
from redalloc.cli import main
from tests.released.asking import TABLES, answer, arguments_of
from tests.released.format_1 import samples as samples_1
from tests.released.format_1 import script as script_1
from tests.released.format_2 import samples as samples_2
from tests.released.format_2 import script as script_2

SAMPLES, SCRIPTS = {1: samples_1, 2: samples_2}, {1: script_1, 2: script_2}
FINISHED = [(version, name) for version, each in SAMPLES.items() for name in each.FINISHED]
UNFINISHED = [(version, name) for version, each in SAMPLES.items() for name in each.UNFINISHED]
UNFINISHED_TABLES = [(version, name) for version, name in UNFINISHED if name not in SAMPLES[version].NO_TABLE]
COMMANDS = [(version, command) for version, each in SAMPLES.items() for command in each.COMMANDS]


@cache
def recorded(version):
    return json.loads((SAMPLES[version].WRITTEN / "answers.json").read_text())


def assert_kept(then, now, place="answer"):
    """An object may gain keys, remarks may be added, text may be reworded, and a float may round differently."""
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), place
        for key, value in then.items():
            if key == "message":
                assert bool(now[key]) == bool(value), place
            elif key == "remarks":
                assert len(now[key]) >= len(value), place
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


@pytest.mark.parametrize(("version", "name"), FINISHED + UNFINISHED)
def test_a_project_opens_whole_and_is_saved_as_the_same_bytes(version, name, tmp_path):
    samples = SAMPLES[version]
    released = samples.WRITTEN / f"{name}.redalloc"
    problem = redalloc.load(released)
    assert problem == (samples.FINISHED | samples.UNFINISHED)[name]
    redalloc.save(problem, tmp_path / "again.redalloc")
    saved = (tmp_path / "again.redalloc").read_bytes()
    assert saved == released.read_bytes()
    assert json.loads(saved)["version"] == version


@pytest.mark.parametrize("suffix", TABLES)
@pytest.mark.parametrize(("version", "name"), FINISHED)
def test_an_export_opens_whole_and_gives_the_same_answer(version, name, suffix):
    samples = SAMPLES[version]
    assert redalloc.load(samples.WRITTEN / f"{name}{suffix}") == samples.FINISHED[name]
    assert_kept(recorded(version)[f"solve {name}.redalloc"], answer(samples.WRITTEN, f"solve {name}{suffix}"))


@pytest.mark.parametrize("suffix", TABLES)
@pytest.mark.parametrize(("version", "name"), UNFINISHED_TABLES)
def test_an_unfinished_export_is_still_not_taken_as_complete(version, name, suffix):
    released = SAMPLES[version].WRITTEN / f"{name}{suffix}"
    assert released.is_file()
    with pytest.raises(redalloc.FileError, match=released.name):
        redalloc.load(released)


@pytest.mark.parametrize("suffix", TABLES)
@pytest.mark.parametrize(("version", "name"), FINISHED + UNFINISHED_TABLES)
def test_a_project_is_exported_as_it_was(version, name, suffix, tmp_path):
    released, again = SAMPLES[version].WRITTEN / f"{name}{suffix}", tmp_path / f"again{suffix}"
    assert main(["convert", str(released.with_suffix(".redalloc")), str(again)]) == 0
    if suffix == ".xlsx":
        assert cells_of(again) == cells_of(released)
    else:
        assert again.read_bytes() == released.read_bytes()


@pytest.mark.parametrize(("version", "command"), COMMANDS)
def test_a_command_keeps_its_exit_status_and_every_key_of_its_json(version, command):
    assert_kept(recorded(version)[command], answer(SAMPLES[version].WRITTEN, command))


@pytest.mark.parametrize("version", SCRIPTS)
def test_a_script_on_the_public_interface_sees_the_same(version, tmp_path):
    assert_kept(recorded(version)["script"], SCRIPTS[version].run(tmp_path))


@pytest.mark.parametrize("name", script_2.CALLS)
def test_every_new_argument_can_be_left_out(name):
    released, now = recorded(2)["script"]["arguments"][name], arguments_of(getattr(redalloc, name))
    assert [key for key, (_, optional) in now.items() if key not in released and not optional] == []
