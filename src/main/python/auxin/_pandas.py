"""pandas frames as Spark DataFrames, and back. PyArrow makes it quicker, but is not needed."""

from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from pyspark.ml.functions import vector_to_array
from pyspark.ml.linalg import Vector, VectorUDT
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import types as t

_PLAIN = {
    "string": t.StringType(),
    "empty": t.StringType(),
    "bytes": t.BinaryType(),
    "boolean": t.BooleanType(),
    "date": t.DateType(),
}


def to_spark(spark: SparkSession, frame: pd.DataFrame, role: str) -> DataFrame:
    """The columns with their types, and null for every kind of gap. The index is left out."""
    names = [str(name) for name in frame.columns]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"{role}: two columns are named '{repeated[0]}'. Rename one of them.")
    columns = [_typed(frame.iloc[:, place], role) for place in range(len(names))]
    kinds = [kind for kind, _ in columns]
    schema = t.StructType([t.StructField(*field) for field in zip(names, kinds, strict=True)])
    if find_spec("pyarrow") is None or VectorUDT() in kinds or frame.empty:
        rows = list(zip(*(_objects(values) for _, values in columns), strict=True))
        return spark.createDataFrame(rows, schema, verifySchema=False)
    import pyarrow
    from pyspark.sql.pandas.types import to_arrow_type

    instants = pyarrow.timestamp("us", "UTC")
    types = [instants if kind == t.TimestampType() else to_arrow_type(kind) for kind in kinds]
    arrays = [
        pyarrow.array(values, kind, from_pandas=True)
        for kind, (_, values) in zip(types, columns, strict=True)
    ]
    return spark.createDataFrame(pyarrow.table(arrays, names), schema)


def to_pandas(rows: DataFrame) -> pd.DataFrame:
    """The rows in this process, with each vector as a NumPy array."""
    names = rows.columns
    rows = rows.toDF(*(f"c{place}" for place in range(len(names))))
    rows = rows.select(
        [
            vector_to_array(rows[f.name]) if f.dataType == VectorUDT() else f.name
            for f in rows.schema
        ]
    )
    if find_spec("pyarrow") is not None:
        return rows.toArrow().rename_columns(names).to_pandas()
    frame = pd.DataFrame.from_records(rows.collect(), columns=names)
    for name, field in zip(names, rows.schema, strict=True):
        if isinstance(field.dataType, t.ArrayType):
            frame[name] = frame[name].map(np.array, na_action="ignore")
    return frame


def _typed(column: pd.Series, role: str) -> tuple[t.DataType, pd.Series]:
    """A column's type in Spark, and its values in a form that fits the type."""
    if isinstance(column.dtype, pd.CategoricalDtype | pd.SparseDtype):
        column = column.astype(object)
    found = pd.api.types.infer_dtype(column.dropna(), skipna=True)
    if found in _PLAIN and column.dtype.kind != "M":
        return _PLAIN[found], column
    if found == "integer":
        fits = (
            column.isna().all()
            or -(2**63) <= column.dropna().min() <= column.dropna().max() < 2**63
        )
        return (t.LongType(), column) if fits else _text(column)
    if found in ("floating", "mixed-integer-float", "decimal"):
        if column.dtype == np.float32:
            return t.FloatType(), column
        return t.DoubleType(), column.where(column.notna()).astype(np.float64)
    if found in ("timedelta", "timedelta64"):
        return t.DayTimeIntervalType(), pd.to_timedelta(column).dt.floor("us")
    if found in ("datetime", "datetime64", "date", "period"):
        return _times(column.dt.to_timestamp() if found == "period" else column)
    return _cells(column.astype(object), role)


def _times(column: pd.Series) -> tuple[t.DataType, pd.Series]:
    zoned = any(time.tzinfo is not None for time in column.dropna()[:1])
    times = pd.to_datetime(column, utc=zoned).dt.floor("us")
    return (t.TimestampType() if zoned else t.TimestampNTZType()), times


def _cells(column: pd.Series, role: str) -> tuple[t.DataType, pd.Series]:
    """Vectors and lists of tags. A column of mixed values is text, as it would be in a file."""
    cells = column.dropna()
    nested = cells.map(lambda cell: isinstance(cell, list | tuple | set | np.ndarray | dict))
    if all(isinstance(cell, Vector) for cell in cells):
        return VectorUDT(), column
    if not nested.any():
        return _text(column)
    if nested.all() and not any(isinstance(cell, dict) for cell in cells):
        if any(isinstance(item, str) for cell in cells for item in list(cell)[:1]):
            tags = column.map(lambda cell: [str(tag) for tag in cell], na_action="ignore")
            return t.ArrayType(t.StringType()), tags
        narrow = all(getattr(cell, "dtype", None) == np.float32 for cell in cells)
        number = np.float32 if narrow else np.float64
        try:
            vectors = column.map(lambda cell: np.array(cell, number).ravel(), na_action="ignore")
            return t.ArrayType(t.FloatType() if narrow else t.DoubleType()), vectors
        except (TypeError, ValueError):
            pass
    raise ValueError(
        f"{role}: column '{column.name}' must hold plain values, lists of numbers or lists of "
        "text, the same kind in every row. Spread it over several columns, as by "
        "pandas.json_normalize, or drop it."
    )


def _text(column: pd.Series) -> tuple[t.DataType, pd.Series]:
    return t.StringType(), column.astype(object).map(str, na_action="ignore")


def _objects(column: pd.Series) -> list[Any]:
    """The values as the plain objects that PySpark can send."""
    gaps = column.isna().tolist()
    return [None if gap else _plain(cell) for cell, gap in zip(column.tolist(), gaps, strict=True)]


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.ndarray | np.generic):
        return cell.tolist()
    if isinstance(cell, pd.Timestamp):
        return cell.to_pydatetime()
    return cell.to_pytimedelta() if isinstance(cell, pd.Timedelta) else cell
