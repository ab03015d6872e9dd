"""Times the installed package: sql_and_python.py FOLDER [sql] [spark] [python]

FOLDER has sift250k. "sql" is a NEAREST BY join with the extension and "spark" the same without it,
which takes minutes. "python" sets a fit and a join beside the same calls in Java.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy
import pyarrow
import pyarrow.parquet
from pyspark.sql import SparkSession

import auxin

JOIN = """SELECT q.id AS query, b.id FROM queries q JOIN base b
          APPROX NEAREST 10 BY DISTANCE vector_l2_distance(q.features, b.features)"""


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def table(spark: Any, name: str, source: str, rows: int, folder: str) -> Any:
    """Makes a Parquet table of a file's first vectors, and returns those."""
    vectors = numpy.fromfile(source, numpy.uint8).reshape(-1, 132)[:rows, 4:].astype(numpy.float32)
    lists = pyarrow.ListArray.from_arrays(numpy.arange(rows + 1) * 128, vectors.ravel())
    path = f"{folder}/{name}.parquet"
    columns = pyarrow.table({"id": numpy.arange(rows), "features": lists})
    pyarrow.parquet.write_table(columns, path, row_group_size=10_000)
    spark.read.parquet(path).createTempView(name)
    return vectors


def sql(spark: SparkSession, base: Any, queries: Any) -> None:
    times = [seconds(lambda: spark.sql(JOIN).collect()) for _ in range(12)]
    pairs: Any = numpy.array(spark.sql(JOIN).collect())
    distances = (base * base).sum(axis=1) - 2 * queries @ base.T
    tenth = numpy.partition(distances, 9, axis=1)[:, 9]
    recall = (distances[pairs[:, 0], pairs[:, 1]] <= tenth[pairs[:, 0]]).sum() / tenth.size / 10
    print(
        f"With the extension: {times[0]:.1f} s at first, {statistics.median(times[1:]):.2f} s warm"
    )
    print(f"Recall: {recall:.3f}")


def python(spark: SparkSession) -> None:
    rows: Any = spark.table("base").selectExpr("*", "features[0] > 20 AS label").limit(40_000)
    rows = rows.repartition(2).cache()
    network = auxin.ml.NetworkClassifier(layers="64", epochs=4, verbose=False)
    join = auxin.ml.KnnJoin(verbose=False)
    calls: dict[str, list[Callable[[], object]]] = {
        "A fit": [lambda: network.fit(rows), lambda: network._to_java().fit(rows._jdf)],
        "A join": [
            lambda: auxin.knn(rows, verbose=False).count(),
            lambda: join._to_java().selfJoin(rows._jdf).rows().count(),
        ],
    }
    for name, both in calls.items():
        # The JVM keeps warming up, so each side goes first in every other turn.
        turns = [[seconds(call) for call in both[::way]][::way] for way in [1, -1] * 10]
        ours, java = numpy.median(turns[6:], axis=0)
        print(f"{name}: {ours:.2f} s from Python, {java:.2f} s from Java, ratio {ours / java:.2f}")


def main() -> None:
    data, parts = sys.argv[1], sys.argv[2:] or ["sql", "spark", "python"]
    spark = auxin.session({"spark.ui.enabled": "false"})
    with tempfile.TemporaryDirectory() as folder:
        base = table(spark, "base", f"{data}/sift250k/base.bvecs", 100_000, folder)
        queries = table(spark, "queries", f"{data}/sift250k/query.bvecs", 1000, folder)
        if "sql" in parts:
            sql(spark, base, queries)
        if "python" in parts:
            python(spark)
        if "spark" in parts:
            spark.conf.set("spark.auxin.nearest.enabled", "false")
            print(f"Without the extension: {seconds(lambda: spark.sql(JOIN).collect()):.0f} s")


if __name__ == "__main__":
    main()
