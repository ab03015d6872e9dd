"""Arguments of the wrong kind work, or get one ValueError that says what to pass."""

from collections.abc import Callable
from pathlib import Path

import faiss
import numpy as np
import pandas
import pytest
from pyspark.sql import DataFrame, SparkSession

import auxin
from auxin import ml


@pytest.fixture(scope="module")
def index(items: DataFrame, tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("mistakes") / "index"
    ml.IndexBuilder().build(items, folder).close()
    return folder


@pytest.fixture(scope="module")
def codes(items: DataFrame) -> ml.HashModel:
    return ml.HashEstimator(bits=8, rounds=0).fit(items)


CALLS: dict[str, Callable[[object, DataFrame, ml.HashModel], object]] = {
    "knn": lambda rows, items, _: auxin.knn(rows),
    "queries": lambda rows, items, _: auxin.knn(items, rows),
    "dedup": lambda rows, items, _: auxin.dedup(rows, 0.1),
    "index": lambda rows, items, _: ml.IndexBuilder().build(rows, "unused"),
    "fit": lambda rows, items, _: ml.NetworkClassifier().fit(rows),
    "edges": lambda rows, items, _: ml.GraphClassifier().fit(items, rows),
    "transform": lambda rows, items, model: model.transform(rows),
    "search": lambda rows, items, model: model.search(items, rows, 1),
    "to_faiss": lambda rows, items, model: model.to_faiss(rows),
}


@pytest.mark.parametrize("call", CALLS)
def test_numpy_is_told_how_to_become_a_dataframe(
    call: str, items: DataFrame, codes: ml.HashModel
) -> None:
    with pytest.raises(ValueError, match=r"must be a Spark DataFrame.*createDataFrame"):
        CALLS[call](np.zeros((2, 2)), items, codes)


def test_that_advice_works(spark: SparkSession, points: np.ndarray) -> None:
    array = points[:20]
    frame = pandas.DataFrame({"features": array.tolist()})
    found = [
        sorted(auxin.knn(rows, k=1).collect())
        for rows in (
            spark.createDataFrame(enumerate(array.tolist()), ["id", "features"]),
            spark.createDataFrame(frame),
        )
    ]
    assert len(found[0]) == 20
    assert found[0] == found[1]


def test_a_path_stands_for_its_index(spark: SparkSession, items: DataFrame, index: Path) -> None:
    queries = items.where("id < 50")
    expected = sorted(auxin.knn(ml.VectorIndex.load(spark, index), queries, k=2).collect())
    assert len(expected) == 10
    assert sorted(auxin.knn(str(index), queries, k=2).collect()) == expected
    with pytest.raises(ValueError, match="index"):
        auxin.knn(index.parent, queries)


def test_each_side_has_its_own_key_and_vectors(items: DataFrame) -> None:
    base = items.selectExpr("id AS item", "features AS embedding")
    users = items.where("id < 50").selectExpr("concat('u', id) AS user", "features AS taste")
    found = auxin.knn(base, users, k=1, idCol="item", queryIdCol="user").collect()
    assert {row.query: row.id for row in found} == {f"u{i}": i for i in range(0, 50, 10)}


def test_an_index_or_a_path_is_no_rows(spark: SparkSession, index: Path) -> None:
    with pytest.raises(ValueError, match="rows that it was built from"):
        auxin.dedup(ml.VectorIndex.load(spark, index), 0.1)
    with pytest.raises(ValueError, match="not a path. Read it first"):
        auxin.dedup(index, 0.1)


def test_an_old_faiss_is_refused_before_any_row_is_read(
    items: DataFrame, codes: ml.HashModel, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(faiss, "__version__", "1.9.0")
    unreadable = items.where("raise_error('A row was read.') IS NULL")
    with pytest.raises(ImportError, match=r"1\.10 or later, and this is 1\.9\.0"):
        codes.to_faiss(unreadable)


def test_folders_are_told_how_to_become_models(spark: SparkSession) -> None:
    with pytest.raises(ValueError, match=r"NetworkClassificationModel\.load"):
        ml.NetworkMerger.merge("gram", ["north", "south"])
