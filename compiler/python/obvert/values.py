"""The terms that have no type of Python's own."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import TypeAlias

_MOST_DIGITS = 100_000


@dataclass(frozen=True)
class Compound:
    """A name with arguments: `Compound("f", (1, "a"))` is `f(1, a)`."""

    name: str
    args: tuple[Value, ...]


@dataclass(frozen=True)
class String:
    """Text in double quotes. A plain `str` is an atom."""

    text: str


@dataclass(frozen=True)
class Variable:
    """Any value that the constraints of its answer allow. They call it by this name."""

    name: str


Value: TypeAlias = (
    "str | int | float | Fraction | Decimal | date | Compound | String | Variable | Sequence[Value] | None"
)


def parts(value: object) -> tuple[str, str, Sequence[Value]]:
    """The kind, the name and the arguments of a value that the native part cannot read by itself."""
    if isinstance(value, Compound):
        return "compound", value.name, value.args
    if isinstance(value, String):
        return "string", value.text, ()
    if isinstance(value, date) and not isinstance(value, datetime):
        return "compound", "date", (value.year, value.month, value.day)
    if isinstance(value, Rational):
        return "number", "rdiv", (int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        if abs(value.adjusted()) > _MOST_DIGITS:
            raise ValueError("the number is too large, or too near to zero")
        return "number", "rdiv", value.as_integer_ratio()
    raise TypeError(f"a {type(value).__name__} cannot be given to a goal")


def compound(name: str, args: tuple[Value, ...]) -> Compound | date:
    """The value for a compound term in an answer."""
    match name, args:
        case "date", (int(year), int(month), int(day)):
            with suppress(ValueError, OverflowError):
                return date(year, month, day)
    return Compound(name, args)
