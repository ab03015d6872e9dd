"""PyTorch's side of NetworkBaselines: network_torch.py FOLDER dense|conv EPOCHS THREADS ROWS

Trains on Fashion-MNIST. Prints the seconds of each epoch on one line, and then the test accuracy.
"""

import gzip
import sys
import time

import numpy
import torch
from torch import Tensor, nn


def read(path: str, header: int) -> Tensor:
    with gzip.open(f"{path}-ubyte.gz") as file:
        return torch.from_numpy(numpy.frombuffer(file.read(), numpy.uint8, offset=header).copy())


def load(prefix: str) -> tuple[Tensor, Tensor]:
    images = read(f"{prefix}-images-idx3", 16).float().view(-1, 1, 28, 28) / 255
    return images, read(f"{prefix}-labels-idx1", 8).long()


def network_of(kind: str) -> nn.Module:
    hidden: list[nn.Module] = [nn.Flatten(), nn.Linear(784, 256), nn.ReLU(), nn.Linear(256, 128)]
    if kind == "conv":
        # Pooling before the activation, as Auxin does.
        hidden = [nn.Conv2d(1, 16, 3, padding=1), nn.MaxPool2d(2), nn.ReLU()]
        hidden += [nn.Conv2d(16, 32, 3, padding=1), nn.MaxPool2d(2), nn.ReLU()]
        hidden += [nn.Flatten(), nn.Linear(32 * 7 * 7, 128)]
    network = nn.Sequential(*hidden, nn.ReLU(), nn.Linear(128, 10))
    # PyTorch's CPU convolutions and pooling are quickest with the channels last.
    for layer in network:
        if isinstance(layer, nn.Conv2d):
            layer.weight.data = layer.weight.data.to(memory_format=torch.channels_last)
    return network


def main() -> None:
    folder, kind = sys.argv[1:3]
    epochs, threads, rows = (int(word) for word in sys.argv[3:6])
    torch.set_num_threads(threads)
    torch.manual_seed(1)
    network = network_of(kind)
    optimizer = torch.optim.Adam(network.parameters(), fused=True)
    images, labels = (part[:rows] for part in load(f"{folder}/train"))

    seconds = []
    for _ in range(epochs):
        start = time.perf_counter()
        for batch in torch.split(torch.randperm(len(labels)), 128):
            optimizer.zero_grad()
            loss = nn.functional.cross_entropy(network(images[batch]), labels[batch])
            torch.autograd.backward(loss)
            optimizer.step()
        seconds.append(time.perf_counter() - start)
    print(*seconds)

    images, labels = load(f"{folder}/t10k")
    with torch.no_grad():
        print(f"{(network(images).argmax(1) == labels).float().mean().item():.4f}")


if __name__ == "__main__":
    main()
