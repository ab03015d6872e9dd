"""Nearest neighbours, stored indexes and duplicates."""

import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import IntegralType

from auxin import _faiss_ivf, _params
from auxin._calls import framed, needs_classic, plain_mistakes, run, tell
from auxin._frames import Frame, as_frame, is_pandas, local, optional_frame
from auxin._jar import java_class
from auxin.ml._results import Plan
from auxin.ml._stage import JavaBacked

_INSTEAD = "Use DataFrame.nearestByJoin for neighbours, or the auxin command."


class SearchResult:
    """A finished search. The executors hold its rows until it is closed or out of use."""

    def __init__(self, java_result: Any, in_pandas: bool = False) -> None:
        self._java = java_result
        self._in_pandas = in_pandas
        self._spark = SparkSession.active()

    def rows(self) -> Frame:
        """The neighbours or the groups: in no particular order, or for pandas rows sorted."""
        return self._frame(self._java.rows())

    def matches(self) -> Frame:
        """For each dropped duplicate, the row that it was linked by: ``id, match, distance``."""
        return self._frame(run(self._java, "matches", verbose=False, spark=self._spark))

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

    def _frame(self, java_rows: Any) -> Frame:
        rows = DataFrame(java_rows, self._spark)
        return local(rows, *rows.columns[:2]) if self._in_pandas else rows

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


Base: TypeAlias = "Frame | VectorIndex | str | os.PathLike[str]"
"""What can be searched: rows, an index, or the folder of an index."""


class VectorSearch(JavaBacked):
    """What :class:`KnnJoin`, :class:`IndexBuilder` and :class:`Deduplicator` share."""

    def _run(self, method: str, *arguments: Any) -> Any:
        needs_classic(type(self).__name__, _INSTEAD)
        return super()._run(method, *arguments)

    def _searchable(self, base: Base, role: str) -> Any:
        if isinstance(base, str | os.PathLike):
            base = VectorIndex.load(SparkSession.active(), base)
        return base._java if isinstance(base, VectorIndex) else self._rows(base, role)

    def _rows(self, rows: object, role: str, key: str = "") -> DataFrame:
        if isinstance(rows, VectorIndex):
            raise ValueError(
                f"{role} must be a DataFrame: an index can only be the base of a search for "
                "neighbours. Pass the rows that it was built from."
            )
        return as_frame(rows, role, key or self.getOrDefault("idCol"))


class KnnJoin(_params.KnnJoinParams, VectorSearch):
    """Finds nearest neighbours at a chosen recall, as ``query, rank, id, distance``."""

    def selfJoin(self, rows: Base, exclude: "Frame | None" = None) -> SearchResult:
        """Each row's neighbours among the other rows. ``exclude`` is as in :meth:`join`."""
        return self._join(rows, None, exclude, is_pandas(rows))

    def join(self, base: Base, queries: Frame, exclude: "Frame | None" = None) -> SearchResult:
        """Each query's neighbours in the base, but for the pairs ``query, id`` of ``exclude``."""
        asked = self._rows(queries, "The queries", self.getQueryIdCol())
        return self._join(base, asked, exclude, is_pandas(queries))

    def _join(
        self, base: Base, queries: DataFrame | None, exclude: "Frame | None", in_pandas: bool
    ) -> SearchResult:
        pairs = optional_frame(exclude, "The pairs to exclude")
        found = self._run("join", self._searchable(base, "The base"), queries, pairs)
        return SearchResult(found, in_pandas)

    def plan(self, base: Frame, queries: "Frame | None" = None, trialRows: int = 0) -> Plan:
        """Predicts the join's time on more workers, from samples of up to ``trialRows`` rows."""
        return self._plan(base, optional_frame(queries, "The queries"), trialRows)


class IndexBuilder(_params.IndexBuilderParams, VectorSearch):
    """Writes an index, so that later searches need not read or cluster the whole base."""

    def build(self, rows: Frame, path: str | os.PathLike[str]) -> VectorIndex:
        """Writes a new index. Its folder appears whole or not at all."""
        return VectorIndex(
            self._run("build", self._rows(rows, "The rows to index"), os.fspath(path))
        )

    def append(self, rows: Frame, path: str | os.PathLike[str]) -> VectorIndex:
        """Adds rows to an index, without training again."""
        return VectorIndex(
            self._run("append", self._rows(rows, "The rows to add"), os.fspath(path))
        )

    def upsert(self, rows: Frame, path: str | os.PathLike[str]) -> VectorIndex | None:
        """Adds rows, each in place of any that has its id. Repeating a batch changes nothing.

        If there is no index yet, the rows make one. The result is None only if there are none.
        """
        index = self._run("upsert", self._rows(rows, "The rows to add"), os.fspath(path))
        return None if index is None else VectorIndex(index)

    def delete(self, ids: Frame, path: str | os.PathLike[str]) -> VectorIndex:
        """Removes the rows that a table names. They stay in the files until :meth:`compact`."""
        return VectorIndex(self._run("delete", as_frame(ids, "The ids to delete"), os.fspath(path)))

    def compact(self, spark: SparkSession, path: str | os.PathLike[str]) -> VectorIndex:
        """Writes the index anew, so that no file holds a deleted or replaced row."""
        needs_classic(type(self).__name__, _INSTEAD)
        return VectorIndex(self._run("compact", spark._jsparkSession, os.fspath(path)))


class Deduplicator(_params.DeduplicatorParams, VectorSearch):
    """Groups the rows that lie within a distance of each other, as ``id, group, keep``."""

    def groups(self, rows: Frame, against: "Base | None" = None) -> SearchResult:
        """Every row with its group. A row with no duplicate is a group of its own.

        ``against`` has old rows, or their index. A copy of one is dropped, with its id as group.
        """
        old = [] if against is None else [self._searchable(against, "The old rows")]
        found = self._run("groups", self._rows(rows, "The rows to group"), *old)
        return SearchResult(found, is_pandas(rows))
