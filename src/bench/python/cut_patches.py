"""Makes a million real image patches for the benchmarks: cut_patches.py CIFAR_FOLDER OUTPUT_FOLDER

Cuts nine colour patches of 10 by 10 from each CIFAR-10 image and from its mirror image, takes each
channel's mean from them, drops the flat ones and scales the rest to length 1. A seeded million
become base.fvecs, the first tenth of those tenth.fvecs, and 10,000 others query.fvecs.
"""

import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path

import numpy
from PIL import Image

import vectors
from vectors import Floats

SIDE = 10
OFFSETS = (1, 11, 21)
MIN_LENGTH = 20
ROWS = 1_000_000
QUERIES = 10_000


def images(archive: Path) -> Iterator[Floats]:
    with tarfile.open(archive) as files:
        for member in files:
            if file := files.extractfile(member):
                yield numpy.asarray(Image.open(file).convert("RGB"), numpy.float32)


def patches(pixels: Floats) -> Iterator[Floats]:
    for view in (pixels, pixels[:, :, ::-1]):
        for top in OFFSETS:
            for left in OFFSETS:
                cut = view[:, top : top + SIDE, left : left + SIDE]
                rows = (cut - cut.mean((1, 2), keepdims=True)).reshape(len(cut), -1)
                lengths = numpy.linalg.norm(rows, axis=1, keepdims=True)
                kept = lengths[:, 0] > MIN_LENGTH
                yield rows[kept] / lengths[kept]


def main() -> None:
    source, output = Path(sys.argv[1]), Path(sys.argv[2])
    pixels = numpy.stack(
        [image for part in ("train", "test") for image in images(source / f"{part}.tar.gz")]
    )
    rows = numpy.concatenate(list(patches(pixels)))
    order = numpy.random.default_rng(1).permutation(len(rows))
    vectors.write(output / "query.fvecs", rows[order[ROWS : ROWS + QUERIES]])
    vectors.write(output / "tenth.fvecs", rows[order[: ROWS // 10]])
    vectors.write(output / "base.fvecs", rows[order[:ROWS]])


if __name__ == "__main__":
    main()
