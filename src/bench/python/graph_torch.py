"""Plain PyTorch's side of GraphRace: graph_torch.py GRAPH_FOLDER TARGET THREADS

Trains a two-layer graph convolutional network with Adam until its test accuracy reaches the
target, and prints the epochs, their seconds and that accuracy.

It gets what Auxin has. The features are smoothed once beforehand and scaled to unit length on
average, a step computes only the nodes next to a training node, and the learning rate is the
quickest of a grid. Neither the smoothing nor the judging of test nodes is timed.
"""

import gzip
import sys
import time
from dataclasses import dataclass

import numpy
import torch
from torch import Tensor, nn

HIDDEN, MAX_EPOCHS, DECAY = 128, 400, 5e-5
LEARNING_RATES = (0.01, 0.02, 0.05, 0.1, 0.2)


@dataclass(frozen=True)
class Part:
    """Some nodes' labels, their neighbours' smoothed features, and the weights between them."""

    labels: Tensor
    features: Tensor
    adjacency: Tensor
    transposed: Tensor


def read(folder: str) -> tuple[Part, Part]:
    with gzip.open(f"{folder}/nodes.libsvm.gz", "rt") as nodes:
        rows = [line.replace(":", " ").split() for line in nodes]
    labels = torch.tensor([int(row[0]) for row in rows])
    width = max(int(row[-2]) for row in rows if len(row) > 1)
    features = numpy.zeros((len(rows), width), numpy.float32)
    for node, row in enumerate(rows):
        features[node, [int(column) - 1 for column in row[1::2]]] = [float(v) for v in row[2::2]]

    edges = torch.from_numpy(numpy.loadtxt(f"{folder}/edges.csv", int, delimiter=",", skiprows=1)).T
    ends = torch.cat([edges, edges.flip(0), torch.arange(len(rows)).repeat(2, 1)], 1)
    scale = torch.bincount(ends[0]).float().rsqrt()
    adjacency = torch.sparse_coo_tensor(ends, scale[ends[0]] * scale[ends[1]]).coalesce()
    smoothed = torch.sparse.mm(adjacency, torch.from_numpy(features))
    smoothed /= smoothed.square().sum(1).mean().sqrt()

    with open(f"{folder}/split.csv") as file:
        split = [line.strip().split(",") for line in file][1:]

    def part(name: str) -> Part:
        chosen = torch.tensor([int(node) for node, kind in split if kind == name])
        links = adjacency.index_select(0, chosen).coalesce()
        near = links.indices()[1].unique()
        pruned = links.index_select(1, near).coalesce()
        return Part(
            labels[chosen], smoothed[near], pruned.to_sparse_csr(), pruned.t().to_sparse_csr()
        )

    return part("train"), part("test")


def run(train: Part, test: Part, learning_rate: float, target: float) -> tuple[float, int, float]:
    torch.manual_seed(1)
    first = nn.Linear(train.features.shape[1], HIDDEN, bias=False)
    nn.init.normal_(first.weight, std=HIDDEN**-0.5)
    last = nn.Linear(HIDDEN, int(train.labels.max()) + 1, bias=False)
    network = nn.Sequential(first, nn.ReLU(inplace=True), last)
    adam = torch.optim.Adam(network.parameters(), learning_rate, weight_decay=DECAY, fused=True)
    seconds = 0.0
    for epoch in range(1, MAX_EPOCHS + 1):
        start = time.perf_counter()
        adam.zero_grad()
        outputs = network(train.features)
        # The sparse product's own backward pass would transpose the matrix at every step.
        logits = (train.adjacency @ outputs.detach()).requires_grad_()
        loss = nn.functional.cross_entropy(logits, train.labels)
        outputs.backward(train.transposed @ torch.autograd.grad(loss, logits)[0])
        adam.step()
        seconds += time.perf_counter() - start
        with torch.no_grad():
            right = (test.adjacency @ network(test.features)).argmax(1) == test.labels
        accuracy = float(right.float().mean())
        if accuracy >= target:
            return seconds, epoch, accuracy
    return float("inf"), MAX_EPOCHS, accuracy


def main() -> None:
    target = float(sys.argv[2])
    torch.set_num_threads(int(sys.argv[3]))
    train, test = read(sys.argv[1])
    seconds, epochs, accuracy = min(run(train, test, rate, target) for rate in LEARNING_RATES)
    print(epochs, min(seconds, 1e9), accuracy)


if __name__ == "__main__":
    main()
