"""Arithmetic on columns. A formula is parsed into a small tree and worked out in decimals; it never runs as code."""

import re
from collections.abc import Callable, Sequence
from decimal import Context, Decimal, DivisionByZero, InvalidOperation, Overflow, Underflow
from typing import NamedTuple, NoReturn

from redalloc.errors import quoted

MAX_LENGTH, MAX_DEPTH = 1000, 30
# The narrow range of exponents stops a huge power before any work is done on it.
_WORKING = Context(prec=34, Emin=-400, Emax=400, traps=[DivisionByZero, InvalidOperation, Overflow, Underflow])
_RESULT = Context(prec=20)
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?%?)|(?P<word>[A-Za-z][A-Za-z0-9]*)"
    r"|\[(?P<column>(?:[^\[\]]|\[[^\[\]]*\])+)\]|(?P<sign>\*\*|\S)|\Z)"
)
_SIGNS = {"**": "^", "×": "*", "·": "*", "÷": "/", "−": "-", "–": "-", ";": ","}
COUNT, DEFAULT = "count", "default"


class FormulaError(ValueError):
    """The message goes on from the formula's place."""


def _divide(above: Decimal, below: Decimal) -> Decimal:
    if not below:
        raise FormulaError("divides by zero.")
    return _WORKING.divide(above, below)


def _power(base: Decimal, exponent: Decimal) -> Decimal:
    return _divide(Decimal(1), base) if not base and exponent < 0 else _WORKING.power(base, exponent)


# By sign or name: the fewest and the most arguments, and the operation.
_OPERATIONS: dict[str, tuple[int, int, Callable[..., Decimal]]] = {
    "+": (2, 2, _WORKING.add),
    "-": (2, 2, _WORKING.subtract),
    "*": (2, 2, _WORKING.multiply),
    "/": (2, 2, _divide),
    "^": (2, 2, _power),
    "ln": (1, 1, _WORKING.ln),
    "log10": (1, 1, _WORKING.log10),
    "exp": (1, 1, _WORKING.exp),
    "sqrt": (1, 1, _WORKING.sqrt),
    "abs": (1, 1, _WORKING.abs),
    "min": (2, 99, lambda *values: min(values)),
    "max": (2, 99, lambda *values: max(values)),
}
FUNCTIONS = (*(name for name in _OPERATIONS if name.isalnum()), DEFAULT, COUNT)


class Operand(NamedTuple):
    """A column, by its header or its letter. If `counted`, it stands for the count that its text gives."""

    name: str
    counted: bool = False


class _Call(NamedTuple):
    name: str
    arguments: Sequence["_Node"]


class _Chain(NamedTuple):
    """Sums or products in a row, which would make a deep tree as calls."""

    first: "_Node"
    rest: Sequence[tuple[str, "_Node"]]


_Node = Decimal | int | _Call | _Chain  # An int is the index of an operand.


