"""PyTorch Geometric's side of GraphRace: graph_pyg.py GRAPH_FOLDER TARGET THREADS

Trains a two-layer graph convolutional network with Adam until its test accuracy reaches the
target, and prints the epochs, their seconds and that accuracy.

It is tuned. The adjacency is normalised once and kept in compressed rows. The first layer's
features are smoothed once beforehand, as Auxin's are, and stay sparse where that is quicker. The
learning rate is the quickest of a grid. Neither the smoothing nor the judging is timed.
"""

import sys
import time
from dataclasses import dataclass

import numpy
import torch
from sklearn.datasets import load_svmlight_file
from torch import Tensor, nn

# PyTorch Geometric 2.8 scripts two pooling classes as it is imported, and PyTorch 2.16 cannot.
if not hasattr(torch.jit, "script"):
    torch.jit.script = lambda unchanged: unchanged

from torch_geometric.nn import GCNConv  # noqa: E402
from torch_geometric.nn.conv.gcn_conv import gcn_norm  # noqa: E402
from torch_geometric.utils import to_torch_csr_tensor, to_undirected  # noqa: E402

HIDDEN, MAX_EPOCHS, DECAY, DENSE_FROM = 128, 300, 5e-5, 0.1
LEARNING_RATES = (0.1, 0.05, 0.2, 0.02, 0.01)


@dataclass(frozen=True)
class Graph:
    """The smoothed features, their transpose, and the rest of a graph."""

    features: Tensor
    transposed: Tensor
    adjacency: Tensor
    labels: Tensor
    train: Tensor
    test: Tensor


def read(folder: str) -> Graph:
    rows, labels = load_svmlight_file(f"{folder}/nodes.libsvm.gz", dtype=numpy.float32)
    nodes = rows.shape[0]
    edges = torch.from_numpy(numpy.loadtxt(f"{folder}/edges.csv", int, delimiter=",", skiprows=1))
    ends, weights = gcn_norm(to_undirected(edges.T.contiguous()), num_nodes=nodes)
    adjacency = to_torch_csr_tensor(ends, weights, nodes)
    features = torch.sparse.mm(adjacency, torch.from_numpy(rows.toarray()))
    features /= features.square().sum(1).mean().sqrt()
    transposed = features.T
    if features.count_nonzero() < DENSE_FROM * features.numel():
        features = features.to_sparse_csr()
        transposed = features.t().to_sparse_csr()
    with open(f"{folder}/split.csv") as file:
        split = [line.strip().split(",") for line in file][1:]
    train, test = (
        torch.tensor([int(node) for node, kind in split if kind == name])
        for name in ("train", "test")
    )
    return Graph(features, transposed, adjacency, torch.from_numpy(labels).long(), train, test)


def run(graph: Graph, rate: float, target: float, limit: float) -> tuple[float, int, float]:
    """Gives up once it has taken longer than the limit."""
    torch.manual_seed(1)
    first = nn.Parameter(torch.randn(graph.features.shape[1], HIDDEN) * HIDDEN**-0.5)
    last = GCNConv(HIDDEN, int(graph.labels.max()) + 1, normalize=False)
    adam = torch.optim.Adam([first, *last.parameters()], rate, weight_decay=DECAY, fused=True)
    seconds = 0.0
    for epoch in range(MAX_EPOCHS):
        start = time.perf_counter()
        # A sparse product's own backward pass would transpose the features at every step.
        sums = (graph.features @ first.detach()).requires_grad_()
        logits = last(sums.relu(), graph.adjacency)
        seconds += time.perf_counter() - start
        right = logits[graph.test].argmax(1) == graph.labels[graph.test]
        accuracy = float(right.float().mean())
        if accuracy >= target:
            return seconds, epoch, accuracy
        if seconds > limit:
            break
        start = time.perf_counter()
        adam.zero_grad()
        nn.functional.cross_entropy(logits[graph.train], graph.labels[graph.train]).backward()
        first.grad = graph.transposed @ sums.grad
        adam.step()
        seconds += time.perf_counter() - start
    return float("inf"), MAX_EPOCHS, 0.0


def main() -> None:
    target = float(sys.argv[2])
    torch.set_num_threads(int(sys.argv[3]))
    graph = read(sys.argv[1])
    run(graph, LEARNING_RATES[0], target, 1)  # To warm up.
    best = (60.0, MAX_EPOCHS, 0.0)
    for rate in LEARNING_RATES:
        best = min(best, run(graph, rate, target, best[0]))
    print(best[1], best[0], best[2])


if __name__ == "__main__":
    main()
