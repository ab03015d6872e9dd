"""One rank of PyTorch's DistributedDataParallel on the test bed.

    ddp_torch.py FOLDER MEETING_FILE RANK RANKS EPOCHS ROWS TARGET

It trains Auxin's default network on Fashion-MNIST with Auxin's default batch, scaling and learning
rate schedule, over Gloo, and stops at the target accuracy. Rank 0 prints the epochs, the seconds,
the bytes that all ranks' interfaces sent, and the best test accuracy.
"""

import math
import sys
import time
from pathlib import Path

import torch
from torch import distributed, nn

from network_torch import load, network_of

BATCH = 128
LEARNING_RATE = 0.002
WARM_UP = 0.03


def bytes_sent() -> int:
    return int(Path("/sys/class/net/eth0/statistics/tx_bytes").read_text())


def rate_factor(step: int, steps: int) -> float:
    warm = int(WARM_UP * steps)
    if step < warm:
        return (step + 1) / warm
    return (1 + math.cos(math.pi * (step - warm) / (steps - warm))) / 2


def main() -> None:
    folder, meeting = sys.argv[1:3]
    rank, ranks, epochs, rows = (int(word) for word in sys.argv[3:7])
    target = float(sys.argv[7])
    torch.set_num_threads(1)
    torch.manual_seed(1)
    images, labels = (part[:rows] for part in load(f"{folder}/train"))
    mean, deviation = images.mean(), images.std()
    own = slice(rank, len(labels) // ranks * ranks, ranks)
    images, labels = (images[own] - mean) / deviation, labels[own]
    tests, truth = (part[rank::ranks] for part in load(f"{folder}/t10k"))
    tests = (tests - mean) / deviation

    distributed.init_process_group("gloo", f"file://{meeting}", rank=rank, world_size=ranks)
    network = nn.parallel.DistributedDataParallel(network_of("dense"))
    optimizer = torch.optim.Adam(network.parameters(), LEARNING_RATE, fused=True)
    steps = epochs * math.ceil(len(labels) / (BATCH // ranks))
    schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, lambda step: rate_factor(step, steps))

    distributed.barrier()
    start, sent_before = time.perf_counter(), bytes_sent()
    done, best = 0, 0.0
    while done < epochs and best < target:
        for batch in torch.split(torch.randperm(len(labels)), BATCH // ranks):
            optimizer.zero_grad()
            loss = nn.functional.cross_entropy(network(images[batch]), labels[batch])
            torch.autograd.backward(loss)
            optimizer.step()
            schedule.step()
        with torch.no_grad():
            right = (network.module(tests).argmax(1) == truth).sum().item()
        counts = torch.tensor([right, len(truth)])
        distributed.all_reduce(counts)
        done, best = done + 1, max(best, float(counts[0] / counts[1]))
    seconds = time.perf_counter() - start

    sent = torch.tensor([bytes_sent() - sent_before])
    distributed.all_reduce(sent)
    if rank == 0:
        print(done, seconds, int(sent), best)
    distributed.destroy_process_group()


if __name__ == "__main__":
    main()
