"""The texts that several benchmarks read."""

import csv
import re
from pathlib import Path

SIMILARITY = 0.8
_WORD = re.compile(r"[^\W_]+")


def glosses(wordnet: Path) -> list[str]:
    """WordNet's distinct glosses, sorted."""
    found: set[str] = set()
    for part in ("noun", "verb", "adj", "adv"):
        for line in (wordnet / f"data.{part}").read_text("latin-1").splitlines():
            # The licence at the top of each file is indented.
            if not line.startswith(" "):
                found.add(line.partition("|")[2].strip())
    return sorted(found)


def rows(file: str) -> list[list[str]]:
    """The rows of a CSV file, without its header."""
    with open(file, newline="", encoding="utf-8") as lines:
        return list(csv.reader(lines))[1:]


def shingles(text: str) -> set[str]:
    words = _WORD.findall(text.lower())
    return set(map(" ".join, zip(words, words[1:], words[2:], strict=False)))


def are_copies(first: set[str], second: set[str]) -> bool:
    shared = len(first & second)
    return shared >= SIMILARITY * (len(first) + len(second) - shared)
