import pytest

from redalloc import Block
from tests.core.tables.samples import budgets, names, notes, read, refusal

LISTED = "Subsystem,q,Cost,Arrangement,Members,Needs,Links,Max / A,0.1,1 / B,0.2,2 / "
NESTED = "Name,Parent,Arrangement,q / "


@pytest.mark.parametrize(
    "text",
    [
        'Subsystem,q,Arrangement,Members / Q,0.1 / R,0.2 / Unit,,Parallel,"Q, R"',
        "Subsystem;Arrangement;Members;q / Unit;parallel;Q, R / Q;;;0,1 / R;-;-;0,2",
        "Name,Parent,Arrangement,q / Unit,,parallel, / Q,Unit,,0.1 / R,Unit,,0.2",
        "Block,Subsystem,Arrangement,q / Unit,,parallel, / Unit,Q,,0.1 / Unit,R,,0.2",
        "Group,Name,Arrangement,q / Unit,,parallel, / Unit,Q,,0.1 / Unit,R,,0.2",
        "Subsystem,q,Arrangement,Members / Unit,,parallel,Q / ,,,R / Q,0.1 / R,0.2",
    ],
)
def test_a_block_is_read_as_people_would_type_it(text):
    problem = read(text)
    assert (names(problem), problem.blocks) == (["Q", "R"], (Block("Unit", ["Q", "R"], arrangement="parallel"),))
    assert "Left out" not in notes(text)


def test_a_list_of_short_names_is_not_taken_for_the_header():
    text = "Name\tq\tMembers\n" + "".join(f"{name}\t0.1\n" for name in "PQRKI") + "All\t\tP, Q, R, K, I\n"
    assert read(text).blocks == (Block("All", list("PQRKI")),)


def test_members_of_a_parent_come_in_the_order_of_their_rows():
    problem = read(NESTED + "Top,,parallel / A,Top,,0.1 / Inner,Top / B,Inner,,0.1 / C,Top,,0.1")
    assert problem.blocks == (Block("Top", ["A", "Inner", "C"], arrangement="parallel"), Block("Inner", ["B"]))


def test_links_may_be_chained_and_copies_unlimited():
    (block,) = read(LISTED + "N,,,network,A; B,,In -> A → B > OUT; in>B;,no limit").blocks
    assert (block.links, block.max) == ((("in", "A"), ("A", "B"), ("B", "out"), ("in", "B")), "any")


def test_a_column_of_remarks_beside_every_row_changes_nothing():
    rows = ["Name,q,Members", "A,0.1,", "T,,A", ",,", "Project notes,Draft,"]
    problem = read("".join(f"{row},checked / " for row in rows))
    assert (problem.blocks, problem.notes) == ((Block("T", ["A"]),), "Draft")


def test_columns_can_be_named_by_the_user():
    text = "Name,Under,How,q,Remark / T,,parallel,,spare / A,T,,0.1"
    problem = read(text, columns={"Under": "parent", "How": "arrangement", "Remark": "notes"})
    assert problem.blocks == (Block("T", ["A"], arrangement="parallel", notes="spare"),)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (LISTED + "T,,,paralel,A", "row 4, column D", "must be series or parallel or network"),
        (LISTED + "T,,,series,A; X", "row 4, column E", 'no subsystem or block named "X"'),
        (LISTED + "T,,,series,A / U,,,series,A", "row 5, column E", "only one parent"),
        (LISTED + "T,,,series,U / U,,,series,T", "row 5, column E", "circle"),
        (LISTED + "T,,,series", "row 4, column E", "empty"),
        (LISTED + "T,,,parallel,A; B,3", "row 4, column F", "only 2"),
        (LISTED + "T,,,network,A; B,,in > A", "row 4, column G", "no way through"),
        (LISTED + "T,,,network,A; B,,in - A", "row 4, column G", "is not a link"),
        (LISTED + "T,,,network,A; B,,in > A >", "row 4, column G", "a name on each side"),
        (LISTED + 'T,,,series,A; "B', "row 4, column E", "quotes"),
        (LISTED + "T,,5,series,A", "row 4, column C", "only for a subsystem"),
        (LISTED + "T,,,series,A / C,0.1,1,,,2", "row 5, column F", "only for a block"),
        (LISTED + "A,,,series,B", "row 4, column A", "also the subsystem in row 2"),
        (LISTED + ",,,series,B", "row 4, column A", "needs the name of a block"),
        (LISTED + "T,,,series,A / ,0.3,1", "row 5, column A", "the row above is a block"),
        (LISTED + "T,,,series,A / T,,,parallel,B", "row 5, column D", "differs"),
        ("Name,q,Arrangement,Members / A,0.1 / B,0.1 / T,,series,A,B", "row 4", "more cells than the header"),
        (NESTED + "T,,series / A,Tx,,0.1", "row 3, column B", 'no block named "Tx"'),
        (NESTED + "T,,series / A,T,,0.1 / B,T", "row 4, column D", "needs failure data"),
        (NESTED + "T,,series / U,,series / A,T,,0.1 / A,U,,0.1", "row 5, column B", "only one parent"),
    ],
)
def test_a_fault_is_refused_by_place_and_cause(text, place, cause):
    first = refusal(text).splitlines()[0]
    assert place in first
    assert cause in first


@pytest.mark.parametrize(
    "text",
    [
        "Block,q,Notes / A,0.1,old / B,0.2,new",
        "Subsystem,Block,Group,q / A,X,Y,0.1 / B,X,Y,0.2",
        "Subsystem,Parent,Arrangement,q / A,Plant,parallel,0.1 / B,Plant,series,0.2",
        "Subsystem,Parent,Arrangement,q / A,Plant,parallel / ,,,0.1 / B,Plant,,0.2",
        "Block,Name,Arrangement,q / A,,parallel / A,Small,,0.1 / B,Large,,0.2",
        "Subsystem,q,Members / A,0.1,Ann / B,0.2,Bob / Reviewed by,,Cy",
    ],
)
def test_the_same_headers_mean_no_structure_without_a_row_for_a_block(text):
    if "parallel" in text:
        assert '"parallel" could change the answer' in refusal(text)
    problem = read(text, columns={"Arrangement": "ignore"} if "parallel" in text else {})
    assert (names(problem), problem.blocks) == (["A", "B"], ())
    assert not any(each.notes for each in problem.subsystems)


def test_columns_of_numbers_stay_resources():
    head = "Name,q,Members,Arrangement,Links,Needs,Subsystem notes"
    problem = read(f"{head} / Project notes,0.1,1,2,3,4,5 / Budget,,9,9,9,9,9")
    assert list(budgets(problem)) == ["Members", "Arrangement", "Links", "Needs", "Subsystem notes"]
    assert names(read("Name,q / Project notes,0.1")) == ["Project notes"]
