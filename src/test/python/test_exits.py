"""Python's part of the suite of inputs and exits: it agrees with the command line both ways."""

import csv
import json
import os
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import pytest
from pyspark.sql import DataFrame, SparkSession

import auxin
from auxin import ml
from programs import ROOT, command

INPUTS = ["VECTORS", "IMAGES", "PICTURES", "TABLE", "TABLE_REGRESSION"]
INPUTS += ["CODES", "WORDS", "WORDS_REGRESSION", "LIBSVM"]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory: pytest.TempPathFactory) -> dict[str, dict[str, Any]]:
    """The Java suite writes its own inputs, so that a new kind cannot be forgotten here."""
    folder = tmp_path_factory.mktemp("inputs")
    if not (ROOT / "target/test-classes/org/auxin/suite/ModelInput.class").exists():
        subprocess.run(["mvn", "-B", "-q", "test-compile"], cwd=ROOT, check=True)
    classes = [ROOT / "target" / part for part in ("test-classes", "classes", "spark-home/jars/*")]
    class_path = os.pathsep.join(map(str, classes))
    subprocess.run(["java", "-cp", class_path, "org.auxin.suite.ModelInput", folder], check=True)
    entries = json.loads((folder / "inputs.json").read_text())
    assert [entry["name"] for entry in entries] == INPUTS
    return {e["name"]: e | {"file": folder / e["file"], "csv": folder / e["csv"]} for e in entries}


def frames(spark: SparkSession, entry: dict[str, Any]) -> list[DataFrame]:
    if not entry["typed"]:
        return [spark.read.format("libsvm").load(str(entry["file"]))]
    text = spark.read.csv(str(entry["csv"]), header=True)
    if entry["pictures"]:
        files = spark.read.format("binaryFile").load(f"{entry['file']}/*").orderBy("path")
        return [text, files.localCheckpoint().selectExpr(*entry["typed"])]
    return [text, text.selectExpr(*entry["typed"])]


@pytest.mark.parametrize("name", INPUTS)
def test_python_gives_the_predictions_of_the_command_line(
    spark: SparkSession, inputs: dict[str, dict[str, Any]], name: str, tmp_path: Path
) -> None:
    entry = inputs[name]
    regresses = entry["task"] == "regress"

    def by_command(model: Path) -> np.ndarray:
        output = model.with_suffix(".csv")
        shares = [] if regresses else ["--probabilities"]
        command(
            spark,
            "predict",
            "--model",
            model,
            "--input",
            entry["file"],
            "--output",
            output,
            *shares,
        )
        header, *rows = csv.reader(output.read_text().splitlines())
        first = 1 if regresses else header.index("confidence") + 1
        return np.array([row[first:] for row in rows], float)

    def by_transform(model: ml.NetworkModel, rows: DataFrame) -> np.ndarray:
        scored = model.transform(rows).collect()
        return np.array([[r.prediction] if regresses else r.probability.toArray() for r in scored])

    command(
        spark,
        *["train", "network", "--input", entry["file"], "--model", tmp_path / "command"],
        *["--task", entry["task"], "--layers", entry["layers"], "--epochs", 2, "--partitions", 1],
        *([] if entry["label"] == "label" else ["--label", entry["label"]]),
        *[f"--set={option}" for option in entry["options"]],
    )
    expected = by_command(tmp_path / "command")
    assert len(np.unique(expected[:, 0])) > len(expected) / 2
    same = pytest.approx(expected, rel=1e-4, abs=1e-4)

    estimator = (ml.NetworkRegressor if regresses else ml.NetworkClassifier)(
        labelCol=entry["label"],
        layers=entry["layers"],
        options=entry["options"],
        epochs=2,
        partitions=1,
    )
    for number, rows in enumerate(frames(spark, entry)):
        model = estimator.fit(rows)
        assert by_transform(model, rows) == same
        assert by_transform(type(model).load(tmp_path / "command"), rows) == same
        model.save(tmp_path / f"python{number}")
        assert by_command(tmp_path / f"python{number}") == same
    if entry["typed"] and entry["label"] != "label":
        frame = pandas.read_csv(entry["csv"], dtype={"price": str})
        scored = estimator.fit(frame).transform(frame)
        assert np.vstack(scored.prediction if regresses else scored.probability) == same


def test_an_imported_network_gives_embeddings_and_gets_a_new_head(
    spark: SparkSession, inputs: dict[str, dict[str, Any]], tmp_path: Path
) -> None:
    pictures = auxin.read(spark, inputs["PICTURES"]["file"])
    own = ml.NetworkClassifier(layers="conv4,bn,block6s2,gap", augment="flip", batch=16, rounds=1)
    model = own.setEpochs(6).fit(pictures)
    model.to_onnx(tmp_path / "own.onnx")
    (tmp_path / "names.txt").write_text("sky\ngrass\nrose\n")
    names = {"import.classes": str(tmp_path / "names.txt")}
    imported = ml.NetworkClassificationModel.fromOnnx(tmp_path / "own.onnx", names)
    assert imported.labels == ["sky", "grass", "rose"]

    embedded = imported.setEmbeddingCol("embedding").transform(pictures).select("id", "embedding")
    near = auxin.knn(embedded, k=1).collect()
    assert sum(pair.query.split("/")[0] == pair.id.split("/")[0] for pair in near) > 140

    imported.save(tmp_path / "imported")
    red = pictures.withColumn("label", pictures.label == "red")
    tuning = ml.NetworkClassifier(initialModel=str(tmp_path / "imported"), epochs=200, rounds=1)
    assert tuning.fit(red).transform(red).where("prediction = label").count() > 140
    with pytest.raises(ValueError, match="is no ONNX file"):
        ml.NetworkClassificationModel.fromOnnx(tmp_path / "names.txt")


def test_options_of_the_fit_do_not_burden_later_rows(spark: SparkSession) -> None:
    rows = spark.sql(
        "SELECT id % 7 AS calls, if(id % 9 = 0, null, id % 5) AS visits, id % 3 AS noise,"
        " if(id % 7 + id % 4 > 4, 'yes', 'no') AS churn FROM range(90)"
    )
    options = {"input.ignore": "noise", "input.missing": "drop", "adamw.rate": 0.01}
    model = ml.NetworkClassifier(labelCol="churn", layers="4", epochs=1, options=options).fit(rows)
    later = rows.drop("noise", "churn")
    assert len(model.transform(later.dropna()).collect()) == 80
    assert len(model.setOption("input.missing", "fill").transform(later).collect()) == 90
    with pytest.raises(ValueError, match=r"only input\.\* options"):
        model.setOption("adamw.rate", 0.1)
