"""The manual's recipes for searches, run as they are written."""

import re
from pathlib import Path

import numpy as np
from pyspark.sql import SparkSession

from programs import ROOT


def cook(page: str, heading: str, folder: Path) -> dict[str, object]:
    """Runs the Python under a heading. The JVM has its own folder, so paths are made absolute."""
    text = (ROOT / "docs" / page).read_text().partition(f"## {heading}\n")[2]
    code = re.search(r"```python\n(.*?)```", text, re.S)[1]
    code = re.sub(r'(parquet\(|read\(spark, )"', rf'\1"{folder}/', code)
    names: dict[str, object] = {}
    exec(code, names)
    return names


def test_matching_two_catalogues(spark: SparkSession, tmp_path: Path) -> None:
    (tmp_path / "shop.csv").write_text(
        "sku,name,brand\nA,Turntable PS-LX350H,Sony\nB,Turntable PS-LX350H cover,Acme\n"
        "C,Speaker AM53BK,Bose\n"
    )
    (tmp_path / "supplier.csv").write_text(
        "code,title,brand\n1,PSLX350H turntable,Sony\n2,Headphones QC35,Bose\n"
    )
    matches = cook("texts.md", "Matching two catalogues", tmp_path)["matches"]
    assert [(row.query, row.id, row["name"]) for row in matches.collect()] == [
        (1, "A", "Turntable PS-LX350H")
    ]


def test_cleaning_a_corpus_daily(spark: SparkSession, tmp_path: Path) -> None:
    old, new = (" ".join(f"{kind}{i}" for i in range(40)) for kind in ("old", "new"))
    columns = "id long, body string, score long"
    spark.createDataFrame([(1, old, 0)], columns).write.parquet(str(tmp_path / "corpus"))
    batch = [(2, old + " again", 9), (3, new, 1), (4, "Fwd: " + new, 2), (5, None, 0)]
    spark.createDataFrame(batch, columns).write.parquet(str(tmp_path / "today"))
    cook("duplicates.md", "Cleaning a corpus daily", tmp_path)
    assert sorted(row.id for row in spark.read.parquet(f"{tmp_path}/corpus").collect()) == [1, 4, 5]
    dropped = spark.read.parquet(f"{tmp_path}/dropped").collect()
    assert {row.id: row.match for row in dropped} == {2: 1, 3: 4}


def test_recommendations_without_the_items_already_seen(
    spark: SparkSession, points: np.ndarray, tmp_path: Path
) -> None:
    items, users = points[:200], points[200:210]
    best = (-users.astype(float) @ items.T).argsort(axis=1)
    tables = {
        "items": ([(i, v.tolist(), f"t{i}") for i, v in enumerate(items)], "id embedding title"),
        "users": ([(f"u{i}", v.tolist()) for i, v in enumerate(users)], "user embedding"),
        "clicks": ([(f"u{u}", int(i)) for u in range(10) for i in best[u, :u]], "user item"),
    }
    for name, (rows, columns) in tables.items():
        spark.createDataFrame(rows, columns.split()).write.parquet(f"{tmp_path}/{name}.parquet")
    cook("neighbours.md", "Recommendations without the items already seen", tmp_path)
    found = spark.read.parquet(f"{tmp_path}/recommendations").orderBy("query", "rank").collect()
    assert [row.title for row in found] == [f"t{i}" for u in range(10) for i in best[u, u : u + 5]]
