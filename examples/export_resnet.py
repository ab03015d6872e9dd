"""Writes a pretrained PyTorch network as an ONNX file for `auxin import`.

pip install torch timm onnx onnxscript
python export_resnet.py resnet18.onnx
"""

import sys

import timm
import torch
from torch import Tensor, nn


class Normalise(nn.Module):
    """Takes pixels from 0 to 255, as Auxin reads them, to what the network was trained on."""

    mean: Tensor
    std: Tensor

    def __init__(self, mean: tuple[float, ...], std: tuple[float, ...]) -> None:
        super().__init__()
        self.register_buffer("mean", torch.tensor(mean).view(1, -1, 1, 1))
        self.register_buffer("std", torch.tensor(std).view(1, -1, 1, 1))

    def forward(self, pixels: Tensor) -> Tensor:
        return (pixels / 255 - self.mean) / self.std


def pretrained() -> nn.Module:
    network = timm.create_model("resnet18.a1_in1k", pretrained=True)
    facts = network.pretrained_cfg
    return nn.Sequential(Normalise(facts["mean"], facts["std"]), network).eval()


if __name__ == "__main__":
    torch.onnx.export(pretrained(), (torch.zeros(1, 3, 224, 224),), sys.argv[1])
