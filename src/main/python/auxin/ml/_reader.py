"""The command line's reader."""

import os
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from auxin._calls import needs_classic, run
from auxin._declared import Options, toListOfOptions
from auxin._jar import java_class
from auxin.ml._stage import AuxinModel

Location = str | os.PathLike[str]


class DataReader:
    """Reads any file, folder, glob or table that the command line reads: see :func:`auxin.read`."""

    @staticmethod
    def read(spark: SparkSession, path: Location, options: Options = ()) -> DataFrame:
        """The rows. ``options`` settle what the file leaves open, such as ``input.delimiter``."""
        return _read("read", [], spark, path, options)

    @staticmethod
    def readFor(
        model: AuxinModel, spark: SparkSession, path: Location, options: Options = ()
    ) -> DataFrame:
        """The same for a trained model, whose width and first index a LIBSVM file then gets."""
        return _read("readFor", [model], spark, path, options)


def _read(
    method: str, models: list[AuxinModel], spark: SparkSession, path: Location, options: Options
) -> DataFrame:
    needs_classic("auxin.read", "Use spark.read.")
    if not isinstance(spark, SparkSession):
        raise ValueError("Give the session and then the path, as in auxin.read(spark, path).")
    reader = java_class("org.auxin.ml.DataReader")._java_lang_class
    arguments: list[Any] = [model._to_java() for model in models]
    arguments += [spark._jsparkSession, os.fspath(path), *toListOfOptions(options)]
    return DataFrame(run(reader, method, *arguments, verbose=True, spark=spark), spark)
