"""The checks under Spark Connect, which need a process without a classic session."""

import atexit
import faulthandler
import sys

import pytest
from pyspark.ml import Pipeline, PipelineModel
from pyspark.sql import SparkSession

import auxin
from auxin import ml

faulthandler.dump_traceback_later(400, exit=True)
address, folder = sys.argv[1:]
spark = SparkSession.builder.remote(address).getOrCreate()
atexit.register(spark.stop)  # Otherwise PySpark hangs at the exit while a model is alive.
items = spark.sql("""SELECT id, id % 2 AS label,
    transform(sequence(1, 9), i -> float(id % 2 * (i % 2) + sin(i * id) / 9)) AS features
    FROM range(300)""").cache()
items.createTempView("items")

network = ml.NetworkClassifier(layers="4", rounds=1, epochs=20, learningRate=0.05, seed=3)
Pipeline(stages=[network.setOption("adam.beta1", 0.8)]).fit(items).save(f"{folder}/pipeline")
loaded = PipelineModel.load(f"{folder}/pipeline")
assert loaded.transform(items).where("prediction = label").count() > 290
model = loaded.stages[0]
model.save(f"{folder}/model")
assert items.where(f"auxin_predict('{folder}/model', features) = label").count() > 290

assert ml.HashEstimator(bits=8, rounds=1).fit(items).transform(items).first().code is not None
edges = spark.sql("SELECT id AS src, (id + 2) % 300 AS dst FROM range(300)")
graph = ml.GraphClassifier(layers="4", rounds=5, partitions=1).fit(items, edges)
assert graph.transform(items).where("prediction = label").count() > 250

join = """SELECT * FROM items q JOIN items b
          APPROX NEAREST 1 BY DISTANCE vector_l2_distance(q.features, b.features)"""
assert "AuxinNearestJoin" in spark.sql(f"EXPLAIN {join}").first()[0]
assert spark.sql(f"{join} WHERE q.id = b.id").count() == 300

with pytest.raises(ValueError, match=r"^The data has no column named lable\.[^\n]*$"):
    ml.NetworkClassifier(labelCol="lable").fit(items)
for impossible in (
    lambda: auxin.knn(items),
    lambda: auxin.dedup(items, 0),
    lambda: auxin.read(spark, "items.csv"),
    lambda: auxin.compare(items),
    lambda: ml.KnnJoin().plan(items),
    lambda: model.labels,
    lambda: model.evaluate(items),
    lambda: model.to_onnx("model.onnx"),
):
    with pytest.raises(NotImplementedError, match=r"^[^\n]*under Spark Connect[^\n]*$"):
        impossible()
print("All held.")
