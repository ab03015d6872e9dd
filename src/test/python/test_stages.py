"""Estimators and models, as a PySpark user meets them."""

import html
import inspect
import os
import re
import signal
import sys
import threading
import time
import zipfile
from pathlib import Path

import pytest
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.evaluation import MulticlassClassificationEvaluator
from pyspark.ml.feature import SQLTransformer
from pyspark.ml.linalg import Vectors
from pyspark.ml.tuning import CrossValidator, CrossValidatorModel, ParamGridBuilder
from pyspark.sql import DataFrame, SparkSession

import auxin
from auxin import ml
from auxin.ml import NetworkClassificationModel, NetworkClassifier

JAVA_ONLY = ("transformSchema", "toString")
PUBLIC = 1


def small(**params: object) -> NetworkClassifier:
    return NetworkClassifier(layers="8", epochs=6, rounds=2, learningRate=0.03).setParams(**params)


def predictions(frame: DataFrame) -> list[object]:
    return [row.prediction for row in frame.orderBy("id").collect()]


@pytest.fixture(scope="module")
def model(items: DataFrame) -> NetworkClassificationModel:
    return small().fit(items)


def test_every_public_java_class_is_here_with_its_params_and_methods(spark: SparkSession) -> None:
    with zipfile.ZipFile(auxin.jar_path()) as jar:
        names = re.findall(r"^org/auxin/ml/(\w+)\.class$", "\n".join(jar.namelist()), re.M)
    classes = {name: getattr(spark._jvm, f"org.auxin.ml.{name}") for name in names}
    public = {n: c for n, c in classes.items() if c._java_lang_class.getModifiers() & PUBLIC}
    assert sorted(public) == sorted(ml.__all__)
    for name, java in public.items():
        python = getattr(ml, name)
        assert python.__doc__
        if python.__subclasses__() and not hasattr(python, "setParams"):
            continue
        for method in java._java_lang_class.getDeclaredMethods():
            if method.getModifiers() & PUBLIC and not method.isBridge():
                assert hasattr(python, method.getName()) or method.getName() in JAVA_ONLY
        if hasattr(python, "setParams"):
            params = [param.name() for param in java().params()]
            assert [param.name for param in python().params] == params
            assert list(inspect.signature(python.setParams).parameters)[1:] == params


def test_a_model_learns_and_describes_itself(
    model: NetworkClassificationModel, items: DataFrame
) -> None:
    assert model.transform(items).where("prediction = label").count() > 0.9 * 1200
    assert (model.numFeatures, model.numClasses, model.divergence()) == (16, 2, None)
    assert model.settings()["layers"] == "8"
    assert model.predictProbability(Vectors.dense([9.0] + [0.0] * 15))[1] > 0.8
    assert "Confusion matrix" in html.unescape(model._repr_html_())


def test_progress_reaches_pythons_own_standard_error(
    items: DataFrame, capsys: pytest.CaptureFixture[str]
) -> None:
    small().fit(items)
    assert "round 2/2" in capsys.readouterr().err
    small(verbose=False).fit(items)
    assert "round 1/" not in capsys.readouterr().err


def test_a_mistake_is_a_value_error_of_one_line(
    model: NetworkClassificationModel, items: DataFrame, tmp_path: Path
) -> None:
    ragged = items.selectExpr("id", "slice(features, 1, if(id = 70, 3, 16)) AS features", "label")
    (tmp_path / "notes.txt").write_text("mine")
    mistakes = {
        "with labelCol": lambda: small().fit(items.drop("label")),
        "no column named lable": lambda: small(labelCol="lable").fit(items),
        "adamm": lambda: small(optimizer="adamm").validate(),
        "adam.rat": lambda: small(options={"adam.rat": 1}).fit(items),
        "3 features where 16": lambda: small().fit(ragged),
        "no column named features": lambda: model.transform(items.drop("features")),
        "not a model folder": lambda: NetworkClassificationModel.load(tmp_path),
        "not an Auxin output": lambda: model.write().overwrite().save(tmp_path),
        "cannot be": lambda: auxin.knn(items, k=0),
    }
    for words, mistake in mistakes.items():
        with pytest.raises(ValueError, match=words) as raised:
            mistake()
        assert "\n" not in str(raised.value)
        assert raised.value.__suppress_context__


