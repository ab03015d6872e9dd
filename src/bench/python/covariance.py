"""Prints a graphical lasso's seconds, objective and duality gap: BASELINE FILE GENES PENALTY.

The baselines are given the correlation matrix, so their times leave out its computation.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.cluster import DBSCAN
from sklearn.covariance import graphical_lasso

Matrix = NDArray[np.float64]

R_PROGRAM = """
given <- commandArgs(TRUE)
size <- as.integer(given[2])
s <- matrix(readBin(given[1], "double", size * size), size)
library(glasso)
seconds <- system.time(fit <- glasso(s, as.double(given[3])))[["elapsed"]]
writeBin(as.vector(fit$wi), given[1])
cat(seconds)
"""


def by_r(correlations: Matrix, penalty: float) -> tuple[float, Matrix]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "matrix")
        correlations.tofile(file)
        command = [os.environ.get("RSCRIPT", "Rscript"), "-e", R_PROGRAM]
        seconds = subprocess.check_output([*command, file, str(len(correlations)), str(penalty)])
        return float(seconds), np.fromfile(file).reshape(correlations.shape)


def by_sklearn(correlations: Matrix, penalty: float, tight: bool) -> tuple[float, Matrix]:
    # It leaves the diagonal unpenalised. Adding the penalty there gives the same problem.
    shifted = correlations + penalty * np.eye(len(correlations))
    # With its default enet_tol, the lassos are too coarse for it ever to reach its own tol.
    tolerances = {"tol": 1e-8, "enet_tol": 1e-12} if tight else {"tol": 1e-4, "enet_tol": 1e-8}
    start = time.perf_counter()
    _, precision = graphical_lasso(shifted, penalty, max_iter=1000, **tolerances)
    return time.perf_counter() - start, precision


def by_blocks(correlations: Matrix, penalty: float) -> tuple[float, Matrix]:
    """scikit-learn on each set of columns that correlations above the penalty join."""
    distances = 1 - np.abs(correlations)
    blocks = DBSCAN(eps=1 - penalty, min_samples=1, metric="precomputed").fit_predict(distances)
    seconds, precision = 0.0, np.eye(len(correlations)) / (1 + penalty)
    for block in np.flatnonzero(np.bincount(blocks) > 1):
        cells = np.ix_(blocks == block, blocks == block)
        spent, precision[cells] = by_sklearn(correlations[cells], penalty, tight=False)
        seconds += spent
    return seconds, precision


def main() -> None:
    name, file, genes, penalty = sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4])
    rows = np.log(np.loadtxt(file, delimiter=",", skiprows=1)[:, :genes]).astype(np.float32)
    s = np.atleast_2d(np.corrcoef(rows.astype(np.float64).T))
    if name == "r":
        seconds, x = by_r(s, penalty)
    elif name == "sklearn-blocks":
        seconds, x = by_blocks(s, penalty)
    else:
        seconds, x = by_sklearn(s, penalty, tight=name == "sklearn-tight")
    x = (x + x.T) / 2
    objective = -np.linalg.slogdet(x)[1] + (s * x).sum() + penalty * np.abs(x).sum()
    slack = np.where(x != 0, penalty * np.sign(x), np.clip(np.linalg.inv(x) - s, -penalty, penalty))
    dual = 2 * np.log(np.diag(np.linalg.cholesky(s + slack))).sum() + genes
    print(seconds, objective, objective - dual)


if __name__ == "__main__":
    main()
