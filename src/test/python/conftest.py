"""The tests run on the installed package, and share one session."""

import os

import numpy as np
import pytest
from pyspark.sql import DataFrame, SparkSession

import auxin

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
# Small tests end before the optimising compiler would pay for itself.
os.environ["SPARK_SUBMIT_OPTS"] = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m"


@pytest.fixture(scope="session")
def spark(tmp_path_factory: pytest.TempPathFactory) -> SparkSession:
    return auxin.session(
        {
            "spark.master": "local[2]",
            "spark.ui.enabled": "false",
            "spark.sql.shuffle.partitions": "2",
            "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        }
    )


@pytest.fixture(scope="session")
def points() -> np.ndarray:
    chance = np.random.default_rng(1)
    return (chance.normal(size=(1200, 16)) * np.linspace(3, 1, 16) + 2).astype(np.float32)


@pytest.fixture(scope="session")
def items(spark: SparkSession, points: np.ndarray) -> DataFrame:
    rows = [(10 * i, point.tolist(), float(point[0] > point[1])) for i, point in enumerate(points)]
    return spark.createDataFrame(rows, "id long, features array<float>, label double").cache()
