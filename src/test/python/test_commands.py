"""What the commands do, from Python: reading, evaluating, exporting, comparing and planning."""

from pathlib import Path

import numpy as np
import pytest
from pyspark.sql import DataFrame, SparkSession

import auxin
from auxin.ml import GraphClassifier, HashEstimator, KnnJoin, NetworkClassifier


def test_a_table_goes_from_its_file_to_its_measures_and_to_onnx(
    spark: SparkSession, tmp_path: Path, capsys: pytest.CaptureFixture[str]
) -> None:
    lines = [f"{i % 7},5|{'ab'[i % 2]}|{'yes' if i % 7 > 2 else 'no'}" for i in range(90)]
    (tmp_path / "shop.txt").write_text("\n".join(["size|kind|sold", *lines]), encoding="utf-16")
    rows = auxin.read(spark, tmp_path / "shop.txt", {"input.delimiter": "|"})
    assert rows.dtypes == [("size", "double"), ("kind", "string"), ("sold", "string")]
    model = NetworkClassifier(labelCol="sold", layers="4", epochs=3).fit(rows)

    right = model.transform(rows).where("prediction = sold").count()
    measures = model.evaluate(rows.union(spark.sql("SELECT 1.0d, 'a', null")))
    assert (measures["rows"], measures["accuracy"]) == (90, right / 90)
    assert sorted(measures.classes()) == ["no", "yes"]
    assert "accuracy" in str(measures)
    assert "leave out 1 row without a label" in capsys.readouterr().err

    model.to_onnx(tmp_path / "shop.onnx")
    assert b"probabilities" in (tmp_path / "shop.onnx").read_bytes()
    with pytest.raises(ValueError, match=r"already exists.*overwrite"):
        model.to_onnx(tmp_path / "shop.onnx")
    with pytest.raises(ValueError, match=r"^There is no file at[^\n]*$"):
        auxin.read(spark, tmp_path / "none.csv", like=model)


def test_searches_write_their_reports(
    spark: SparkSession, points: np.ndarray, tmp_path: Path
) -> None:
    np.save(tmp_path / "points.npy", points)
    rows = auxin.read(spark, tmp_path / "points.npy")
    assert auxin.knn(rows, k=2, report=tmp_path / "knn.html").count() == 2 * len(points)
    assert "Nearest neighbours" in (tmp_path / "knn.html").read_text()
    auxin.dedup(rows, 0, report=str(tmp_path / "dedup.html"))
    assert "Duplicates" in (tmp_path / "dedup.html").read_text()
    with pytest.raises(ValueError, match="Name a .html file"):
        auxin.knn(rows, report=tmp_path / "none" / "knn.html")


def test_methods_are_compared(items: DataFrame, tmp_path: Path) -> None:
    comparison = auxin.compare(items, ["adam", "mac+sync"], layers="4", epochs=2, verbose=False)
    assert [row.status for row in comparison.rows().collect()] == ["ok", "refused"]
    assert "validation accuracy" in str(comparison)
    comparison.save(tmp_path / "out")
    assert (tmp_path / "out" / "comparison.csv").read_text().startswith("method,status,")
    with pytest.raises(ValueError, match="No method is named 'adma'"):
        auxin.compare(items, "adma")


def test_codes_and_graphs_are_evaluated(spark: SparkSession, items: DataFrame) -> None:
    codes = HashEstimator(bits=16, rounds=0).fit(items).setRerank(1200)
    assert codes.evaluate(items, items.where("id < 100"), k=5)["precision"] == 1
    edges = spark.sql("SELECT 10 * id AS src, 10 * id + 10 AS dst FROM range(1199)")
    graph = GraphClassifier(layers="2", conv="sage", rounds=1, partitions=1).fit(items, edges)
    right = graph.transform(items).where("prediction = label").count()
    assert graph.evaluate(items)["accuracy"] == right / 1200


def test_a_plan_names_its_best_count_of_workers(items: DataFrame) -> None:
    plan = KnnJoin(k=2).plan(items)
    assert plan.seconds(plan.bestWorkers()) == min(
        plan.seconds(n) for n in (1, 2, 1024, plan.bestWorkers())
    )
    assert f"Predicted best: {plan.bestWorkers():,} worker" in str(plan)
    with pytest.raises(ValueError, match="cannot be 5"):
        NetworkClassifier().plan(items, trialRows=5)
