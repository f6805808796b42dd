"""Data frames to the engine's columns, and back. pandas is imported only when a table is asked for."""
from __future__ import annotations

import math
import sys
from array import array
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from . import _engine
from ._errors import InputError

if TYPE_CHECKING:
    import pandas

LARGEST_EXACT_INTEGER = 2**53


def add_table(request: _engine.Request, table: Any) -> None:
    """Takes a data frame, or a mapping of names to columns."""
    if not isinstance(table, Mapping) and hasattr(table, "to_pandas"):
        table = table.to_pandas()
    if not isinstance(table, Mapping) and not hasattr(table, "columns"):
        raise InputError(f"data is a {type(table).__name__}.\nGive a data frame, a dict of columns or a file's path.")
    columns = [(":".join(map(str, name)) if isinstance(name, tuple) else str(name), column)
               for name, column in table.items()]
    if not columns:
        raise InputError("data has no columns.\nGive a table with a row for each plot.")
    if hasattr(table, "index"):
        taken = {None, *table.columns}
        columns[:0] = [(str(name), table.index.get_level_values(level))
                       for level, name in enumerate(table.index.names) if name not in taken]
    for name, column in columns:
        _add_column(request, name, column)


def _add_column(request: _engine.Request, name: str, column: Any) -> None:
    if isinstance(column, (str, bytes)) or not isinstance(column, Iterable):
        raise InputError(f"the column {name} of data is one value.\nGive it a value for each row.")
    dtype = getattr(column, "dtype", None)
    if hasattr(dtype, "categories"):
        factor = sys.modules["pandas"].Categorical(column)
        positions = factor.codes.astype("float64")
        positions[factor.codes < 0] = math.nan
        request.add_numbers(name, positions, [_as_text(level) for level in factor.categories])
        return
    if getattr(dtype, "kind", "O") in "fiu" and hasattr(column, "to_numpy"):
        series = sys.modules["pandas"].Series(column)
        if series.dtype.kind == "f" or not (series.abs() > LARGEST_EXACT_INTEGER).any():
            request.add_numbers(name, series.astype("float64").to_numpy().ravel(), [])
            return
    values = list(column)
    if all(_is_double(value) or _is_lost(value) for value in values):
        request.add_numbers(name, array("d", [math.nan if _is_lost(value) else value for value in values]), [])
    else:
        request.add_texts(name, [value if type(value) is str else _as_text(value) for value in values])


def _is_double(value: Any) -> bool:
    if isinstance(value, Integral):
        return not isinstance(value, bool) and abs(int(value)) <= LARGEST_EXACT_INTEGER
    return isinstance(value, Real)


def _is_lost(value: Any) -> bool:
    if isinstance(value, Real):
        return math.isnan(value)
    loaded = sys.modules.get("pandas")
    return value is None or (loaded is not None and (value is loaded.NA or value is loaded.NaT))


def _as_text(value: Any) -> str:
    """As an argument of the same value is spelled, so that `where` and `control` find it."""
    if _is_lost(value):
        return ""
    if isinstance(value, Real):
        return str(value).removesuffix(".0")
    return str(value).removesuffix(" 00:00:00") if hasattr(value, "isoformat") else str(value)


def as_plain(value: Any) -> Any:
    """An argument as JSON can hold it. The engine reads every scalar as text."""
    if hasattr(value, "items"):
        return {_as_text(key): as_plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes)):
        return [as_plain(item) for item in value]
    return _as_text(value)


def to_frame(columns: list[_engine.Column]) -> pandas.DataFrame:
    import pandas

    def to_series(kind: str, values: Any) -> pandas.Series:
        if kind == "text":
            return pandas.Series(values, dtype=object)
        series = pandas.Series(array("d", values), dtype="float64")
        if kind == "number" or (kind == "count" and series.hasnans):
            return series
        return series.astype("int64" if kind == "count" else "boolean" if series.hasnans else "bool")

    # By position, since a factor may have the name of another column.
    frame = pandas.DataFrame({i: to_series(kind, values) for i, (_, kind, values) in enumerate(columns)})
    frame.columns = [name for name, _, _ in columns]
    return frame
