"""Finds near-duplicate texts from their embeddings.

    python near_duplicates.py [FILE]

FILE is Parquet with the columns id, text and embedding, from any embedding model. Without it, the
script makes up listings, posts some of them twice with a typing slip, and embeds them by counting
their runs of three letters.
"""

import random
import sys
import zlib

from pyspark.sql import DataFrame, SparkSession

import auxin

WORDS = (
    "oak pine steel glass wool red green black small large round folding antique sturdy desk lamp "
    "chair shelf mirror carpet bicycle kettle guitar camera unused repaired boxed cheap delivered"
).split()


def embed(text: str) -> list[float]:
    counts = [0.0] * 256
    for start in range(len(text) - 2):
        code = zlib.crc32(text[start : start + 3].encode())
        counts[code % 256] += 1 if code & 256 else -1
    return counts


def made_up_listings(spark: SparkSession) -> DataFrame:
    chance = random.Random(1)
    texts = [" ".join(chance.sample(WORDS, 12)) for _ in range(2000)]
    for text in texts[:100]:
        slip = chance.randrange(len(text))
        texts.append(text[:slip] + text[slip + 1 :])
    rows = [(number, text, embed(text)) for number, text in enumerate(texts)]
    return spark.createDataFrame(rows, "id long, text string, embedding array<float>")


def main(arguments: list[str]) -> None:
    spark = auxin.session()
    texts = spark.read.parquet(arguments[0]) if arguments else made_up_listings(spark)

    groups = auxin.dedup(texts, within=0.05, metric="cosine")

    originals = texts.selectExpr("id AS group", "text AS original")
    copies = groups.where("NOT keep").join(texts, "id").join(originals, "group")
    copies.select("original", "text").show(5, truncate=False)
    print(f"{copies.count()} of {texts.count()} texts are near copies.")


if __name__ == "__main__":
    main(sys.argv[1:])
