"""Standby, capacity, life-cycle costs and safety functions, as exports hold them and as engineers write them."""

import dataclasses
from decimal import Decimal

import pytest

import redalloc
from redalloc import Block, Component, FileError, Goal, Problem, Resource, Subsystem
from redalloc.models.failure_data import FORMS
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc.problem.scenarios.definition import Scenario
from redalloc.tables.export.project_file import write_project
from redalloc.tables.export.spreadsheet import TABLE_SUFFIXES
from redalloc.tables.update import update
from tests.core.tables.samples import budgets, first_part, read, refusal
from tests.core.tables.test_export import through
from tests.known import ROOT

# A value for each key that is no Field. A new key must be given one here, and so be shown to survive a table.
OTHER_KEYS = {
    Component: {
        "name": "C",
        "use": {"Cost": 2},
        "part_number": "7",
        "notes": "n",
        "test_use": {"Cost": 3},
        "channel": "1",
    },
    Subsystem: {
        "mixing": True,
        "notes": "n",
        "votes": ("1oo2", "2oo3"),
        "own_vote": "1oo2",
        "own_redundancy": "active",
    },
    Block: {"notes": "n"},
    Resource: {"budget": 9, "unit": "k$", "running_only": True},
    Problem: {
        "title": "T",
        "notes": "n",
        "measure": "throughput",
        "load": [(1, 1200), (Decimal("0.800"), 7)],
        "lean": True,
    },
    Goal: {},
}
FIELDS = {
    Component: [each for each in fields.COMPONENT_FIELDS if each not in fields.FAILURE_FIELDS],
    Subsystem: fields.SUBSYSTEM_FIELDS,
    Block: fields.BLOCK_FIELDS,
    Resource: (),
    Problem: fields.PROJECT_FIELDS,
    Goal: fields.GOAL_FIELDS,
}
BUILT = {"name", "components", "members", "subsystems", "resources", "blocks", "goal", "minimize", "redundancy"}
TESTED_APART = {
    "arrangement",
    "paths",
    "links",
    "rate_unit",
    "scenarios",
    "source",
    *(each.key for each in fields.FAILURE_FIELDS),
}


def keys_of(kind):
    return OTHER_KEYS[kind] | {
        each.key: 1 if each.whole or each.key == "error_factor" else 0.125 for each in FIELDS[kind]
    }


def built(given, data=None):
    part = Component(**(data or {"mtbf": 900}), **given.get(Component, {}))
    block = {"arrangement": "parallel"} | given.get(Block, {})
    return Problem(
        [Subsystem("A", [part], **given.get(Subsystem, {}))],
        [Resource("Cost", **given.get(Resource, {}))],
        blocks=[Block("B", ["A"], **block)] if Block in given else [],
        goal=Goal("Cost", **{"target": 0.5} | given[Goal]) if Goal in given else None,
        **given.get(Problem, {}),
    )


@pytest.mark.parametrize("kind", FIELDS)
def test_every_key_is_tried(kind):
    assert {each.name for each in dataclasses.fields(kind)} - BUILT - TESTED_APART <= keys_of(kind).keys()


def test_each_key_survives_alone_and_all_survive_together(tmp_path):
    for kind in FIELDS:
        for key, value in keys_of(kind).items():
            assert through(problem := built({kind: {key: value}}), tmp_path / "one.csv") == problem, key
    whole = built({kind: keys_of(kind) for kind in FIELDS})
    for suffix in TABLE_SUFFIXES:
        assert through(whole, tmp_path / f"all{suffix}") == whole
        write_project(whole, tmp_path / f"comma{suffix}", ",")
        assert redalloc.load(tmp_path / f"comma{suffix}") == whole


def test_every_model_and_form_survives(tmp_path):
    problems = [built({Subsystem: {"redundancy": key}, Block: {"redundancy": key}}) for key in MODELS]
    problems += [built({}, {"rate_unit": form.rate_unit} | {each.key: 0.5 for each in form.fields}) for form in FORMS]
    for problem in problems:
        assert through(problem, tmp_path / "out.tsv") == problem


