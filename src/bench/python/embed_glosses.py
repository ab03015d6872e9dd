"""Makes real text embeddings for the benchmarks: embed_glosses.py WORDNET_FOLDER OUTPUT_FOLDER

Embeds each distinct gloss of WordNet with all-MiniLM-L6-v2. A seeded 10,000 of them become
query.fvecs, and the rest base.fvecs.
"""

import sys
from pathlib import Path

import numpy
from numpy.typing import NDArray
from sentence_transformers import SentenceTransformer

QUERIES = 10_000


def glosses(wordnet: Path) -> list[str]:
    found: set[str] = set()
    for part in ("noun", "verb", "adj", "adv"):
        for line in (wordnet / f"data.{part}").read_text("latin-1").splitlines():
            # The licence at the top of each file is indented.
            if not line.startswith(" "):
                found.add(line.partition("|")[2].strip())
    return sorted(found)


def write_fvecs(path: Path, vectors: NDArray[numpy.float32]) -> None:
    widths = numpy.full((len(vectors), 1), vectors.shape[1], numpy.int32)
    partial = path.with_suffix(".partial")
    numpy.hstack([widths.view(numpy.float32), vectors]).tofile(partial)
    partial.rename(path)


def main() -> None:
    model = SentenceTransformer("sentence-transformers/all-MiniLM-L6-v2", device="cpu")
    vectors = numpy.asarray(model.encode(glosses(Path(sys.argv[1])), batch_size=128), numpy.float32)
    vectors = vectors[numpy.random.default_rng(1).permutation(len(vectors))]
    output = Path(sys.argv[2])
    output.mkdir(parents=True, exist_ok=True)
    write_fvecs(output / "query.fvecs", vectors[:QUERIES])
    write_fvecs(output / "base.fvecs", vectors[QUERIES:])


if __name__ == "__main__":
    main()
