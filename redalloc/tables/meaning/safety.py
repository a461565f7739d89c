"""Safety tables are not modelled. That is a question at first, and a note once the user goes on."""

import re

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.figures import listed
from redalloc.tables.meaning import headers, hints
from redalloc.tables.meaning.choices import SAFETY_CAVEAT
from redalloc.tables.meaning.evidence import sample
from redalloc.tables.meaning.headers import FAILURE_ROLES, IGNORE, QUANTITY, RESOURCE, UNSURE
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Layout


def ask_about_safety(layout: Layout) -> None:
    named = (each for each in layout.with_role(UNSURE, IGNORE, *FAILURE_ROLES) if says(each.header, hints.SAFETY))
    found = [each for each in named if any(re.search(r"\d", str(cell)) for cell in sample(layout, each))]
    if unsettled := [each for each in found if not each.chosen and each.meaning.role not in FAILURE_ROLES]:
        text = (
            f"this is a safety table, with {listed([quoted(each.header) for each in unsettled], 8)}. Proof tests, "
            "diagnostic coverage and PFDavg are not modelled, so a result would be no PFDavg and would support no SIL. "
            "Say so if you want to go on without them."
        )
        answers = [layout.leave_out(*unsettled)]
        if layout.exported:
            answers.append(layout.answer("Resources", RESOURCE, *unsettled))
        layout.ask(unsettled[0], text, answers, layout.header)
    elif found:
        layout.notes.append(SAFETY_CAVEAT)
    data = (each for each in found if each.meaning.role in FAILURE_ROLES)
    if voted := next((each for each in data if re.search("pf[dh]|rrf", hints.phrase(each.header))), None):
        for column in layout.with_role(headers.VOTING, QUANTITY, fields.REQUIRED.key):
            if not column.chosen:
                text = f"would count twice, since {voted.label} is for a whole voted group. Leave it out."
                layout.ask(column, text, [layout.leave_out(column)], layout.header)