def test_every_case_survives_every_format(tmp_path):
    for case in sorted((ROOT / "tests/cases").glob("*.redalloc")):
        problem = dataclasses.replace(redalloc.load(case), scenarios=())
        for suffix in TABLE_SUFFIXES:
            assert through(problem, tmp_path / f"out{suffix}") == problem, case.name


def test_an_update_keeps_every_key_that_the_table_has_no_column_for():
    old = built({kind: keys_of(kind) for kind in FIELDS})
    assert update(old, read("Name,MTBF,Cost / A,900,2")).problem == old


def test_what_a_table_cannot_hold_is_refused_or_said(tmp_path):
    with pytest.raises(FileError, match='Subsystem "A", redundancy'):
        redalloc.save(built({Subsystem: {"redundancy": "tepid"}}), tmp_path / "out.csv")
    with pytest.warns(UserWarning, match='leaves out "Hot day"'):
        redalloc.save(dataclasses.replace(built({}), scenarios=[Scenario("Hot day")]), tmp_path / "out.csv")


def test_a_header_of_format_3_is_a_resource_where_nothing_gives_it_a_use():
    text = "Name,MTBF,Capacity,Annual cost,Crews / A,900,4,5,2 / Budget,,9,,3"
    assert budgets(read(text)) == {"Capacity": 9, "Annual cost": None, "Crews": 3}


def test_a_plant_as_an_engineer_writes_it():
    problem = read(
        "Equipment,MTBF (h),MTTR (h),Redundancy,Dormancy,Crews,FTS,Capacity (m³/h),Demand (m³/h),Cost ($),"
        "Cost per repair ($),Power (kW) / Pump,1000,10,Warm standby,10%,1,2%,50,120,20000,500,7 / Running only,Power / "
        "Minimize,Cost / Downtime cost ($/h),100 / Years,10 / Discount rate,7% / "
        "Load level,100%,4203 / Load level,0.8,788"
    )
    use = {"Cost": 20000, "Power": 7}
    pump = Component(mtbf=1000, mttr=10, start_failure=0.02, capacity=50, repair_cost=500, use=use)
    assert problem == Problem(
        [Subsystem("Pump", [pump], redundancy="warm_standby", dormancy=0.1, crews=1, demand=120)],
        [Resource("Cost", unit="$"), Resource("Power", unit="kW", running_only=True)],
        goal=Goal("Cost", downtime_cost=100, years=10, discount_rate=0.07),
        load=[(1, 4203), (0.8, 788)],
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,q,Capacity (kW),Demand (MW) / A,0.1,500,1", "is in MW"),
        ("Name,q,Capacity,Demand / A,0.1,50%,100", "is in no unit"),
        ("Name,MTBF,MTTR,Cost (k$) / A,9,1,2 / Minimize,Cost / Downtime cost ($/h),100", "is in $"),
        ("Name,MTBF,MTTR,Cost / A,9,1,2 / Discount rate,7%", '"Minimize, Cost"'),
        ("Name,q / A,0.1 / Measure,uptime", "must be reliability or"),
        ("Name,q / A,0.1 / Load level,0.8", "weight"),
        ("Name,λDU (FIT),Test interval (h) / A,50,8760", "needs MTTR"),
        ("Name,λDU,MTTR,Test interval (h) / A,50,8,8760", "gives no unit"),
        ("Name,λDU (FIT),λDD (FIT),MTTR / A,50,70,8", '--derive "Test interval (h)=8760"'),
    ],
)
def test_what_would_mislead_is_refused(text, words):
    assert words in refusal(text)


# By the simplified equation for 1oo2: λD = 2.5e-6 an hour, DC = 90%, β = 20%, βD = 10%, a year.
ONE_OF_TWO = (
    2 * (0.8 * 2.5e-7 + 0.9 * 2.25e-6) ** 2 * (0.1 * 4388 + 7.2) * (0.1 * 2928 + 7.2) + 0.2 * 2.5e-7 * 4388 + 1.8e-6
)


