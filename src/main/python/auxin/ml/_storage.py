"""PySpark's readers and writers, with Auxin's messages for mistakes."""

import os
from typing import Any, TypeVar

from pyspark.ml.util import MLReader, MLWriter
from pyspark.sql import SparkSession, is_remote

from auxin._calls import plain_mistakes
from auxin._jar import java_class

JAVA_PACKAGE = "org.auxin.ml"

T = TypeVar("T", bound=Any)


def java_name(stage: type) -> str:
    """The Java class behind one of Auxin's classes, or behind a user's subclass of one."""
    own = next(kind for kind in stage.__mro__ if kind.__module__.startswith("auxin.ml."))
    return f"{JAVA_PACKAGE}.{own.__name__}"


class Writer(MLWriter):
    def __init__(self, writer: MLWriter) -> None:
        super().__init__()
        self._writer = writer

    def save(self, path: str | os.PathLike[str]) -> None:
        with plain_mistakes():
            self._writer.save(os.fspath(path))

    def overwrite(self) -> "Writer":
        self._writer.overwrite()
        return self

    def option(self, key: str, value: Any) -> "Writer":
        self._writer.option(key, value)
        return self

    def session(self, sparkSession: SparkSession) -> "Writer":
        self._writer.session(sparkSession)
        return self


class Reader(MLReader[T]):
    def __init__(self, stage: type[T]) -> None:
        super().__init__()
        self._stage: Any = stage

    def load(self, path: str | os.PathLike[str]) -> T:
        name = java_name(self._stage)
        with plain_mistakes():
            if is_remote():
                from pyspark.ml.connect.readwrite import RemoteMLReader

                # Spark Connect asks its server for the class of the same module and name.
                alias = type(name.rpartition(".")[2], (self._stage,), {"__module__": JAVA_PACKAGE})
                loaded: T = RemoteMLReader(alias).load(os.fspath(path))
            else:
                reader = java_class(name).read().session(self.sparkSession._jsparkSession)
                loaded = self._stage._from_java(reader.load(os.fspath(path)))
        return loaded
