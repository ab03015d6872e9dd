"""Short codes for vectors, and the search among them."""

from typing import Any

import numpy as np
from pyspark.sql import DataFrame
from pyspark.sql.types import IntegralType

from auxin import _faiss, _params
from auxin._calls import needs_classic
from auxin._frames import Frame, as_frame, is_pandas, local, optional_frame
from auxin.ml._results import Evaluation, Plan
from auxin.ml._stage import AuxinEstimator, AuxinModel

_ENCODED_BY = "auxin.model"


class HashModel(_params.HashModelParams, AuxinModel):
    """Trained codes. ``transform`` adds a binary column of them, in FAISS's bit order."""

    @property
    def bits(self) -> int:
        """The length of a code."""
        return int(self._ask("bits"))

    def search(self, base: Frame, queries: Frame, k: int) -> Frame:
        """Each query's ``k`` nearest rows by their codes, as ``query, rank, id, distance``.

        The base has vectors, or the codes that ``transform`` made of them.
        """
        needs_classic("HashModel.search", "Use nearestByJoin, or the command auxin search.")
        return self._search("search", base, queries, k)

    def searchExactly(self, base: Frame, queries: Frame, k: int) -> Frame:
        """As :meth:`search`, but the true neighbours, from every pair of vectors."""
        needs_classic("HashModel.searchExactly", "Use nearestByJoin.")
        return self._search("searchExactly", base, queries, k)

    def evaluate(
        self,
        base: Frame,
        queries: "Frame | None" = None,
        k: int = 100,
        truth: "Frame | None" = None,
    ) -> Evaluation:
        """The precision and recall of :meth:`search`, by default for some rows of the base.

        ``truth`` has the queries' true neighbours as ``query, rank, id``, or they are computed.
        """
        asked = optional_frame(queries, "The queries", self.getIdCol())
        rows = as_frame(base, "The base", self.getIdCol())
        return self._evaluate(rows, asked, k, optional_frame(truth, "The truth"))

    def to_faiss(self, base: Frame, *, rank: str | None = None) -> Any:
        """A FAISS index of the base's codes, which returns the neighbours of :meth:`search`.

        The base has vectors or codes, and the codes are brought into this process. Rows are named
        by ``idCol``, which must hold whole numbers, or by their positions if it is absent.

        ``rank`` defaults to the model's. Under ``asymmetric`` the index takes queries as floats.
        Under ``hamming`` it is a binary index, which takes their codes.
        """
        needs_classic("to_faiss", "Load the model in a classic session.")
        rank = (rank or self.getRank()).lower()
        if rank not in ("asymmetric", "hamming"):
            raise ValueError(f"rank cannot be '{rank}'. The choices are asymmetric, hamming.")
        build = _faiss.builder(self.toFiles(), rank == "hamming")
        coded = self._with_codes(as_frame(base, "The base", self.getIdCol()))
        named = self.getIdCol() in coded.columns
        if named and not isinstance(coded.schema[self.getIdCol()].dataType, IntegralType):
            raise ValueError(
                f"FAISS names rows by whole numbers, which column {self.getIdCol()} does not hold. "
                "Number the rows, or drop the column to name them by position."
            )
        ids: list[int] = []
        codes = bytearray()
        columns = [self.getOutputCol(), self.getIdCol()] if named else [self.getOutputCol()]
        for row in coded.select([f"`{c.replace('`', '``')}`" for c in columns]).toLocalIterator():
            if None in row:
                raise ValueError(f"Row {len(ids)} has no code or no id. Drop such rows.")
            codes += row[0]
            ids.append(row[1] if named else len(ids))
        matrix = np.frombuffer(codes, np.uint8).reshape(len(ids), (self.bits + 7) // 8)
        return build(np.array(ids, np.int64), matrix)

    def _search(self, method: str, base: Frame, queries: Frame, k: int) -> Frame:
        key = self.getIdCol()
        asked = as_frame(queries, "The queries", key)
        found = self._frame(method, as_frame(base, "The base", key), asked, k)
        return local(found, "query", "rank") if is_pandas(queries) else found

    def _with_codes(self, base: DataFrame) -> DataFrame:
        name = self.getOutputCol()
        if name not in base.columns:
            return self.transform(base)
        nothing = base.sparkSession.sql("SELECT array(0f)").toDF(self.getFeaturesCol())
        own = self.transform(nothing).schema[name].metadata[_ENCODED_BY]
        if base.schema[name].metadata.get(_ENCODED_BY, own) != own:
            raise ValueError(
                f"Another model made the codes in column {name}. Encode the rows again."
            )
        return base


class HashEstimator(_params.HashEstimatorParams, AuxinEstimator[HashModel]):
    """Learns short codes of vectors: bits, or with ``codes="additive"`` bytes that name codewords.

    >>> model = HashEstimator(bits=64).fit(vectors)
    >>> model.search(model.transform(vectors), queries, 10).show()
    """

    _model = HashModel

    def plan(self, rows: Frame, validation: "Frame | None" = None, trialRows: int = 0) -> Plan:
        """Predicts a round's time on more workers, from trials on up to ``trialRows`` rows."""
        return self._plan(rows, optional_frame(validation, "The validation rows"), trialRows)
