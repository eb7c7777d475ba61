"""A calibration's numbers on their way to the service and back, with no digit lost."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from numbers import Real
from typing import Any

#: `[{"reference": 100, "as_found": 100.4, "as_left": 100.1, "tolerance": 0.25}]`.
Points = Iterable[Mapping[str, Any]]

POINT_NUMBERS = ("reference", "as_found", "as_left", "tolerance", "uncertainty")


def exact(value: Any) -> Any:
    """A number, a vector or a matrix as JSON. What a float would round goes as decimal text.

    What is no finite number goes as it is: only the service can tell whether the calibration failed,
    and a failure must be recorded.
    """
    if hasattr(value, "tolist"):  # NumPy's scalars and arrays
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        return [exact(item) for item in value]
    number = _decimal(value)
    if number is None:
        return value
    if not number.is_finite():
        return "NaN" if number.is_nan() else str(number)
    return float(number) if Decimal(repr(float(number))) == number else str(number)


def exact_values(values: Mapping[str, Any]) -> dict[str, Any]:
    if not hasattr(values, "items"):
        raise ValueError('values must name each term, as in {"a": 1.5, "b": [1, 2]}.')
    return {name: exact(value) for name, value in values.items()}


def exact_points(points: Points) -> list[dict[str, Any]]:
    listed = list(points)
    if not all(hasattr(point, "items") for point in listed):
        raise ValueError('Each point must name its numbers, as in {"reference": 100, "as_left": 100.1}.')
    return [{name: exact(value) for name, value in point.items() if value is not None} for point in listed]


def with_decimals(period: dict[str, Any]) -> dict[str, Any]:
    """The service shows a long number as text, and Python would multiply text by repeating it."""
    read = dict(period)
    if "values" in period:
        read["values"] = _revive_members(period["values"], period["values"])
    if "points" in period:
        read["points"] = [_revive_members(point, POINT_NUMBERS) for point in period["points"]]
    return read


def _revive_members(members: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {**members, **{name: _revive(members[name]) for name in names if name in members}}


def _revive(value: Any) -> Any:
    if isinstance(value, list):
        return [_revive(item) for item in value]
    return Decimal(value) if isinstance(value, str) else value


def _decimal(value: Any) -> Decimal | None:
    if isinstance(value, bool) or not isinstance(value, (Real, Decimal, str)):
        return None
    with suppress(InvalidOperation):
        return Decimal(str(value))
    # A fraction has no decimal text of its own.
    return Decimal(repr(float(value))) if isinstance(value, Real) else None
