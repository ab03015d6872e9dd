"""The baselines of SparseBenchmark: sparse_text.py liblinear|torch FOLDER THREADS EPOCHS

Prints the seconds of LIBLINEAR's fit, or of one of PyTorch's epochs, and then the test accuracy.
"""

import statistics
import sys
import time
from typing import Any

import numpy
import torch
from sklearn.datasets import load_svmlight_files
from sklearn.svm import LinearSVC

UNITS = 64
BATCH = 128


def liblinear(rows: Any, labels: Any, test: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    model = LinearSVC().fit(rows, labels)
    return time.perf_counter() - start, model.predict(test)


def bags(rows: Any) -> tuple[Any, Any, Any]:
    return (
        torch.from_numpy(rows.indices.astype(numpy.int64)),
        torch.from_numpy(rows.indptr[:-1].astype(numpy.int64)),
        torch.from_numpy(rows.data.astype(numpy.float32)),
    )


def network(rows: Any, labels: Any, test: Any, epochs: int) -> tuple[float, Any]:
    """Auxin's default layers for sparse rows. The batches are cut before the clock starts."""
    first = torch.nn.EmbeddingBag(rows.shape[1], UNITS, mode="sum", sparse=True)
    torch.nn.init.uniform_(first.weight, -0.01, 0.01)
    rest = torch.nn.Sequential(
        torch.nn.ReLU(), torch.nn.Dropout(0.5), torch.nn.Linear(UNITS, int(labels.max()) + 1)
    )
    lazy = torch.optim.SparseAdam(list(first.parameters()), lr=0.01)
    dense = torch.optim.Adam(rest.parameters(), lr=0.01)
    seconds = []
    for epoch in range(epochs):
        order = numpy.random.default_rng(epoch).permutation(len(labels))
        parts = [order[at : at + BATCH] for at in range(0, len(order), BATCH)]
        batches = [(bags(rows[part]), torch.from_numpy(labels[part]).long()) for part in parts]
        start = time.perf_counter()
        for inputs, targets in batches:
            lazy.zero_grad()
            dense.zero_grad()
            loss: Any = torch.nn.functional.cross_entropy(rest(first(*inputs)), targets)
            loss.backward()
            lazy.step()
            dense.step()
        seconds.append(time.perf_counter() - start)
    rest.eval()
    return statistics.median(seconds), rest(first(*bags(test))).argmax(1).numpy()


def main() -> None:
    name, folder, threads, epochs = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
    torch.set_num_threads(threads)
    files = [f"{folder}/{part}.libsvm.gz" for part in ("train", "test")]
    rows, labels, test, truth = load_svmlight_files(files)
    for matrix in (rows, test):
        matrix.indices = matrix.indices.astype(numpy.int32)
        matrix.indptr = matrix.indptr.astype(numpy.int32)
    seconds, predicted = (
        liblinear(rows, labels, test)
        if name == "liblinear"
        else network(rows, labels, test, epochs)
    )
    print(seconds, (predicted == truth).mean())


if __name__ == "__main__":
    main()
