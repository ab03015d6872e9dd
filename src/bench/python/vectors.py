"""What the baselines of searches share: files of vectors, timing, and the recall of a search."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

import numpy
from numpy.typing import NDArray

Floats = NDArray[numpy.float32]
Ids = NDArray[numpy.int64]


def read(path: str) -> Floats:
    """The vectors of an .fvecs or .bvecs file."""
    raw = numpy.fromfile(path, numpy.uint8)
    width = int(raw[:4].view(numpy.int32)[0])
    if path.endswith("bvecs"):
        return raw.reshape(-1, width + 4)[:, 4:].astype(numpy.float32)
    return raw.view(numpy.float32).reshape(-1, width + 1)[:, 1:].copy()


def write(path: Path, rows: Floats) -> None:
    """Writes an .fvecs file, which appears whole or not at all."""
    widths = numpy.full((len(rows), 1), rows.shape[1], numpy.int32)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    numpy.hstack([widths.view(numpy.float32), rows]).tofile(partial)
    partial.rename(path)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def warm_seconds(work: Callable[[], object], runs: int = 5) -> float:
    """The median time of several runs after one to warm up."""
    work()
    return statistics.median(seconds(work) for _ in range(runs))


def recall(found: Ids, truth: Ids) -> float:
    return float((found[:, :, None] == truth[:, None, :]).any(1).mean())