def test_an_interrupt_cancels_the_fit_and_leaves_the_session_usable(
    spark: SparkSession, items: DataFrame, monkeypatch: pytest.MonkeyPatch
) -> None:
    items.count()
    cached = spark._jsc.getPersistentRDDs().size()

    def interrupt_after_a_round(line: str) -> None:
        if line.startswith("round 1/"):
            threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()

    monkeypatch.setattr(sys.modules["auxin._calls"], "tell", interrupt_after_a_round)
    with pytest.raises(KeyboardInterrupt):
        small(epochs=1_000_000, rounds=10_000, options={"network.patience": 0}).fit(items)
    threads = spark._jvm.Thread.getAllStackTraces().keySet().toString()
    assert "auxin-python" not in threads
    for _ in range(100):
        if spark.sparkContext.statusTracker().getActiveJobsIds():
            time.sleep(0.1)
    assert not spark.sparkContext.statusTracker().getActiveJobsIds()
    assert spark._jsc.getPersistentRDDs().size() <= cached
    assert items.count() == 1200


def test_pipelines_pass_between_python_and_java(
    spark: SparkSession, items: DataFrame, tmp_path: Path
) -> None:
    stages = [
        SQLTransformer(statement="SELECT * FROM __THIS__"),
        small(options={"adam.beta1": 0.8}),
    ]
    Pipeline(stages=stages).save(str(tmp_path / "untrained"))
    pipeline = Pipeline.load(str(tmp_path / "untrained"))
    assert pipeline.getStages()[1].getOptions() == ["adam.beta1=0.8"]
    fitted = pipeline.fit(items)
    fitted.save(str(tmp_path / "python"))

    in_java = spark._jvm.org.apache.spark.ml.PipelineModel.load(str(tmp_path / "python"))
    in_java.save(str(tmp_path / "java"))

    expected = predictions(fitted.transform(items))
    assert predictions(DataFrame(in_java.transform(items._jdf), spark)) == expected
    assert predictions(PipelineModel.load(str(tmp_path / "java")).transform(items)) == expected


def test_cross_validation_picks_the_better_setting_and_can_be_saved(
    items: DataFrame, tmp_path: Path
) -> None:
    network = small(rounds=1)
    grid = ParamGridBuilder().addGrid(network.learningRate, [1e-7, 0.03]).build()
    CrossValidator(
        estimator=network,
        estimatorParamMaps=grid,
        evaluator=MulticlassClassificationEvaluator(),
        numFolds=2,
        parallelism=2,
    ).fit(items).save(str(tmp_path / "tuned"))
    tuned = CrossValidatorModel.load(str(tmp_path / "tuned"))
    assert tuned.avgMetrics[1] > tuned.avgMetrics[0] + 0.1
    assert tuned.bestModel.settings()["adamw.rate"] == "0.03"


def test_a_regression_and_a_merge(model: NetworkClassificationModel, items: DataFrame) -> None:
    line = ml.NetworkRegressor(layers="none").fit(items.withColumn("label", items.features[0] * 2))
    assert line.predict(Vectors.dense([3.0] + [2.0] * 15)) == pytest.approx(6, abs=0.2)
    merged = ml.NetworkMerger.merge("average", [model, model], [items])
    assert predictions(merged.transform(items)) == predictions(model.transform(items))


def test_a_split_network_predicts_the_same_on_peers(items: DataFrame) -> None:
    whole = small(options={"network.members": 1}).fit(items)
    splitter = ml.NetworkSplitter(2).setOption("split.crossing", 0.5).setEpochs(2).setSeed(2)
    split = splitter.split(whole, items)
    assert split.transform(items).where("prediction = label").count() > 0.9 * 1200
    assert predictions(split.transformOnPeers(items)) == predictions(split.transform(items))
    assert "crossingWeightsLeft" in splitter.split(whole).metricsJson()


def test_a_graph_takes_its_edges_as_an_argument_or_in_a_pipeline(spark: SparkSession) -> None:
    nodes = spark.sql("""SELECT id, array(id % 2 + randn(1) / 2, 1 - id % 2) AS features,
                                if(id < 100, id % 2, null) AS label FROM range(200)""")
    edges = spark.sql("SELECT id AS src, (id + 2) % 200 AS dst FROM range(200)")
    graph = ml.GraphClassifier(layers="4", rounds=5, partitions=1)
    direct = graph.fit(nodes, edges).transform(nodes)
    assert direct.where("prediction = id % 2").count() > 180
    piped = Pipeline(stages=[graph.setEdges(edges)]).fit(nodes).transform(nodes)
    assert predictions(piped) == predictions(direct)
