"""FAISS's side of the benchmark of k-means: kmeans_faiss.py ROWS CENTRES

Prints the seconds to train and to assign every row, and the rows' mean squared distance. It takes
10 iterations, as FAISS does for the cells of an index and as Auxin does at most.
"""

import sys
import time

import faiss

import vectors

ITERATIONS = 10


def main() -> None:
    rows = vectors.read(sys.argv[1])
    start = time.perf_counter()
    kmeans = faiss.Kmeans(rows.shape[1], int(sys.argv[2]), niter=ITERATIONS)
    kmeans.train(rows)
    distances = kmeans.assign(rows)[0]
    print(time.perf_counter() - start, distances.mean(dtype=float))


if __name__ == "__main__":
    main()
