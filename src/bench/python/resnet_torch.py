"""PyTorch's side of ImagesBenchmark: resnet_torch.py DEPTH STEPS

Trains He et al.'s CIFAR network with channels last, on two threads. The pixels are random and lie
ready in memory, with no augmentation. Prints the seconds that an epoch of 50,000 images would take.
"""

import sys
import time

import torch
from torch import Tensor, nn

BATCH = 128
WARM_STEPS = 5


class Block(nn.Module):  # type: ignore[misc, unused-ignore]
    """The basic block, with a projection where the shape changes."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        stride = outputs // inputs
        self.branch = nn.Sequential(
            *normalised(inputs, outputs, 3, stride),
            nn.ReLU(inplace=True),
            *normalised(outputs, outputs, 3, 1),
        )
        projection = normalised(inputs, outputs, 1, stride) if stride > 1 else []
        self.shortcut = nn.Sequential(*projection)

    def forward(self, images: Tensor) -> Tensor:
        added: Tensor = self.branch(images)
        added += self.shortcut(images)
        return added.relu_()


def normalised(inputs: int, outputs: int, kernel: int, stride: int) -> list[nn.Module]:
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, kernel // 2, bias=False)
    return [convolution, nn.BatchNorm2d(outputs)]


def resnet(depth: int) -> nn.Module:
    widths = [16] + [width for width in (16, 32, 64) for _ in range((depth - 2) // 6)]
    return nn.Sequential(
        *normalised(3, 16, 3, 1),
        nn.ReLU(inplace=True),
        *(Block(before, after) for before, after in zip(widths, widths[1:], strict=False)),
        nn.AdaptiveAvgPool2d(1),
        nn.Flatten(),
        nn.Linear(64, 10),
    )


def main() -> None:
    depth, steps = (int(word) for word in sys.argv[1:3])
    torch.set_num_threads(2)
    network = resnet(depth).to(memory_format=torch.channels_last)
    optimizer = torch.optim.Adam(network.parameters(), fused=True)
    images = torch.randn(BATCH, 3, 32, 32).contiguous(memory_format=torch.channels_last)
    labels = torch.randint(10, (BATCH,))
    seconds = []
    for _ in range(WARM_STEPS + steps):
        start = time.perf_counter()
        optimizer.zero_grad()
        nn.functional.cross_entropy(network(images), labels).backward()
        optimizer.step()
        seconds.append(time.perf_counter() - start)
    print(sum(seconds[WARM_STEPS:]) / steps * 50_000 / BATCH)


if __name__ == "__main__":
    main()