class Formula:
    """Raises FormulaError, which says at which character the text stops making sense."""

    def __init__(self, text: str, start: int = 0) -> None:
        if len(text) - start > MAX_LENGTH:
            raise FormulaError(f"is longer than the limit of {MAX_LENGTH:,} characters. Split it into two columns.")
        self._text, self._end = text, start
        self.operands: list[Operand] = []
        self._advance()
        self._tree = self._sum(0)
        if self._kind:
            self._refuse("an operator such as + or *")

    def value(self, operands: Sequence[Decimal | None]) -> Decimal:
        """None stands for an empty cell."""
        try:
            result = _RESULT.plus(self._evaluate(self._tree, operands))
        except (Overflow, Underflow):
            raise FormulaError("gives a number outside the limits of 1e-400 to 1e400.") from None
        except (InvalidOperation, DivisionByZero):
            raise FormulaError("has no value, as with the root or the logarithm of a negative number.") from None
        return result if result else Decimal(0)

    def _evaluate(self, node: _Node, operands: Sequence[Decimal | None]) -> Decimal:
        if isinstance(node, Decimal):
            return node
        if isinstance(node, int):
            if (value := operands[node]) is None:
                name = self.operands[node].name
                raise FormulaError(f"finds [{name}] empty. Say what that means, as in {DEFAULT}([{name}], 0).")
            return value
        if isinstance(node, _Chain):
            value = self._evaluate(node.first, operands)
            for sign, term in node.rest:
                value = _OPERATIONS[sign][2](value, self._evaluate(term, operands))
            return value
        if node.name == DEFAULT:
            given = (each for each in node.arguments if not isinstance(each, int) or operands[each] is not None)
            return self._evaluate(next(given, node.arguments[0]), operands)
        result = _OPERATIONS[node.name][2](*(self._evaluate(each, operands) for each in node.arguments))
        if not result.is_finite():  # The logarithm of 0.
            raise InvalidOperation
        return result

    def _advance(self) -> None:
        found = _TOKEN.match(self._text, self._end)
        assert found is not None  # It matches any character, and the end.
        self._kind, self._start, self._end = found.lastgroup, found.end() - len(found[0].lstrip()), found.end()
        self._token = found[self._kind] if self._kind else ""

    def _take(self, *signs: str) -> str:
        sign = _SIGNS.get(self._token, self._token)
        if self._kind != "sign" or sign not in signs:
            return ""
        self._advance()
        return sign

    def _refuse(self, wanted: str) -> NoReturn:
        found = quoted(self._text[self._start : self._end]) if self._kind else "the end"
        raise FormulaError(f"needs {wanted} at character {self._start + 1}, but has {found} there.")

    def _sum(self, depth: int) -> _Node:
        return self._chain("+-", lambda: self._chain("*/", lambda: self._signed(depth)))

    def _chain(self, signs: str, term: Callable[[], _Node]) -> _Node:
        first, rest = term(), []
        while sign := self._take(*signs):
            rest.append((sign, term()))
        return _Chain(first, rest) if rest else first

    def _signed(self, depth: int) -> _Node:
        """A power binds more tightly than a minus sign, and from the right."""
        if depth > MAX_DEPTH:
            raise FormulaError(f"is nested deeper than the limit of {MAX_DEPTH} at character {self._start + 1}.")
        if sign := self._take("+", "-"):
            return _Call(sign, (Decimal(0), self._signed(depth + 1)))
        base = self._atom(depth)
        return _Call("^", (base, self._signed(depth + 1))) if self._take("^") else base

    def _atom(self, depth: int) -> _Node:
        kind, token, start = self._kind, self._token, self._start
        if self._take("("):
            inside = self._sum(depth + 1)
            return inside if self._take(")") else self._refuse('")"')
        if kind not in ("number", "column", "word"):
            self._refuse("a number, a [column] or a function")
        self._advance()
        if kind == "number":
            return Decimal(token[:-1]).scaleb(-2) if token.endswith("%") else Decimal(token)
        if kind == "column" or not self._take("("):
            return self._operand(Operand(token.strip()))
        if token.lower() not in FUNCTIONS:
            raise FormulaError(
                f"has no function {quoted(token)}, at character {start + 1}. Use {', '.join(FUNCTIONS)}."
            )
        return self._call(token.lower(), start, depth)

    def _call(self, name: str, start: int, depth: int) -> _Node:
        if name == COUNT:
            if self._kind not in ("column", "word"):
                self._refuse("a [column]")
            counted = self._operand(Operand(self._token.strip(), counted=True))
            self._advance()
            return counted if self._take(")") else self._refuse('")"')
        arguments = [self._sum(depth + 1)]
        while self._take(","):
            arguments.append(self._sum(depth + 1))
        if not self._take(")"):
            self._refuse('")"')
        fewest, most, _ = _OPERATIONS["min" if name == DEFAULT else name]
        if not fewest <= len(arguments) <= most:
            wanted = "one argument" if most == 1 else f"{fewest} to {most} arguments"
            raise FormulaError(f"must give {name} {wanted}, at character {start + 1}.")
        return _Call(name, arguments)

    def _operand(self, operand: Operand) -> int:
        if operand not in self.operands:
            self.operands.append(operand)
        return self.operands.index(operand)