@pytest.mark.parametrize(
    "text",
    [
        "Subsystem,λDU (FIT),λDD (FIT),MTTR (h),Voting,Proof test interval (months),β,βD / "
        "PT,250,2250,8,1oo2,12,20%,10%",
        "Tag,lambda_D (1/h),DC (%),MTTR,Architecture,TI (years),Beta (%),Beta D (%) / PT,2.5e-6,90,8,1oo2,1,20,10",
        "Device,λSD [FIT],λSU [FIT],λDD [FIT],λDU [FIT],λD [FIT],SFF,MTTR,Vote,T1 (h),CCF,βD,PFDavg,SIL / "
        "PT,1,2,2250,250,2500,90%,8,1 of 2,8760,0.2,0.1,2.4e-4,3",
        "Subsystem,Component,Channel,λDU (FIT),λDD (FIT),MTTR,Votes,Test interval,β,βD / "
        "Valve,Solenoid,A,100,900,8,1oo2,8760,0.2,0.1 / ,Body,A,150,1350,8",
    ],
)
def test_a_safety_table_gives_its_pfd(text):
    result = redalloc.evaluate(read(f"{text} / Mission time,10 years"))
    assert (result.measure, result.unreliability) == ("pfd", pytest.approx(ONE_OF_TWO))


def test_the_parts_of_a_channel_are_asked_about_and_add_up():
    text = "Subsystem,Component,λDU (FIT),MTTR,Cost,Votes,Test interval (years) / "
    text += "V,Coil,100,8,1,1oo1; 1oo2,0.5; 1 / ,Body,150,8,4"
    assert "(--rows parts or" in refusal(text)
    (valve,) = read(text, rows="parts").subsystems
    assert (valve.votes, valve.test_interval) == (("1oo1", "1oo2"), (4380, 8760))
    assert [each.channel for each in valve.components] == ["V", "V"]


CHANNEL = "Subsystem,Component,Channel,λDU (FIT),MTTR,Votes,Test interval,Cost (k$),{} / "
CHANNEL += "Valve,Solenoid,Main,100,8,1oo1,8760,1,0 / ,Body,{},150,8,,,4,0.5 / Mission time,10 years"


@pytest.mark.parametrize("channel", ["MAIN", "main.", "\N{FULLWIDTH LATIN CAPITAL LETTER M}ain"])
def test_a_channel_is_one_however_its_name_is_typed(channel):
    result = redalloc.evaluate(read(CHANNEL.format("Test use: Cost", channel)))
    assert (result.unreliability, result.remarks) == (pytest.approx(250e-9 * 4388), ())


@pytest.mark.parametrize(
    ("channel", "said"), [("Mian", '"Valve: Solenoid" and "Valve: Body" are each'), ("", '"Valve: Solenoid" is')]
)
def test_a_part_that_is_alone_in_its_channel_is_remarked_on(channel, said):
    problem = read(CHANNEL.format("Test use: Cost", channel))
    for result in (redalloc.solve(problem), redalloc.evaluate(problem)):
        assert f"{said} taken as a whole channel, since no other part has the same Channel." in result.remarks


@pytest.mark.parametrize(
    "header",
    ["TEST USE: COST", "Test Use:cost", "test_use: Cost (k$)", "\N{FULLWIDTH LATIN CAPITAL LETTER T}est use: Cost"],
)
def test_the_use_of_a_test_is_not_taken_for_a_resource(header):
    problem = read(CHANNEL.format(header, "Main"))
    assert [each.name for each in problem.resources] == ["Cost"]
    assert problem.subsystems[0].components[1].test_use == {"Cost": Decimal("0.5")}


def test_a_lone_rate_of_dangerous_failures_is_still_a_failure_rate():
    assert first_part(read("Name,lambda_DU / A,1e-7")).failure_rate == Decimal("1e-7")


def test_todays_design_is_read_under_the_windows_name_for_it(tmp_path):
    (path := tmp_path / "parts.csv").write_text("Name,MTBF (h),Today,Qty,Voting\nFan,1000,,2,1oo2\nBoard,9000,1,1,\n")
    notes = []
    problem = redalloc.load(path, note=notes.append)
    assert [each.components[0].own_count for each in problem.subsystems] == [2, 1]
    assert any("must work, where no vote states it" in each for each in notes)
