"""Makes the texts of MatchingBenchmark: write_texts.py WORDNET_FOLDER NEWS_FILE OUTPUT_FOLDER

glosses.csv has WordNet's distinct glosses in random order. documents.csv has 90,000 documents of
ten sentences drawn from the news articles, and 10,000 copies of those with up to 6% of their words
replaced. copies.csv lists the copies that share at least 0.8 of their shingles with the original.
"""

import csv
import random
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import texts

ORIGINALS = 90_000
COPIES = 10_000
SENTENCES = 10
MOST_REPLACED = 0.06


def write(file: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with file.open("w", newline="", encoding="utf-8") as out:
        csv.writer(out).writerows([header, *rows])


def main() -> None:
    draw = random.Random(1)
    output = Path(sys.argv[3])
    output.mkdir(parents=True, exist_ok=True)
    glosses = texts.glosses(Path(sys.argv[1]))
    draw.shuffle(glosses)
    write(output / "glosses.csv", ["id", "text"], enumerate(glosses))

    news = [line.partition(" ")[2] for line in Path(sys.argv[2]).read_text("utf-8").splitlines()]
    sentences = sorted({part for article in news for part in re.split(r"(?<=\.) ", article)})
    words = " ".join(sentences).split()
    documents = [" ".join(draw.sample(sentences, SENTENCES)) for _ in range(ORIGINALS)]
    copies = []
    for original in draw.sample(range(ORIGINALS), COPIES):
        share = draw.uniform(0, MOST_REPLACED)
        kept = documents[original].split()
        copy = " ".join(draw.choice(words) if draw.random() < share else word for word in kept)
        if texts.are_copies(texts.shingles(copy), texts.shingles(documents[original])):
            copies.append((original, len(documents)))
        documents.append(copy)
    write(output / "copies.csv", ["original", "copy"], copies)
    write(output / "documents.csv", ["id", "text"], enumerate(documents))


if __name__ == "__main__":
    main()
