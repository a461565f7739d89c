"""Tables of a safety function: rates of dangerous failures, with test intervals and votes."""

import re

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.figures import listed
from redalloc.problem.source import Recipe
from redalloc.tables.meaning import headers, hints
from redalloc.tables.meaning.evidence import sample
from redalloc.tables.meaning.figures import RATE
from redalloc.tables.meaning.headers import FAILURE_ROLES, IGNORE, QUANTITY, RESOURCE, SAFETY_ROLES, UNSURE
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Answer, Layout
from redalloc.tables.vocabulary import words

SAFETY_CAVEAT = "Proof tests and diagnostic coverage are left out, so the result is no PFDavg and supports no SIL."
_DU, _INTERVAL = fields.LAMBDA_DU.key, fields.TEST_INTERVAL.key


def settle_safety(layout: Layout) -> None:
    if layout.is_safety:
        _settle_function(layout)
    else:
        _ask_whether_safety(layout)


def _settle_function(layout: Layout) -> None:
    """A certificate repeats its rates in several forms, and a worksheet has results beside them."""
    if layout.table_format > 2:
        return
    restating = FAILURE_ROLES - SAFETY_ROLES - {fields.MTTR.key}
    if layout.with_role(_DU):
        restating |= {fields.LAMBDA_D.key, fields.DIAGNOSTIC_COVERAGE.key}
    if layout.with_role(_DU) and not layout.with_role(fields.LAMBDA_DD.key):
        for column in layout.with_role(fields.LAMBDA_D.key)[:1]:
            du = layout.with_role(_DU)[0]
            step = f"λDD ({du.meaning.unit or 'per hour'})={layout.operand(column)}-{layout.operand(du)}"
            answers = [Answer("The rest is detected", Recipe(derive=(step,))), layout.leave_out(column)]
            layout.ask(column, f"gives all dangerous failures, and {du.label} some of them. Say what to do.", answers)
    for column in layout.columns:
        role = column.meaning.role
        if column.chosen:
            continue
        if role == UNSURE and words(column.meaning.name) in ("beta", "β"):
            layout.assign(column, fields.COMMON_CAUSE.key)
        elif role == headers.VOTING and not layout.with_role(headers.VOTES):
            layout.assign(column, headers.VOTES)
            layout.caveats.append(f"The search keeps to the votes in {column.label}. A cell may list several.")
        elif role == headers.VOTING:
            layout.assign(column, headers.OWN_VOTE)
        elif role in restating or (role == UNSURE and says(column.header, "safety_result")):
            layout.assign(column, IGNORE, "which a safety function's rates and tests already give")
    for column in layout.with_role(QUANTITY, headers.VOTING):
        if set(map(str, sample(layout, column))) <= {"1"}:
            layout.assign(column, IGNORE, "which is 1 throughout")
        else:
            text = "cannot count in a safety function, where the vote gives the channels. Check that the votes say it."
            layout.ask(column, text, [layout.leave_out(column)], layout.header)


def _ask_whether_safety(layout: Layout) -> None:
    """Some of a safety function's columns, but not the rates of dangerous failures with their test interval."""
    named = (each for each in layout.with_role(UNSURE, IGNORE, *FAILURE_ROLES) if says(each.header, "safety"))
    found = [each for each in named if any(re.search(r"\d", str(cell)) for cell in sample(layout, each))]
    if unsettled := [each for each in found if not each.chosen and each.meaning.role not in FAILURE_ROLES]:
        text = (
            f"this looks like a safety table, with {listed([quoted(each.header) for each in unsettled], 8)}. A PFDavg "
            "needs λDU, or λD with a diagnostic coverage, and a test interval. Other results support no SIL."
        )
        answers = [*_as_safety_function(layout), layout.leave_out(*unsettled)]
        if layout.exported:
            answers.append(layout.answer("Resources", RESOURCE, *unsettled))
        layout.ask(unsettled[0], text, answers, layout.header)
    elif found:
        layout.caveats.append(SAFETY_CAVEAT)
    data = (each for each in found if each.meaning.role in FAILURE_ROLES)
    if voted := next((each for each in data if re.search("pf[dh]|rrf", hints.phrase(each.header))), None):
        for column in layout.with_role(headers.VOTING, QUANTITY, fields.REQUIRED.key):
            if not column.chosen:
                text = f"would count twice, since {voted.label} is for a whole voted group. Leave it out."
                layout.ask(column, text, [layout.leave_out(column)], layout.header)


def _as_safety_function(layout: Layout) -> list[Answer]:
    """The answer that supplies what is missing, if there is a rate and a repair time to start from."""
    roles = {meaning.role for each in layout.columns if (meaning := headers.detail_meaning(each.header))}
    rates = layout.with_role(RATE)
    if not rates or not layout.with_role(fields.MTTR.key):
        return []
    label, steps = "A safety function", Recipe()
    if not roles & {_DU, fields.LAMBDA_D.key}:
        field = fields.LAMBDA_D if fields.DIAGNOSTIC_COVERAGE.key in roles else fields.LAMBDA_DU
        label += f", with {rates[0].label} as {field.label}"
        steps = layout.answer("", f"{field.key} ({rates[0].meaning.unit or 'per hour'})", rates[0]).steps
    if _INTERVAL not in roles:
        label, steps = f"{label}, tested once a year", steps.then(Recipe(derive=("Test interval (h)=8760",)))
    return [Answer(label, steps)]
