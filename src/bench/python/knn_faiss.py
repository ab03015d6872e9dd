"""FAISS's side of the benchmarks of joins: knn_faiss.py PART BASE QUERIES METRIC CHOICES

    self      seconds to build an index and find each base row's 10 neighbours, and their recall
    queries   seconds to search a built index for the queries, and their recall
    exact     seconds for the flat index to answer the queries

The first run tunes IVF-Flat, HNSW, and IVF with refinement after fast-scan PQ, RaBitQ or a PCA, to
a recall of 0.95. It writes the quickest setting for each part to the file CHOICES, which later runs
read.
"""

import json
import math
import sys
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import faiss
import numpy

import faiss_levels
import vectors
from vectors import Floats, Ids

K = 10
RECALL = 0.95
TUNING_QUERIES = 1000
TIMED_QUERIES = 10_000


@dataclass(frozen=True)
class Choice:
    factory: str
    parameters: str
    seconds: float


@dataclass(frozen=True)
class Work:
    """Queries with their true neighbours. Rows of the base also find themselves."""

    queries: Floats
    k: int
    truth: Ids

    def recall(self, index: Any) -> float:
        found = index.search(self.queries[: len(self.truth)], self.k)[1]
        return vectors.recall(found, self.truth)


def work_of(queries: Floats, base: Floats, own: bool) -> Work:
    k = K + own
    return Work(queries, k, faiss.knn(queries[:TUNING_QUERIES], base, k)[1][:, own:])


def build(factory: str, base: Floats) -> Any:
    index = faiss.index_factory(base.shape[1], factory)
    if "IVF" in factory:
        # As many rows for each centroid as Auxin samples; the default would take 256.
        lists = faiss.extract_index_ivf(index).nlist
        sample = numpy.random.default_rng(1).permutation(len(base))[: 40 * lists]
        index.train(base[sample])
    index.add(base)
    return index


def factories(base: Floats) -> Iterator[str]:
    lists = 2 ** round(math.log2(math.sqrt(len(base))))
    for count in (lists, 2 * lists, 4 * lists):
        yield f"IVF{count},Flat"
        for dimensions in (2, 4):
            yield f"IVF{count},PQ{base.shape[1] // dimensions}x4fs,RFlat"
        yield f"IVF{count},RaBitQfs,RFlat"
        for share in (2, 4):
            short = base.shape[1] // share // 16 * 16
            yield f"PCA{short},IVF{count},Flat,RFlat"
            for parts in (short, short // 2):
                yield f"PCAR{short},IVF{count},PQ{parts}x4fs,RFlat"
    yield from ("HNSW16", "HNSW32")


def settings(factory: str, index: Any, work: Work) -> Iterator[str]:
    """For each depth of refinement, the fewest probes that reach the recall."""
    knob = "efSearch" if factory.startswith("HNSW") else "nprobe"
    depths = [f"k_factor_rf={k}," for k in (1.5, 2, 4, 8, 16)] if "RFlat" in factory else [""]
    for depth in depths:
        low, high = 0, 256
        while high - low > 1:
            middle = min((low + high) // 2, max(16, 2 * low))
            faiss.ParameterSpace().set_index_parameters(index, f"{depth}{knob}={middle}")
            low, high = (low, middle) if work.recall(index) >= RECALL else (middle, high)
            if low >= 128:
                break
        if high < 256:
            yield f"{depth}{knob}={high}"


def search_seconds(index: Any, work: Work) -> float:
    asked = work.queries[:TIMED_QUERIES]
    return min(vectors.seconds(lambda: index.search(asked, work.k)) for _ in range(2)) / len(asked)


def tune(base: Floats, works: dict[str, Work]) -> dict[str, Choice]:
    best: dict[str, Choice] = {}
    for factory in factories(base):
        start = time.perf_counter()
        index = build(factory, base)
        building = time.perf_counter() - start
        for part, work in works.items():
            for parameters in settings(factory, index, work):
                faiss.ParameterSpace().set_index_parameters(index, parameters)
                seconds = search_seconds(index, work) * len(work.queries)
                choice = Choice(factory, parameters, seconds + (building if part == "self" else 0))
                print(part, choice, file=sys.stderr)
                if part not in best or choice.seconds < best[part].seconds:
                    best[part] = choice
    return best


def main() -> None:
    part, choices = sys.argv[1], Path(sys.argv[5])
    base, queries = vectors.read(sys.argv[2]), vectors.read(sys.argv[3])
    if sys.argv[4] == "cosine":
        faiss.normalize_L2(base)
        faiss.normalize_L2(queries)
    if part == "exact":
        flat = faiss.IndexFlatL2(base.shape[1])
        flat.add(base)
        print(faiss_levels.best(lambda: vectors.seconds(lambda: flat.search(queries, K))), 1)
        return
    shuffled = base[numpy.random.default_rng(2).permutation(len(base))]
    works = {"self": work_of(shuffled, base, True), "queries": work_of(queries, base, False)}
    if not choices.exists():
        tuned = {name: asdict(choice) for name, choice in tune(base, works).items()}
        choices.write_text(json.dumps(tuned, indent=2))
    choice = Choice(**json.loads(choices.read_text())[part])
    recalls = []

    def measure() -> float:
        start = time.perf_counter()
        index = build(choice.factory, base)
        faiss.ParameterSpace().set_index_parameters(index, choice.parameters)
        if part == "self":
            index.search(base, K + 1)
            seconds = time.perf_counter() - start
        else:
            seconds = vectors.warm_seconds(lambda: index.search(queries, K))
        recalls.append(works[part].recall(index))
        return seconds

    print(faiss_levels.best(measure), min(recalls))


if __name__ == "__main__":
    main()
