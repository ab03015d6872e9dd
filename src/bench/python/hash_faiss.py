"""FAISS's side of HashBaselines: hash_faiss.py scans|precision BITS BASE QUERIES THREADS

Prints two numbers, for its binary codes and its product quantiser: the median seconds of a top-100
search, or the precision of that search. The seconds that each took to train follow.
"""

import sys
from collections.abc import Callable
from functools import partial

import faiss

import faiss_levels
import vectors

K = 100


def main() -> None:
    scans, bits = sys.argv[1] == "scans", int(sys.argv[2])
    base, queries = vectors.read(sys.argv[3]), vectors.read(sys.argv[4])
    faiss.omp_set_num_threads(int(sys.argv[5]))
    # A scan takes as long whatever the codes were trained on.
    training = base[:10000] if scans else base

    itq = faiss.index_factory(base.shape[1], f"ITQ{bits},LSH")
    itq_seconds = vectors.seconds(lambda: itq.train(training))
    binary = faiss.IndexBinaryFlat(bits)
    binary.add(itq.sa_encode(base))
    quantiser = faiss.IndexPQ(base.shape[1], bits // 8, 8)
    quantiser_seconds = vectors.seconds(lambda: quantiser.train(training))
    quantiser.add(base)

    codes = itq.sa_encode(queries)
    searches: list[Callable[[], vectors.Ids]] = [
        lambda: binary.search(codes, K)[1],
        lambda: quantiser.search(queries, K)[1],
    ]
    if scans:
        figures = [faiss_levels.best(partial(vectors.warm_seconds, search)) for search in searches]
    else:
        truth = faiss.knn(queries, base, K)[1]
        figures = [vectors.recall(search(), truth) for search in searches]
    print(*figures, itq_seconds, quantiser_seconds)


if __name__ == "__main__":
    main()
