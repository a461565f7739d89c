"""The names that people see for the keys of a project."""

from redalloc.errors import Fault
from redalloc.problem import fields

FIELDS_BY_KEY = {each.key: each for each in vars(fields).values() if isinstance(each, fields.Field)}


def with_label(fault: Fault) -> Fault:
    """The fault with its field named as in the window, and not by its key in a file."""
    key = f", {fault.field}"
    if fault.field not in FIELDS_BY_KEY or not fault.place.endswith(key):
        return fault
    return fault._replace(place=f"{fault.place.removesuffix(key)}, {FIELDS_BY_KEY[fault.field].label}")
