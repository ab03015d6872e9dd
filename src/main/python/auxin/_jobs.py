"""The commands that read a file and compare methods, as functions."""

from collections.abc import Sequence
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from auxin._declared import Options
from auxin._frames import Frame
from auxin.ml import AuxinModel, Comparison, DataReader, NetworkClassifier, NetworkRegressor
from auxin.ml._reader import Location


def read(
    spark: SparkSession, path: Location, options: Options = (), *, like: AuxinModel | None = None
) -> DataFrame:
    """Reads a file, folder, glob or table as the command line does, whatever its format.

    A table gives its plain columns, each with the type that its fields show. Files of vectors,
    images or LIBSVM rows give ``position, id, features`` and any ``label``. ``options`` settle what
    a file leaves open, as ``{"input.delimiter": ";"}`` does. With a model as ``like``, a LIBSVM
    file gets the width and the first index that the model was trained on.
    """
    if like is None:
        return DataReader.read(spark, path, options)
    return DataReader.readFor(like, spark, path, options)


def compare(
    rows: Frame,
    methods: Sequence[str] = "",
    *,
    task: str = "classify",
    validation: "Frame | None" = None,
    **params: Any,
) -> Comparison:
    """Trains one network by several methods, and compares their quality, time and bytes.

    ``methods`` are as in ``["adam", "local-sgd+sgd+sgd.rate=0.1"]``; by default six usual ones.
    Without ``validation`` a fifth of the rows is held out. The ``params`` are those of
    :class:`auxin.ml.NetworkClassifier`, or with ``task="regress"`` or ``"reconstruct"`` of the
    regressor.
    """
    if task == "classify":
        return NetworkClassifier(**params).compare(rows, validation, methods)
    if task not in ("regress", "reconstruct"):
        raise ValueError(
            f"task cannot be '{task}'. The choices are classify, regress, reconstruct."
        )
    return NetworkRegressor(task=task, **params).compare(rows, validation, methods)
