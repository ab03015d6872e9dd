"""FAISS's codes of one size: codes_faiss.py BASE QUERIES FACTORY

Prints the precision at 100 of the first 1,000 queries, the seconds of training and encoding, and
the bytes of a code.
"""

import sys

import faiss

import vectors

K = 100


def main() -> None:
    base, queries = vectors.read(sys.argv[1]), vectors.read(sys.argv[2])[:1000]
    index = faiss.index_factory(base.shape[1], sys.argv[3])
    seconds = vectors.seconds(lambda: index.train(base)) + vectors.seconds(lambda: index.add(base))
    precision = vectors.recall(index.search(queries, K)[1], faiss.knn(queries, base, K)[1])
    print(precision, seconds, index.sa_code_size())


if __name__ == "__main__":
    main()
