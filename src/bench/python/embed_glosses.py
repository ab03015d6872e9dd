"""Makes real text embeddings for the benchmarks: embed_glosses.py WORDNET_FOLDER OUTPUT_FOLDER

Embeds each distinct gloss of WordNet with all-MiniLM-L6-v2. A seeded 10,000 of them become
query.fvecs, and the rest base.fvecs.
"""

import sys
from pathlib import Path

import numpy
from sentence_transformers import SentenceTransformer

import texts
import vectors

QUERIES = 10_000


def main() -> None:
    model = SentenceTransformer("sentence-transformers/all-MiniLM-L6-v2", device="cpu")
    glosses = texts.glosses(Path(sys.argv[1]))
    rows = numpy.asarray(model.encode(glosses, batch_size=128), numpy.float32)
    rows = rows[numpy.random.default_rng(1).permutation(len(rows))]
    output = Path(sys.argv[2])
    vectors.write(output / "query.fvecs", rows[:QUERIES])
    vectors.write(output / "base.fvecs", rows[QUERIES:])


if __name__ == "__main__":
    main()
