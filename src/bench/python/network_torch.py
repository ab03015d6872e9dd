"""PyTorch's side of NetworkPeers: network_torch.py FASHION_MNIST_FOLDER dense|conv EPOCHS THREADS ROWS

Prints the seconds of each epoch on one line, and then the test accuracy.
"""
import gzip
import sys
import time

import numpy
import torch
from torch import nn

folder, kind, epochs, threads = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
torch.set_num_threads(threads)
torch.manual_seed(1)


def read(name, header):
    with gzip.open(f"{folder}/{name}-ubyte.gz") as file:
        return torch.from_numpy(numpy.frombuffer(file.read(), numpy.uint8, offset=header).copy())


def load(part):
    images = read(f"{part}-images-idx3", 16).float().view(-1, 1, 28, 28) / 255
    return images, read(f"{part}-labels-idx1", 8).long()


if kind == "dense":
    hidden = [nn.Flatten(), nn.Linear(784, 256), nn.ReLU(), nn.Linear(256, 128)]
else:
    # Pooling before the activation, as Auxin does.
    hidden = [nn.Conv2d(1, 16, 3, padding=1), nn.MaxPool2d(2), nn.ReLU(),
              nn.Conv2d(16, 32, 3, padding=1), nn.MaxPool2d(2), nn.ReLU(),
              nn.Flatten(), nn.Linear(32 * 7 * 7, 128)]
network = nn.Sequential(*hidden, nn.ReLU(), nn.Linear(128, 10))
optimizer = torch.optim.Adam(network.parameters())
images, labels = (part[: int(sys.argv[5])] for part in load("train"))

seconds = []
for epoch in range(epochs):
    start = time.perf_counter()
    for batch in torch.randperm(len(labels)).split(128):
        optimizer.zero_grad()
        nn.functional.cross_entropy(network(images[batch]), labels[batch]).backward()
        optimizer.step()
    seconds.append(time.perf_counter() - start)
print(*seconds)

images, labels = load("t10k")
with torch.no_grad():
    print(f"{(network(images).argmax(1) == labels).float().mean().item():.4f}")
