"""pynndescent's side of JoinsBenchmark: knn_nndescent.py self BASE QUERIES METRIC CHOICES

Prints the seconds to find each base row's 10 neighbours, once compiled, and their recall. The first
run finds the fewest neighbours to keep that reach a recall of 0.95, and writes that to CHOICES.
"""

import sys
import time
from pathlib import Path

import faiss
import numpy
from pynndescent import NNDescent

import vectors
from vectors import Floats, Ids

K = 10
RECALL = 0.95
CHECKED = 1000
KEPT = (12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 42, 50, 64)


def join(base: Floats, kept: int, truth: Ids) -> tuple[float, float]:
    start = time.perf_counter()
    found = NNDescent(base, n_neighbors=kept, low_memory=False, n_jobs=2).neighbor_graph[0]
    seconds = time.perf_counter() - start
    return seconds, vectors.recall(found[: len(truth), : K + 1], truth)


def main() -> None:
    base, choices = vectors.read(sys.argv[2]), Path(sys.argv[5])
    base = base[numpy.random.default_rng(2).permutation(len(base))]
    if sys.argv[4] == "cosine":
        faiss.normalize_L2(base)
    truth = faiss.knn(base[:CHECKED], base, K + 1)[1][:, 1:]
    join(base[:5000], KEPT[0], truth)
    for kept in [int(choices.read_text())] if choices.exists() else KEPT:
        seconds, recall = join(base, kept, truth)
        if recall >= RECALL:
            break
    choices.write_text(str(kept))
    print(seconds, recall)


if __name__ == "__main__":
    main()
