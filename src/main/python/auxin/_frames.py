"""The rows that a caller passes, in Spark or in pandas, and results of the same kind."""

import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from pyspark.sql import DataFrame, SparkSession

from auxin._calls import plain_mistakes
from auxin._session import session

if TYPE_CHECKING:
    import pandas

Frame: TypeAlias = "DataFrame | pandas.DataFrame"
"""Rows in Spark, or in this process."""

_POSITION = "auxin_position"


def is_pandas(rows: object) -> bool:
    return "pandas" in sys.modules and isinstance(rows, sys.modules["pandas"].DataFrame)


def as_frame(rows: Any, role: str, key: str | None = None) -> DataFrame:
    """The rows as a Spark DataFrame. What cannot be one is told how to become one.

    If a pandas frame has no column ``key``, its index stands in for it.
    """
    if isinstance(rows, DataFrame):
        return rows
    if is_pandas(rows):
        from auxin._pandas import to_spark

        if key and key.lower() not in [str(name).lower() for name in rows.columns]:
            index = rows.index
            rows = rows.assign(**{key: [str(one) for one in index] if index.nlevels > 1 else index})
        return to_spark(SparkSession.getActiveSession() or session(), rows, role)
    package = type(rows).__module__.split(".")[0]
    if isinstance(rows, str | os.PathLike):
        found = "a path"
        remedy = "Read it first, as by auxin.read(spark, path)."
    elif hasattr(type(rows), "to_spark"):
        found, remedy = "a pandas-on-Spark frame", "Pass its to_spark()."
    elif package == "pandas":
        found, remedy = f"a pandas {type(rows).__name__}", "Pass its to_frame()."
    elif package == "numpy":
        found = "a NumPy array"
        remedy = 'Pass spark.createDataFrame(enumerate(array.tolist()), ["id", "features"]).'
    else:
        found = "None" if rows is None else f"a {type(rows).__name__}"
        remedy = "Make one by spark.read or spark.createDataFrame."
    raise ValueError(f"{role} must be a Spark DataFrame or a pandas one, not {found}. {remedy}")


def optional_frame(rows: object, role: str, key: str | None = None) -> DataFrame | None:
    return None if rows is None else as_frame(rows, role, key)


def local(result: DataFrame, *order: str) -> Any:
    """A result as a pandas frame, sorted by these columns."""
    from auxin._pandas import to_pandas

    with plain_mistakes():
        return to_pandas(result).sort_values(list(order), ignore_index=True)


def extended(rows: Any, role: str, transform: Callable[[DataFrame], DataFrame]) -> Frame:
    """The rows with the columns that a transform adds. A pandas frame keeps its order and index."""
    if not is_pandas(rows):
        return transform(as_frame(rows, role))
    given = as_frame(rows.reset_index(drop=True), role, _POSITION)
    result = transform(given).drop(*(name for name in given.columns if name != _POSITION))
    added = local(result, _POSITION).drop(columns=_POSITION)
    return rows.assign(**{name: added[name].to_numpy() for name in added.columns})
