"""Searches against NumPy, and FAISS indexes against searches."""

from pathlib import Path

import faiss
import numpy as np
import pytest
from pyspark.sql import DataFrame, SparkSession

import auxin
from auxin.ml import HashEstimator, IndexBuilder, KnnJoin, VectorIndex


def table(found: DataFrame, column: str, k: int) -> np.ndarray:
    return np.array([row[column] for row in found.orderBy("query", "rank").collect()]).reshape(
        -1, k
    )


def test_knn_gives_numpys_neighbours(
    spark: SparkSession, items: DataFrame, points: np.ndarray, tmp_path: Path
) -> None:
    distances = np.square(points[:, None].astype(float) - points[None]).sum(axis=2)
    nearest = 10 * distances.argsort(axis=1)
    renamed = items.withColumnRenamed("features", "embedding")
    assert (table(auxin.knn(renamed, k=3), "id", 3) == nearest[:, 1:4]).all()

    IndexBuilder().build(items, tmp_path / "index")
    with VectorIndex.load(spark, tmp_path / "index").cache() as index:
        assert (index.count(), index.metric()) == (1200, "l2")
        with KnnJoin(k=3, recall=1).join(index, items.where("id < 50")) as found:
            assert (table(found.rows(), "id", 3) == nearest[:5, :3]).all()


def test_dedup_drops_the_copies(items: DataFrame) -> None:
    copies = items.where("id < 50").withColumn("id", items.id + 1)
    dropped = auxin.dedup(items.union(copies), within=0).where("NOT keep").collect()
    assert sorted((row.id, row.group) for row in dropped) == [(i + 1, i) for i in range(0, 50, 10)]


def test_a_stream_keeps_an_index_up(spark: SparkSession, items: DataFrame, tmp_path: Path) -> None:
    index, builder = tmp_path / "index", IndexBuilder()
    items.where("id < 3000").repartition(2).write.parquet(f"{tmp_path}/rows")
    rows = spark.readStream.schema(items.schema).option("maxFilesPerTrigger", 1)
    stream = rows.parquet(f"{tmp_path}/rows").writeStream.trigger(availableNow=True)
    stream.foreachBatch(lambda batch, _: builder.upsert(batch, index)).start().awaitTermination()
    assert builder.delete(items.where("id < 1000"), index).count() == 200
    assert builder.compact(spark, index).rows().agg({"id": "min"}).first()[0] == 1000
    assert auxin.dedup(items, within=0, against=index).where("NOT keep").count() == 200


@pytest.mark.parametrize("metric", ["l2", "cosine", "dot"])
def test_an_index_gives_a_tuned_faiss_index(
    items: DataFrame, points: np.ndarray, metric: str, tmp_path: Path
) -> None:
    index = IndexBuilder(metric=metric).build(items.where("id >= 2000"), tmp_path / "index")
    served = faiss.deserialize_index(faiss.serialize_index(index.to_faiss(k=5, recall=0.9)))
    truth = table(auxin.knn(index, items.where("id < 2000"), k=5, recall=1), "id", 5)
    found = served.search(points[:200], 5)[1]
    assert (found[:, :, None] == truth[:, None]).any(axis=2).mean() > 0.86
    cells = faiss.extract_index_ivf(served)
    assert cells.nprobe < 0.8 * cells.nlist


@pytest.mark.parametrize(
    "params",
    [
        {"bits": 12},
        {"bits": 32, "codes": "additive", "metric": "cosine"},
        {"bits": 72, "codes": "additive", "metric": "dot"},
    ],
)
def test_a_faiss_index_returns_the_models_neighbours(
    items: DataFrame, points: np.ndarray, params: dict[str, object]
) -> None:
    model = HashEstimator(rounds=1, **params).fit(items)
    codes = model.transform(items).select("id", "code").cache()
    queries = items.where("id < 200")
    found = model.search(codes, queries, 5).cache()

    index = faiss.deserialize_index(faiss.serialize_index(model.to_faiss(codes)))
    distances, ids = index.search(points[:20], 5)

    scale = {"cosine": 0.5, "dot": -1}.get(params.get("metric"), 1)
    assert scale * distances == pytest.approx(table(found, "distance", 5), rel=1e-3, abs=1e-4)
    if "codes" in params:
        assert (ids == table(found, "id", 5)).all()
        with pytest.raises(ValueError, match="asymmetric"):
            model.to_faiss(codes, rank="hamming")
        return
    model.setRank("hamming")
    asked = [list(row.code) for row in model.transform(queries).orderBy("id").collect()]
    bits, ids = model.to_faiss(items).search(np.array(asked, np.uint8), 5)
    found = model.search(codes, queries, 5).cache()
    assert (bits == table(found, "distance", 5)).all()
    assert (ids == table(found, "id", 5)).all()


def test_k_means_gives_each_row_its_nearest_centre(
    items: DataFrame, points: np.ndarray, tmp_path: Path
) -> None:
    auxin.ml.KMeansEstimator(k=7).fit(items).save(str(tmp_path / "model"))
    model = auxin.ml.KMeansModel.load(str(tmp_path / "model"))
    centres = np.array([row.centre for row in model.centres().sort("cluster").collect()])
    squared = ((points[:, None] - centres) ** 2).sum(2)
    found = model.transform(items).sort("id").collect()
    assert [row.cluster for row in found] == list(squared.argmin(1))
    assert model.numClusters == 7
    assert np.isclose(model.meanDistance, squared.min(1).mean(), rtol=1e-5)
