"""PyTorch's side of GraphPeers: graph_torch.py GRAPH_FOLDER TARGET THREADS

Trains a two-layer graph convolutional network with Adam until its test accuracy reaches the
target, and prints the epochs, their seconds and that accuracy. Like Auxin it smooths the features
once beforehand. Neither that nor the judging of test nodes is timed.

Debian's PyTorch uses the system's libblas.so.3. Make that OpenBLAS: on the reference BLAS it takes
minutes, and the comparison says nothing.
"""
import gzip
import sys
import time

import numpy
import torch
from torch import nn

HIDDEN, RATE, MOST_EPOCHS = 128, 0.01, 400
folder, target = sys.argv[1], float(sys.argv[2])
torch.set_num_threads(int(sys.argv[3]))
torch.manual_seed(1)

with gzip.open(f"{folder}/nodes.libsvm.gz", "rt") as file:
    rows = [line.replace(":", " ").split() for line in file]
count = len(rows)
labels = torch.tensor([int(row[0]) for row in rows])
features = numpy.zeros((count, max(int(row[-2]) for row in rows if len(row) > 1)), numpy.float32)
for node, row in enumerate(rows):
    features[node, [int(column) - 1 for column in row[1::2]]] = [float(v) for v in row[2::2]]

edges = torch.from_numpy(numpy.loadtxt(f"{folder}/edges.csv", int, delimiter=",", skiprows=1)).T
ends = torch.cat([edges, edges.flip(0), torch.arange(count).repeat(2, 1)], 1)
scale = torch.bincount(ends[0]).float().rsqrt()
adjacency = torch.sparse_coo_tensor(ends, scale[ends[0]] * scale[ends[1]]).coalesce()
smoothed = torch.sparse.mm(adjacency, torch.from_numpy(features))

with open(f"{folder}/split.csv") as file:
    split = [line.strip().split(",") for line in file][1:]
train, test = (torch.tensor([int(i) for i, s in split if s == name]) for name in ("train", "test"))
to_train, to_test = (adjacency.index_select(0, nodes).coalesce() for nodes in (train, test))

network = nn.Sequential(
    nn.Linear(smoothed.shape[1], HIDDEN, bias=False),
    nn.ReLU(),
    nn.Linear(HIDDEN, int(labels.max()) + 1, bias=False),
)
adam = torch.optim.Adam(network.parameters(), RATE)
seconds = 0
for epoch in range(1, MOST_EPOCHS + 1):
    start = time.perf_counter()
    adam.zero_grad()
    outputs = network(smoothed)
    nn.functional.cross_entropy(torch.sparse.mm(to_train, outputs), labels[train]).backward()
    adam.step()
    seconds += time.perf_counter() - start
    right = torch.sparse.mm(to_test, outputs.detach()).argmax(1) == labels[test]
    accuracy = right.sum().item() / len(test)
    if accuracy >= target:
        break
print(epoch, seconds, accuracy)
