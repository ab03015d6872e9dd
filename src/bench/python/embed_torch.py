"""PyTorch's side of an imported network: embed_torch.py PIXELS REPEATS

PIXELS holds images of 224x224x3 bytes. Prints the seconds that one image takes, with channels last
and on two threads, and then all the outputs.
"""

import sys
import time
from pathlib import Path

import numpy
import timm
import torch

BATCH = 16


def main() -> None:
    torch.set_num_threads(2)
    network = timm.create_model("resnet18.a1_in1k", pretrained=True).eval()
    mean, std = (torch.tensor(network.pretrained_cfg[name]) for name in ("mean", "std"))
    pixels = numpy.frombuffer(Path(sys.argv[1]).read_bytes(), numpy.uint8).reshape(-1, 224, 224, 3)
    images = ((torch.tensor(pixels) / 255 - mean) / std).permute(0, 3, 1, 2)
    network = network.to(memory_format=torch.channels_last)
    repeats = int(sys.argv[2])
    with torch.inference_mode():
        outputs = network(images)
        start = time.perf_counter()
        for batch in list(torch.split(images, BATCH)) * repeats:
            network(batch)
        print((time.perf_counter() - start) / repeats / len(images))
    print(*outputs.flatten().tolist())


if __name__ == "__main__":
    main()
