"""Nearest neighbours, stored indexes and duplicates."""

import os
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from auxin import _params
from auxin._calls import as_frame, framed, needs_classic, optional_frame, plain_mistakes, run
from auxin._jar import java_class
from auxin.ml._results import Plan
from auxin.ml._stage import JavaBacked

_INSTEAD = "Use DataFrame.nearestByJoin for neighbours, or the auxin command."


class SearchResult:
    """A finished search. The executors hold its rows until it is closed or out of use."""

    def __init__(self, java_result: Any) -> None:
        self._java = java_result
        self._spark = SparkSession.active()

    def rows(self) -> DataFrame:
        """The neighbours or the groups, in no particular order."""
        return DataFrame(self._java.rows(), self._spark)

    def recall(self) -> float:
        """The share of the true neighbours that sample queries got; 1 for an exact search."""
        return float(self._java.recall())

    def summary(self) -> str:
        """What was found, and how its recall is known."""
        return str(self._java.summary())

    def reportHtml(self) -> str:
        """A web page about the search, which a notebook shows by itself."""
        return str(self._java.reportHtml())

    def close(self) -> None:
        """Frees the executors' memory and disks. The rows cannot be read afterwards."""
        self._java.close()

    def __enter__(self) -> "SearchResult":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def _repr_html_(self) -> str:
        return framed(self.reportHtml())


class VectorIndex:
    """An index on storage, as :class:`IndexBuilder` or ``auxin index`` wrote it."""

    def __init__(self, java_index: Any) -> None:
        self._java = java_index

    @staticmethod
    def load(spark: SparkSession, path: str | os.PathLike[str]) -> "VectorIndex":
        """Reads the index's description. A search then reads the cells that it needs."""
        needs_classic("VectorIndex", _INSTEAD)
        with plain_mistakes():
            kind = java_class("org.auxin.ml.VectorIndex")
            return VectorIndex(kind.load(spark._jsparkSession, os.fspath(path)))

    def cache(self) -> "VectorIndex":
        """Reads all cells into the executors' memory, for many searches, until :meth:`close`."""
        self._java = run(self._java, "cache", verbose=True)
        return self

    def count(self) -> int:
        """The number of rows."""
        return int(self._java.count())

    def numFeatures(self) -> int:
        """The length of a vector."""
        return int(self._java.numFeatures())

    def metric(self) -> str:
        """``l2``, ``cosine`` or ``dot``."""
        return str(self._java.metric())

    def bytes(self) -> int:
        """The length of each row's code, or 0 if the index holds the vectors."""
        return int(self._java.bytes())

    def reranks(self) -> bool:
        """Whether it keeps vectors beside its codes, to measure each query's finalists."""
        return bool(self._java.reranks())

    def close(self) -> None:
        """Frees the executors' memory. The index on storage stays."""
        self._java.close()

    def __enter__(self) -> "VectorIndex":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()


class VectorSearch(JavaBacked):
    """What :class:`KnnJoin`, :class:`IndexBuilder` and :class:`Deduplicator` share."""

    def _run(self, method: str, *arguments: Any) -> Any:
        needs_classic(type(self).__name__, _INSTEAD)
        return super()._run(method, *arguments)


Base = DataFrame | VectorIndex | str | os.PathLike[str]
"""What can be searched: rows, an index, or the folder of an index."""


def _searchable(base: Base) -> Any:
    if isinstance(base, str | os.PathLike):
        base = VectorIndex.load(SparkSession.active(), base)
    return base._java if isinstance(base, VectorIndex) else as_frame(base, "The base")


def _rows(rows: object, role: str) -> DataFrame:
    if isinstance(rows, VectorIndex):
        raise ValueError(
            f"{role} must be a DataFrame: an index can only be the base of a search for "
            "neighbours. Pass the rows that it was built from."
        )
    return as_frame(rows, role)


class KnnJoin(_params.KnnJoinParams, VectorSearch):
    """Finds nearest neighbours at a chosen recall, as ``query, rank, id, distance``."""

    def selfJoin(self, rows: Base) -> SearchResult:
        """Each row's neighbours among the other rows."""
        return SearchResult(self._run("selfJoin", _searchable(rows)))

    def join(self, base: Base, queries: DataFrame) -> SearchResult:
        """Each query's neighbours in the base."""
        return SearchResult(self._run("join", _searchable(base), _rows(queries, "The queries")))

    def plan(self, base: DataFrame, queries: DataFrame | None = None, trialRows: int = 0) -> Plan:
        """Predicts the join's time on more workers, from samples of up to ``trialRows`` rows."""
        return self._plan(base, optional_frame(queries, "The queries"), trialRows)


class IndexBuilder(_params.IndexBuilderParams, VectorSearch):
    """Writes an index, so that later searches need not read or cluster the whole base."""

    def build(self, rows: DataFrame, path: str | os.PathLike[str]) -> VectorIndex:
        """Writes a new index. Its folder appears whole or not at all."""
        return VectorIndex(self._run("build", _rows(rows, "The rows to index"), os.fspath(path)))

    def append(self, rows: DataFrame, path: str | os.PathLike[str]) -> VectorIndex:
        """Adds rows to an index, without training again."""
        return VectorIndex(self._run("append", _rows(rows, "The rows to add"), os.fspath(path)))


class Deduplicator(_params.DeduplicatorParams, VectorSearch):
    """Groups the rows that lie within a distance of each other, as ``id, group, keep``."""

    def groups(self, rows: DataFrame) -> SearchResult:
        """Every row with its group. A row with no duplicate is a group of its own."""
        return SearchResult(self._run("groups", _rows(rows, "The rows to group")))
