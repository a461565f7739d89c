"""Reads the numbers that flags take."""

import argparse
from collections.abc import Callable
from decimal import Decimal

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.numbers import readings

MARKS = {"point": ".", "comma": ","}


def number_type(field: fields.Field) -> Callable[[str], Decimal]:
    def read(text: str) -> Decimal:
        point, comma, _ = readings(text)
        value = comma if point is None else point
        if value is None:
            raise argparse.ArgumentTypeError(f"{quoted(text)} is not a number.")
        if "," in text and comma is not None and comma != value:
            raise argparse.ArgumentTypeError(f"{quoted(text)} could mean {value} or {comma}; write one of those.")
        if cause := field.fault(value):
            raise argparse.ArgumentTypeError(cause)
        return value

    return read
