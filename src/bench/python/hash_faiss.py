"""FAISS's side of HashPeers: hash_faiss.py scans|precision BITS BASE QUERIES THREADS

Prints two numbers, for its binary codes and its product quantiser: the median seconds of a top-100
search, or the precision of that search. The seconds that each took to train follow.
"""
import statistics
import sys
import time

import faiss
import numpy

K = 100
wanted, bits = sys.argv[1], int(sys.argv[2])
faiss.omp_set_num_threads(int(sys.argv[5]))


def read(path):
    raw = numpy.fromfile(path, numpy.uint8)
    width = int(raw[:4].view(numpy.int32)[0])
    if path.endswith("bvecs"):
        return raw.reshape(-1, width + 4)[:, 4:].astype(numpy.float32)
    return raw.view(numpy.float32).reshape(-1, width + 1)[:, 1:].copy()


def seconds(index, asked):
    times = []
    for _ in range(6):
        start = time.perf_counter()
        index.search(asked, K)
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def train(index):
    start = time.perf_counter()
    # A scan takes as long whatever the codes were trained on.
    index.train(base[:10000] if wanted == "scans" else base)
    return time.perf_counter() - start


def precision(index, asked):
    truth = faiss.knn(queries, base, K)[1]
    found = index.search(asked, K)[1]
    return numpy.mean([len(set(row) & set(true)) for row, true in zip(found, truth)]) / K


base, queries = read(sys.argv[3]), read(sys.argv[4])
itq = faiss.index_factory(base.shape[1], f"ITQ{bits},LSH")
itq_seconds = train(itq)
binary = faiss.IndexBinaryFlat(bits)
binary.add(itq.sa_encode(base))
quantiser = faiss.IndexPQ(base.shape[1], bits // 8, 8)
quantiser_seconds = train(quantiser)
quantiser.add(base)

measure = seconds if wanted == "scans" else precision
print(measure(binary, itq.sa_encode(queries)), measure(quantiser, queries), itq_seconds, quantiser_seconds)
