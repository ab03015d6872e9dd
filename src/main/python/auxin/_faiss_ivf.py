"""A FAISS IVF index with the cells and rows of a stored index, tuned to a recall."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyspark.sql import Row

from auxin._faiss import imported

Floats = NDArray[np.float32]
_ROWS_AT_ONCE = 16_384
_TUNED_QUERIES = 2000
_TIE = 1e-6
"""Distances that differ by less than this share count as equal."""


def build(centroids: Floats, metric: str, rows: Iterator[Row], count: int) -> tuple[Any, Floats]:
    """An index of rows of a number and a vector, and a sample of those vectors."""
    faiss = imported()
    cells, width = centroids.shape
    kind = faiss.METRIC_L2 if metric == "l2" else faiss.METRIC_INNER_PRODUCT
    quantizer = faiss.IndexFlat(width, kind)
    if metric == "cosine":
        faiss.normalize_L2(centroids)
    quantizer.add(centroids)
    index = faiss.IndexIVFFlat(quantizer, width, cells, kind)
    chance = np.random.default_rng(0)
    sample = [np.empty((0, width), np.float32)]
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        vectors = np.array([row[1] for row in batch], np.float32)
        index.add_with_ids(vectors, np.array([row[0] for row in batch], np.int64))
        sample.append(vectors[chance.random(len(batch)) * count < _TUNED_QUERIES])
    if metric == "cosine":
        index = faiss.IndexPreTransform(faiss.NormalizationTransform(width), index)
    return index, np.concatenate(sample)


def tune(index: Any, queries: Floats, own: bool, k: int, recall: float) -> tuple[int, float]:
    """Sets the least ``nprobe`` that reaches a recall, and returns it with the recall that it has.

    A query that is one of the index's own rows finds itself, which does not count.
    """
    faiss = imported()
    cells = faiss.extract_index_ivf(index)
    first = 1 if own else 0
    wanted = min(k + first, index.ntotal)
    cells.nprobe = cells.nlist
    if wanted <= first or len(queries) == 0 or recall == 1:
        return cells.nlist, 1.0
    sign = 1 if cells.metric_type == faiss.METRIC_L2 else -1
    farthest = sign * index.search(queries, wanted)[0][:, -1:]

    def shares(probes: int) -> NDArray[np.float64]:
        cells.nprobe = probes
        found = sign * index.search(queries, wanted)[0][:, first:]
        return np.asarray((found <= farthest + _TIE * np.abs(farthest)).mean(axis=1), np.float64)

    low, high = 1, cells.nlist
    while low < high:
        # The answer is usually small, so the search halves the logarithm.
        middle = int(np.sqrt(low * high))
        found = shares(middle)
        if found.mean() - found.std() / np.sqrt(len(found)) >= recall:
            high = middle
        else:
            low = middle + 1
    return low, float(shares(low).mean())
