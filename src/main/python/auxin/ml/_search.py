"""Nearest neighbours, stored indexes and duplicates."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import IntegralType

from auxin import _faiss_ivf, _params
from auxin._calls import as_frame, framed, needs_classic, optional_frame, plain_mistakes, run, tell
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

    def matches(self) -> DataFrame:
        """For each dropped duplicate, the row that it was linked by: ``id, match, distance``."""
        return DataFrame(run(self._java, "matches", verbose=False, spark=self._spark), self._spark)

    def recall(self) -> float:
        """The share of the true neighbours that sample queries got; 1 for an exact search."""
        return float(self._java.recall())

    def summary(self) -> str:
        """What was found, and how its recall is known."""
        return str(self._java.summary())

    def reportHtml(self) -> str:
        """A web page about the search, which a notebook shows by itself."""
        return str(run(self._java, "reportHtml", verbose=False, spark=self._spark))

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

    def rows(self) -> DataFrame:
        """The rows as ``id, features, number``. The number is the id, or stands for a text id."""
        return DataFrame(run(self._java, "rows", verbose=False), SparkSession.active())

    def centroids(self) -> NDArray[np.float32]:
        """The centroids of the cells, one to a row."""
        packed = java_class("org.auxin.python.Floats").packed(self._java)
        return np.frombuffer(packed, "<f4").reshape(-1, self.numFeatures()).copy()

    def to_faiss(self, k: int = 10, recall: float = 0.95, queries: ArrayLike | None = None) -> Any:
        """A FAISS IVF index of the rows, whose ``nprobe`` finds a share of the ``k`` nearest.

        The rows are brought into this process, as floats. FAISS names them by the ``number`` of
        :meth:`rows`. Under ``cosine`` and ``dot`` it returns similarities, and else squared
        distances. It is tuned on ``queries``, an array of rows, or else on its own rows.
        """
        if k < 1 or not 0 < recall <= 1:
            raise ValueError("k must be at least 1, and recall above 0 and at most 1.")
        width = self.numFeatures()
        asked = None if queries is None else np.ascontiguousarray(queries, np.float32)
        if asked is not None and (asked.ndim != 2 or asked.shape[1] != width):
            raise ValueError(f"queries must have rows of {width} values, not shape {asked.shape}.")
        rows = self.rows()
        if not isinstance(rows.schema["id"].dataType, IntegralType):
            tell("Warning: FAISS takes only whole numbers as ids. rows() has each id's number.")
        if self.bytes() and not self.reranks():
            tell("Warning: the index has only codes, so FAISS gets their decoded rows.")
        centroids = self.centroids()
        with plain_mistakes():
            stream = rows.select("number", "features").toLocalIterator()
            index, sample = _faiss_ivf.build(centroids, self.metric(), stream, self.count())
        own = asked is None
        probes, found = _faiss_ivf.tune(index, sample if asked is None else asked, own, k, recall)
        tell(f"FAISS probes {probes} of {len(centroids)} cells, for a recall of {found:.3f}.")
        return index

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


def _searchable(base: Base, role: str) -> Any:
    if isinstance(base, str | os.PathLike):
        base = VectorIndex.load(SparkSession.active(), base)
    return base._java if isinstance(base, VectorIndex) else as_frame(base, role)


def _rows(rows: object, role: str) -> DataFrame:
    if isinstance(rows, VectorIndex):
        raise ValueError(
            f"{role} must be a DataFrame: an index can only be the base of a search for "
            "neighbours. Pass the rows that it was built from."
        )
    return as_frame(rows, role)


class KnnJoin(_params.KnnJoinParams, VectorSearch):
    """Finds nearest neighbours at a chosen recall, as ``query, rank, id, distance``."""

    def selfJoin(self, rows: Base, exclude: DataFrame | None = None) -> SearchResult:
        """Each row's neighbours among the other rows. ``exclude`` is as in :meth:`join`."""
        return self._join(rows, None, exclude)

    def join(
        self, base: Base, queries: DataFrame, exclude: DataFrame | None = None
    ) -> SearchResult:
        """Each query's neighbours in the base, but for the pairs ``query, id`` of ``exclude``."""
        return self._join(base, _rows(queries, "The queries"), exclude)

    def _join(
        self, base: Base, queries: DataFrame | None, exclude: DataFrame | None
    ) -> SearchResult:
        pairs = optional_frame(exclude, "The pairs to exclude")
        return SearchResult(self._run("join", _searchable(base, "The base"), queries, pairs))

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

    def upsert(self, rows: DataFrame, path: str | os.PathLike[str]) -> VectorIndex | None:
        """Adds rows, each in place of any that has its id. Repeating a batch changes nothing.

        If there is no index yet, the rows make one. The result is None only if there are none.
        """
        index = self._run("upsert", _rows(rows, "The rows to add"), os.fspath(path))
        return None if index is None else VectorIndex(index)

    def delete(self, ids: DataFrame, path: str | os.PathLike[str]) -> VectorIndex:
        """Removes the rows that a table names. They stay in the files until :meth:`compact`."""
        return VectorIndex(self._run("delete", _rows(ids, "The ids to delete"), os.fspath(path)))

    def compact(self, spark: SparkSession, path: str | os.PathLike[str]) -> VectorIndex:
        """Writes the index anew, so that no file holds a deleted or replaced row."""
        needs_classic(type(self).__name__, _INSTEAD)
        return VectorIndex(self._run("compact", spark._jsparkSession, os.fspath(path)))


class Deduplicator(_params.DeduplicatorParams, VectorSearch):
    """Groups the rows that lie within a distance of each other, as ``id, group, keep``."""

    def groups(self, rows: DataFrame, against: Base | None = None) -> SearchResult:
        """Every row with its group. A row with no duplicate is a group of its own.

        ``against`` has old rows, or their index. A copy of one is dropped, with its id as group.
        """
        old = [] if against is None else [_searchable(against, "The old rows")]
        return SearchResult(self._run("groups", _rows(rows, "The rows to group"), *old))
