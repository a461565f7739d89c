import json
from dataclasses import replace
from decimal import Decimal

import pytest

import redalloc
from redalloc import Component, FileError, Goal, Problem, ProblemError, Resource, Subsystem
from redalloc.bundled import resource_path
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes
from redalloc.limits import MAX_FILE_BYTES
from redalloc.problem.numbers import Draft
from tests.known import PAPER, case, changed

TEXT = PAPER.read_text("utf-8")


def refusal(data):
    with pytest.raises(FileError) as caught:
        parse_project(data.encode() if isinstance(data, str) else data, "loop")
    assert str(caught.value).startswith("loop")
    return str(caught.value)


@pytest.mark.parametrize("path", sorted(resource_path("examples").glob("*.redalloc")), ids=lambda path: path.stem)
def test_an_example_is_saved_as_it_was(path):
    assert project_bytes(redalloc.load(path)).decode() == path.read_text("utf-8")


@pytest.mark.parametrize(
    "entry",
    [
        '"failure_probability": 0.200',
        '"reliability": 0.99999999999999999999',
        '"failure_rate": 1.20e-5',
        '"failure_rate": 2.547e-6, "rate_unit": "FIT"',
        '"mtbf": 40000, "mttr": 7.50',
    ],
)
def test_the_form_and_the_digits_are_kept(entry):
    text = TEXT.replace('"failure_probability": 0.2,', f"{entry},")
    assert project_bytes(parse_project(text.encode(), "loop")).decode() == text


@pytest.mark.parametrize(
    "problem",
    [
        Problem(),
        Problem([Subsystem(""), Subsystem("")], goal=Goal("")),
        Problem([Subsystem("A", max=Draft("a few"))], [Resource("Cost", Draft("1,2,3"))], mission_time=Draft("soon")),
        changed(case(), part={"failure_probability": Draft("20"), "use": {"Cost": Draft()}}),
    ],
)
def test_work_in_progress_reopens_but_cannot_be_solved(problem, tmp_path):
    redalloc.save(problem, tmp_path / "draft.redalloc")
    assert redalloc.load(tmp_path / "draft.redalloc") == problem
    with pytest.raises(ProblemError):
        redalloc.solve(problem)


@pytest.mark.parametrize("value", ["20", "NaN", "-1"])
def test_a_value_out_of_range_reopens_as_typed_text(value):
    saved = project_bytes(changed(case(), part={"failure_probability": Decimal(value)}))
    assert parse_project(saved, "loop") == changed(case(), part={"failure_probability": Draft(value)})


@pytest.mark.parametrize(
    "problem",
    [
        replace(case(), resources=[*case().resources, Resource("Cost")]),
        replace(case(), resources=case().resources[:1]),
        changed(case(), redundancy="warm"),
        changed(case(), components=[Component()] * 51),
        Problem(resources=[Resource(f"R{at}") for at in range(21)]),
    ],
)
def test_what_could_not_be_opened_again_is_not_saved(problem, tmp_path):
    with pytest.raises(FileError, match="Cannot write"):
        redalloc.save(problem, tmp_path / "loop.redalloc")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", ["loop.redalloc", "loop.redalloc.txt"])
def test_a_file_saved_again_by_an_editor_opens(encoding, name, tmp_path):
    (tmp_path / name).write_bytes(TEXT.replace("S1", "Kühler").replace("\n", "\r\n").encode(encoding))
    assert redalloc.load(tmp_path / name) == changed(case(), name="Kühler")


def test_numbers_that_a_tool_has_quoted_are_read():
    assert parse_project(TEXT.replace("0.25", '"0.25"').encode(), "loop") == case()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 4, "extra": 0', "format version 4, newer than"),
        ('"version": 1', '"version": true', '"version" must be 1'),
        ('"redalloc"', '"other"', "not a RedAlloc project"),
        ('"title"', '"tilte"', 'unknown key "tilte". Did you mean "title"?'),
        ('"failure_probability": 0.3', '"MTBF": 3', '"S2", component 1: unknown key "MTBF". Did you mean "mtbf"?'),
        ("0.3", "1.3", 'Subsystem "S2", failure_probability: must be at least 0 and below 1'),
        ("0.3", "NaN", "must be a finite number"),
        ("0.3", '"0,3"', 'must be a number, not "0,3"'),
        ("0.3", "true", "must be a number"),
        ("0.3", "1e-999999999", "outside the limits"),
        ("0.3", "0." + "3" * 41, "limit of 40 digits"),
        ("0.3", "9" * 5000, "damaged"),
        ("0.3", "0,3", "damaged at line 11"),
        ("2.3", "-2.3", 'Subsystem "S2", use of "Cost": must be at least 0'),
        ('"Cost": 2.3', '"Price": 2.3', 'uses "Price", but the resources are: Cost, Count'),
        ('"Cost": 2.3', '"Cost": 2.3, "Cost": 1', '"Cost" is given twice'),
        ('"name": "Count"', '"name": "Cost"', 'Resource "Cost": duplicate name'),
        ('"S2"', '"S2", "max": 100001', "limit of 100,000"),
        ('"S2"', '"S2", "mixing": "yes"', '"S2", mixing: must be true or false'),
        ('"S2"', '"S2", "redundancy": "warm"', "must be one of active, cold_standby, "),
        ('"S2"', '"\\ud800"', "half of a Unicode character"),
        ('"subsystems": [', '"subsystems": [' + "{}," * 20_000, "the limit is 20,000"),
        ('"resources": [', '"resources": [' + "{}," * 20, "the limit is 20"),
        ('"components": [', '"components": [' + "{}," * 50, "the limit is 50"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_entry_is_named(old, new, words):
    assert words in refusal(TEXT.replace(old, new))


def test_a_damaged_file_is_refused():
    for length in range(1, len(TEXT.rstrip())):
        assert "damaged" in refusal(TEXT[:length])
    assert "is empty" in refusal("")
    assert "nested too deeply" in refusal("[" * 100_000)
    assert "line 10: the text is neither UTF-8" in refusal(TEXT.replace("S1", "Kühler").encode("cp1252"))


@pytest.mark.parametrize("wrong", [[[]], {"a": 1}, 1.5])
def test_a_wrong_kind_of_entry_is_refused_wherever_it_stands(wrong):
    raw = json.loads(TEXT)
    subsystem = raw["subsystems"][0]
    for owner in (raw, raw["resources"][0], subsystem, subsystem["components"][0]):
        for key, right in list(owner.items()):
            if key != "budget" or wrong != 1.5:
                owner[key] = wrong
                assert "Expected" not in refusal(json.dumps(raw))
                owner[key] = right


def test_files_that_cannot_be_read(tmp_path):
    with open(tmp_path / "large.csv", "wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    for name, words in [("large.csv", "limit of 50 MB"), ("none.csv", "no such file"), (".", "Cannot read")]:
        with pytest.raises(FileError, match=words):
            redalloc.load(tmp_path / name)
