"""sparse_dot_topn's side of MatchingBenchmark: match_topn.py TEXTS

Prints the seconds to weight the texts' character trigrams and find each row's 10 neighbours, and
their recall. It leaves out as many of the common trigrams as a recall of 0.95 allows.
"""

import sys
import time
from typing import Any

import numpy
from sklearn.feature_extraction.text import TfidfVectorizer
from sparse_dot_topn import sp_matmul_topn

import texts

K = 10
RECALL = 0.95
CHECKED = 1000
MOST_COMMON = (0.05, 0.1, 0.2, 0.3, 0.5, 1.0)


def weighted(rows: list[str]) -> Any:
    return TfidfVectorizer(analyzer="char", ngram_range=(3, 3), dtype=numpy.float32).fit_transform(
        rows
    )


def nearest(matrix: Any, queries: int, most_common: float) -> Any:
    kept = matrix[:, numpy.flatnonzero(matrix.getnnz(axis=0) <= most_common * matrix.shape[0])]
    return sp_matmul_topn(kept[:queries], kept.T.tocsr(), top_n=K + 1, n_threads=2)


def main() -> None:
    rows = [text for _, text in texts.rows(sys.argv[1])]
    matrix = weighted(rows)
    truth = nearest(matrix, CHECKED, 1.0)
    for most_common in MOST_COMMON:
        shared = nearest(matrix, CHECKED, most_common).multiply(truth).nnz
        recall = (shared - CHECKED) / (truth.nnz - CHECKED)
        if recall >= RECALL:
            break
    start = time.perf_counter()
    nearest(weighted(rows), len(rows), most_common)
    print(time.perf_counter() - start, recall)


if __name__ == "__main__":
    main()
