"""The kinds of table that engineers publish, each in several shapes. A table gives its figure, or else asks."""

import math
import zipfile
from dataclasses import replace
from io import BytesIO

import pytest

import redalloc
from redalloc.problem.source import Recipe
from redalloc.tables.table import Table
from tests.core.tables.samples import as_workbook, budgets, first_part, names, read, refusal


def series(fit):
    """Over the 1,000 hours that a table is given if it has no mission time."""
    return -math.expm1(-fit * 1e-6)


def repaired(*pairs):
    return 1 - math.prod(life / (life + down) for life, down in pairs)


def table_of(data):
    return Table(data.replace(" / ", "\n").encode() if isinstance(data, str) else data, "parts")


def figure_of(problem):
    problem = replace(problem, mission_time=problem.mission_time or 1000)
    has_budget = any(each.budget is not None for each in problem.resources)
    return (redalloc.solve if has_budget else redalloc.evaluate)(problem).unreliability


def figures(table, recipe, rounds=2):
    """Those that the answers on offer lead to."""
    reading = table.read(recipe)
    if reading.problem is not None:
        try:
            return [figure_of(reading.problem)]
        except redalloc.ProblemError:
            return []
    answers = reading.questions[0].answers if reading.questions and rounds else ()
    return [found for each in answers for found in figures(table, recipe.then(each.steps), rounds - 1)]


def merging(*ranges):
    def merge(book):
        for each in ranges:
            book.worksheets[0].merge_cells(each)

    return merge


