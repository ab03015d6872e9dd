"""datasketch's side of MatchingBenchmark: match_datasketch.py DOCUMENTS COPIES

Prints the seconds to find and check the near copies, and the share of the listed ones found.
The sketches are made on two cores. Its bands find 97% of the pairs that lie just at the threshold.
"""

import sys
import time
from multiprocessing import Pool

from datasketch import LeanMinHash, MinHash, MinHashLSH

import texts

BANDS = 5
ROWS = 3
CHUNK = 2000


def sketches(documents: list[str]) -> list[LeanMinHash]:
    sets = ([shingle.encode() for shingle in texts.shingles(text)] for text in documents)
    return [LeanMinHash(sketch) for sketch in MinHash.generator(sets, num_perm=BANDS * ROWS)]


def main() -> None:
    documents = [text for _, text in texts.rows(sys.argv[1])]
    copies = {(int(original), int(copy)) for original, copy in texts.rows(sys.argv[2])}
    start = time.perf_counter()
    with Pool(2) as pool:
        chunks = [documents[first : first + CHUNK] for first in range(0, len(documents), CHUNK)]
        sketched = [sketch for chunk in pool.map(sketches, chunks) for sketch in chunk]
    bands = MinHashLSH(num_perm=BANDS * ROWS, params=(BANDS, ROWS))
    found = set()
    for row, sketch in enumerate(sketched):
        # Most candidates share a sentence or two, which their sketches tell at once.
        for other in [o for o in bands.query(sketch) if sketch.jaccard(sketched[o]) >= 0.5]:
            if texts.are_copies(texts.shingles(documents[row]), texts.shingles(documents[other])):
                found.add((other, row))
        bands.insert(row, sketch)
    print(time.perf_counter() - start, len(found & copies) / len(copies))


if __name__ == "__main__":
    main()