def repacked(data, rename=str, change=bytes):
    with zipfile.ZipFile(BytesIO(data)) as old, zipfile.ZipFile(stream := BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(rename(name), change(old.read(name)))
    return stream.getvalue()


TWO = [["Name", "q", "Cost"], ["A", 0.1, 1], ["B", 0.2, 2]]
BEST_OF_TWO = 1 - (1 - 0.1**2) * (1 - 0.2**2)  # For a cost of 6.
LIMITED = as_workbook({"S": [*TWO, ["Budget", None, 6]]})
VOTED = [["Name", "q", "Voting"], ["A", 0.1, "1oo2"], ["B", 0.2]]
BOM = [["Designator", "Qty", "MPN"], ["C1, C2", 2, "cap "], ["U1", 1, "MCU"]]
RATES = [["MPN", "FIT"], ["CAP", 100], ["MCU", 800], ["LDO", 77]]

READ_AT_ONCE = {
    "French": ("Composant;Taux de défaillance (FIT);Nombre / Pompe;100;3 / Vanne;350;2", series(1000)),
    "French years": ("Équipement;MTBF (années);Qté / Pompe;10;2 / Durée de mission;5 ans", 1 - math.exp(-1)),
    "German years": ("Bezeichnung;MTBF (Jahre);Stückzahl / A;10;2 / Einsatzdauer;5 Jahre", 1 - math.exp(-1)),
    "German per year": ("Bauteil;Ausfallrate (pro Jahr);Reparaturzeit (Tage) / A;1;2", repaired((8760, 48))),
    "Spanish": ("Equipo;Tasa de fallos (por año);Cantidad / Bomba;0,1;2 / Tiempo de misión;5 años", 1 - math.exp(-1)),
    "Spanish name": ("Nombre,Fiabilidad,Costo / A,0.9,1 / B,0.8,2 / Presupuesto,,6", BEST_OF_TWO),
    "Chinese": ("设备名称,平均故障间隔时间（小时）,数量 / 泵,2000,2 / 任务时间,1000小时", 1 - math.exp(-1)),
    "Chinese total": ("部件,失效率(FIT),数量 / 泵,100,3 / 阀,350,2 / 合计,1000,", series(1000)),
    "Japanese": ("部品名,故障率(FIT),個数 / ポンプ,100,3 / バルブ,350,2 / ミッション時間,1000時間", series(1000)),
    "Japanese budget": ("機器名,信頼度,単価(円) / A,0.9,1 / B,0.8,2 / 予算,,6", BEST_OF_TWO),
    "merged vote": (as_workbook({"S": VOTED}, merging("C2:C3")), BEST_OF_TWO),
    "merge in single quotes": (
        repacked(as_workbook({"S": VOTED}, merging("C2:C3")), change=lambda part: part.replace(b'"C2:C3"', b"'C2:C3'")),
        BEST_OF_TWO,
    ),
    "merged header": (
        as_workbook({"S": [["Name", "MTBF", "Qty"], [None, "years"], ["A", 2, 2]]}, merging("A1:A2", "C1:C2")),
        -math.expm1(-1000 / 8760),
    ),
    "sign": ("Name,q,Cost / A,0.1,1 / B,0.2,2 / Budget,,≤ 6", BEST_OF_TWO),
    "sign in plain text": ("Name,q,Cost / A,0.1,1 / B,0.2,2 / Limit,,<=$6", BEST_OF_TWO),
    "sign in a setting": ("Name,q,Cost / A,0.1,1 / B,0.2,2 / Cost,<=,6", BEST_OF_TWO),
    "sign in a sentence": ("Cost ≤ 6 / Name,q,Cost / A,0.1,1 / B,0.2,2", BEST_OF_TWO),
    "max in a budget": ("Name,q,Cost / A,0.1,1 / B,0.2,2 / Budget,,max. 6", BEST_OF_TWO),
    "repair rate": ("Name,Failure rate (per hour),Repair rate (per hour) / A,0.001,0.1", repaired((1000, 10))),
    "repair rate a year": ("Name,λ (1/yr),μ (1/yr) / A,2,365", repaired((4380, 24))),
    "repair rate in code": ("name,failure_rate,repair_rate / A,0.001,0.1", repaired((1000, 10))),
    "repair rate in cells": ("Name,MTBF (h),Repair rate / A,1000,2/day", repaired((1000, 12))),
    "yearly": ("Item,Annual probability of failure / A,0.1 / Mission time,2 years", 1 - 0.81),
    "yearly by its unit": ("Item,Failure probability (% per year) / A,10 / Mission time,2 years", 1 - 0.81),
    "two groups": ("Area,Item,FIT / North,Pump,300 / South,Pump,600 / South,Fan,100", series(1000)),
    "two groups, filled down": (
        "Group,Name,FIT,Mass (kg) / Air,Fan,300,1 / ,Duct,100,2 / Water,Fan,600,3",
        series(1000),
    ),
    "a letter among data": ("Tag,Kind,Vendor MTBF (h) / A,R,1000000 / B,Q,1000000", series(2000)),
    "side by side": ("Stage,R1,Cost1,R2,Cost2 / A,0.9,1,0.999,2 / Budget,,2,,", 0.001),
    "side by side, named": (",Basic,,Rugged, / Name,q,Price,q,Price / A,0.1,1,0.001,2 / B,0.2,1,, / Budget,,3", 0.136),
    "rate with its unit": ("Name,Failure rate / A,3×10⁻⁷/hr / B,700 FIT", series(1000)),
    "rate from a PDF": ("Name,Failure rate (1/h) / A,2.5 × 10−7 / B,7.5 x 10-7", series(1000)),
    "per cent a year": ("Name,Failure rate / A,8.76%/year / B,8.76% per year", series(20000)),
    "footprints": ("Comment,Designator,Footprint,Quantity,FIT / 1u,C1 C2,0402,2,100 / 1u,C3,0603,1,800", series(1000)),
    "packages": ("Part,Value,Package,Qty,FIT / Cap,100n,0805,2,100 / Res,10k,1206,1,800", series(1000)),
    "bold": (
        "| **Name** | **q** | Cost | / |---|---|---| / | A | 0.1 | 1 | / | B | 0.2 | 2 | / | __Budget__ | | *6* |",
        BEST_OF_TWO,
    ),
    "backslashes": (repacked(LIMITED, lambda name: name.replace("/", "\\")), BEST_OF_TWO),
    "other case": (repacked(LIMITED, lambda name: name.replace("sheet1", "Sheet1").replace("sty", "Sty")), BEST_OF_TWO),
    "no style": (repacked(LIMITED, change=lambda part: part.replace(b'<c r="B', b'<c s="" r="B')), BEST_OF_TWO),
    "a total that agrees": ("Part,Qty,FIT,Cost / A,3,100,1 / B,2,350,2 / Total,5,1000,7", series(1000)),
    "a rounded total": ("Part,Qty,FIT / A,3,0.33 / B,3,0.33 / Total,,2.0", series(1.98)),
    "subtotals": ("Part,Qty,FIT / A,3,100 / Subtotal,,300 / B,2,350 / Subtotal,,700 / Total,,1000", series(1000)),
    "a limit on the total": ("Name,q,Cost / A,0.1,1 / B,0.2,2 / Total,,≤ 6", BEST_OF_TWO),
    "a budget in the header": ("Name,q,Cost (max 6) / A,0.1,1 / B,0.2,2", BEST_OF_TWO),
    "a unit of several words": ("Name,Failure rate / A,0.3 per million hours / B,0.7/10^6 h", series(1000)),
    "numbered namesakes": ("Part,FIT / Fan (1),300 / Fan (2),700", series(1000)),
}
ASKED = {
    "line totals": ("Part,Qty,FIT / A,3,300 / B,2,700 / Total,,1000", series(1000)),
    "line totals, a system's row": ("Part,Qty,Failure rate (1/h) / A,3,3e-7 / B,2,7e-7 / System,,1e-6", series(1000)),
    "line totals, at the top": ("Part,FIT,Qty / Total,1000, / A,300,3 / B,700,2", series(1000)),
    "line totals in an MTBF": ("Part,Qty,MTBF (h) / A,3,2000000 / B,2,2000000 / Total,,1000000", series(1000)),
    "line totals, and an MTBF below": ("Part,Qty,FIT / A,3,300 / B,2,700 / MTBF (h),,1000000", series(1000)),
    "line totals, in a sentence": ("Part,Qty,FIT / A,3,300 / B,2,700 / Total failure rate,,1000", series(1000)),
    "line totals, with no label": ("Part,Qty,FIT / A,3,300 / B,2,700 / ,,1000", series(1000)),
    "line totals, beside a word": ("Ref,Part,Qty,FIT / 1,A,3,300 / 2,B,2,700 / ,,Total:,1000", series(1000)),
    "line totals, above the header": ("Total FIT,1000 / Part,Qty,FIT / A,3,300 / B,2,700", series(1000)),
    "a total that disagrees": ("Part,FIT / A,300 / B,700 / Total,1500", series(1000)),
    "count in brackets": ("Part,FIT / Fuse (×3),100 / Coil [x2],350", series(1000)),
    "count in front": ("Part,FIT / 3x Fuse,100 / 2 × Coil,350", series(1000)),
    "count behind": ("Part,Qty,FIT / Fuse x3,1,100 / Coil,2,350", series(1000)),
    "count in pieces": ("Part,FIT / Fuse (3 pcs),100 / Coil (2),350", series(1000)),
    "designators": ('Designator,FIT / "C1, C2, C3",100 / R1-R2,350', series(1000)),
    "large counts": ("Part,Zahl,FIT / Fuse,30,10 / Coil,20,35", series(1000)),
    "parts, not alternatives": ("Subsystem,Component,FIT / Drive,Motor,300 / Drive,Gear,700", series(1000)),
    "parts under a blank": ("Subsystem,Component,MTBF (h) / Drive,Motor,2e6 / ,Gear,2e6", series(1000)),
    "budgets on a sheet": (as_workbook({"P": TWO, "L": [["Resource", "Limit"], ["Cost", 6]]}), BEST_OF_TWO),
    "budgets in a row": (as_workbook({"P": TWO, "L": [[None, "Cost"], ["Budget", 6]]}), BEST_OF_TWO),
    "budgets among inputs": (as_workbook({"In": [["Max cost", 6], ["Title", "X"]], "P": TWO}), BEST_OF_TWO),
    "library": (as_workbook({"BOM": BOM, "Rates": RATES}), series(1000)),
    "library first": (as_workbook({"Data": [["Rates"], ["Part", "FIT"], *RATES[1:]], "List": BOM}), series(1000)),
    "Weibull": ("Part,Alpha,Beta / A,1000,2", 1 - math.exp(-1)),
    "Weibull in Greek": ("Part,β,θ (days) / A,2,50 / Mission time,50 days", 1 - math.exp(-1)),
    "spares": ("Part,Qty,Spares,q / Fan,2,1,0.1", 3 * 0.1**2 * 0.9 + 0.1**3),
    "cold spares": ("Part,Standby units,MTBF (h) / Fan,1,1000", 1 - 2 * math.exp(-1)),
    "down time": ("Name,MTBF (h),MTTR (h),MDT (h) / A,1000,2,10", repaired((1000, 10))),
    "down time in words": ("Name,MTBF (h),Downtime (days),MTTR (h) / A,1000,1,2", repaired((1000, 24))),
    "delay": ("Name,MTBF (h),MTTR (h),Logistic delay (days) / A,1000,2,1", repaired((1000, 26))),
    "power of ten": ("Name,Rate,Power / A,3,-7 / B,0.7,-6", series(1000)),
    "power of ten beside a rate": ("Name,Failure rate (per hour),Exp / A,3,-7 / B,0.7,-6", series(1000)),
    "conditions side by side": (",Cold,Hot / Name,FIT,FIT / A,100,300 / B,200,700", series(1000)),
    "transposed": ("Stage,A,B,Budget / q,0.1,0.2, / Cost,1,2,6", BEST_OF_TWO),
    "transposed, with units": ("Plant / Item,Unit,A,B / MTBF,h,1000,500 / MTTR,h,10,5", repaired((1000, 10), (500, 5))),
    "transposed, with no corner": (",Pump,Fan / Failure rate (FIT),100,350 / Qty,3,2", series(1000)),
    "ranges": ("Name,MTBF (h),MTTR (h) / A,1000-2000,6 to 10", repaired((1000, 10))),
    "bounds": ("Name,MTBF (h),MTTR / A,> 1000,~10 / B,500+,2–5 h", repaired((1000, 10), (500, 5))),
    "tolerance": ("Name,Reliability / A,95-99% / B,0.9 ± 0.1", 1 - 0.95 * 0.8),
    "a setting for all": ("Name,MTBF (h) / A,1000 / MTTR,10 h", repaired((1000, 10))),
    "line totals, by their shares": ("Part,Qty,FIT,Share / A,3,300,30% / B,2,700,70%", series(1000)),
    "count in words": ("Part,FIT / 3 Fuses,100 / 線圈（2個）,350", series(1000)),
    "count in the notes": ("Part,FIT,Notes / Fuse,100,x3 / Coil,350,2 pcs", series(1000)),
    "count under a number sign": ("Part,FIT,# / Fuse,100,3 / Coil,350,2", series(1000)),
    "a budget by another name": ("Name,q,Cost / A,0.1,1 / B,0.2,2 / Funds,,6", BEST_OF_TWO),
    "a budget above the table": ("Available funds,6 / Name,q,Cost / A,0.1,1 / B,0.2,2", BEST_OF_TWO),
    "a budget called a total": ("Name,q,Cost / A,0.1,1 / B,0.2,2 / Total,,6", BEST_OF_TWO),
    "yearly reliability": ("Item,Annual reliability / A,0.9 / Mission time,2 years", 1 - 0.81),
    "reliability at a time": ("Item,Reliability at 500 h (%) / A,90", 1 - 0.81),
    "duty and standby": ("Part,Duty,Standby,q / Fan,2,1,0.1", 3 * 0.1**2 * 0.9 + 0.1**3),
    "least and most": ("Name,MTBF min,MTBF max,MTTR / A,1000,2000,10", repaired((1000, 10))),
    "decimal mark": ("Name;MTBF;MTTR / A;1,000;10", repaired((1000, 10))),
    "not fitted": ("Part,FIT,Fitted / A,1000,yes / B,50,DNP", series(1000)),
}


@pytest.mark.parametrize("kind", READ_AT_ONCE)
def test_an_ordinary_table_is_read_at_once(kind):
    data, figure = READ_AT_ONCE[kind]
    assert figure_of(read(data)) == pytest.approx(figure)


@pytest.mark.parametrize("kind", ASKED)
def test_a_doubtful_table_asks_and_one_answer_is_right(kind):
    data, figure = ASKED[kind]
    assert (table := table_of(data)).read(Recipe()).questions
    assert pytest.approx(figure) in figures(table, Recipe())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,q,Cost / A,0.1,1 / The total cost must not exceed $6", "may give a budget"),
        ("Plant / Budget is about 6000 EUR / Name,q,Cost / A,0.1,1", "may give a budget"),
        ("Name,q / A,0.1 / B,0.2 / Note: the sensors are voted 2oo3", "may give a rule"),
        ("Name,Vendor,q,Cost / A,Acme,0.1,1 / Budget,9,,6", "9 is a budget"),
        ("Name,q,Cost / A,0.1,1 / Budget,,about six", "not a number"),
        ("Name,q,Cost (k$) / ,,$ / A,0.1,1", "says k$, but this row says $"),
        ("Name,q,Mass [kg] / -,-,(lb) / A,0.1,1", "says kg, but this row says lb"),
    ],
)
def test_no_budget_or_rule_is_dropped_with_only_a_note(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize("columns", ["Availability / A,99%", "Unavailability / A,0.01", "Verfügbarkeit (%) / A,99"])
def test_an_availability_is_called_one(columns):
    result = redalloc.evaluate(read(f"Name,{columns}"))
    assert (result.measure, result.unreliability) == ("availability", pytest.approx(0.01))


def test_a_design_has_a_price_and_not_a_unit_price():
    text = "Name,q,Unit price ($),Mfr P/N / A,0.1,3,X-1"
    assert (budgets(read(text)), first_part(read(text)).part_number) == ({"Price": None}, "X-1")
    assert list(budgets(read(text, budgets=("unit price",)))) == ["Unit price"]
    assert budgets(read(f"{text} / Price budget,7")) == {"Price": 7}


def test_a_result_says_that_another_sheet_has_parts_too():
    (remark,) = redalloc.evaluate(read(as_workbook({"Main": TWO, "Aux": TWO}))).remarks
    assert 'the sheet "Aux" are not included' in remark


def test_namesakes_are_told_apart_by_their_group():
    assert names(read(READ_AT_ONCE["two groups"][0])) == ["Pump (North)", "Pump (South)", "Fan"]


ASSEMBLIES = [
    "Assembly,Part,q,Cost / Unit,Core,0.01,10 / Unit,Fan,0.2,1 / Budget,,,{}",
    "Level,Name,q,Cost / 0,All,, / 1,Unit,, / 2,Core,0.01,10 / 2,Fan,0.2,1 / ,Budget,,{}",
]


@pytest.mark.parametrize("text", ASSEMBLIES)
def test_spares_are_whole_assemblies_unless_the_recipe_lifts_that(text):
    whole, parts, both = (redalloc.solve(read(text.format(13), spares=each)) for each in (None, "parts", "both"))
    assert whole.unreliability == pytest.approx(1 - 0.99 * 0.8)
    assert 'capped "Core" and "Fan"' in whole.remarks[0] and "--spares both" in whole.remarks[0]
    assert parts.unreliability == both.unreliability == pytest.approx(1 - 0.99 * (1 - 0.2**3))
    assert not both.remarks and not redalloc.evaluate(read(text.format(13))).remarks
    lifted = read(text.format(13))
    lifted = replace(lifted, subsystems=[replace(each, max=None) for each in lifted.subsystems])
    assert not redalloc.solve(lifted).remarks
