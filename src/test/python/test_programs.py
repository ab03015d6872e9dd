"""Whole programs, each in a process of its own and away from the source."""

import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import pyspark
import pytest

import auxin
from programs import ROOT, run


def test_the_near_duplicates_example_finds_the_planted_copies(tmp_path: Path) -> None:
    printed = run(tmp_path, sys.executable, ROOT / "examples/near_duplicates.py")
    assert 95 <= int(re.search(r"(\d+) of 2100 texts", printed)[1]) <= 100


def test_the_churn_example_learns(tmp_path: Path) -> None:
    printed = run(tmp_path, sys.executable, ROOT / "examples/churn.py")
    assert float(re.search(r"did not see: ([\d.]+)", printed)[1]) > 0.8
    assert (tmp_path / "churn-model/report.html").is_file()


def test_the_sites_example_beats_each_site_alone(tmp_path: Path) -> None:
    printed = run(tmp_path, sys.executable, ROOT / "examples/sites.py")
    alone = float(re.search(r"all sites: ([\d.]+)", printed)[1])
    assert float(re.search(r"round 3: ([\d.]+)", printed)[1]) > max(0.8, alone + 0.03)


def test_the_readmes_python_and_sql_run_on_separate_executors(tmp_path: Path) -> None:
    readme = (ROOT / "README.md").read_text()
    python = re.search(r"```python\n(.*?)```", readme, re.S)[1]
    sql = re.search(r"```sql\n(.*?)```", readme, re.S)[1]
    program = f"""
import auxin
spark = auxin.session({{
    "spark.master": "local-cluster[1,2,1024]", "spark.ui.enabled": "false",
    "spark.sql.shuffle.partitions": "2", "spark.driver.host": "127.0.0.1",
    "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1"}})
rows = spark.sql("SELECT id, array(float(randn(1)), float(randn(2))) AS embedding FROM range(50)")
rows.write.parquet("items.parquet")
rows.createTempView("items")
rows.createTempView("queries")
spark.sql("SELECT id % 7 AS calls, id % 7 > 3 AS churn FROM range(60)").write.csv(
    "customers.csv", header=True)
{python}
print("joined", spark.sql({sql.rstrip().rstrip(";")!r}).count())
"""
    assert "joined 500" in run(tmp_path, sys.executable, "-c", program)


def test_a_session_without_the_jar_is_told_the_setting(tmp_path: Path) -> None:
    program = """
from pyspark.sql import SparkSession
spark = SparkSession.builder.config("spark.ui.enabled", "false").getOrCreate()
from auxin.ml import NetworkClassifier
try:
    NetworkClassifier().validate()
except RuntimeError as refusal:
    print(refusal)
"""
    assert f"spark.jars={auxin.jar_path()}" in run(tmp_path, sys.executable, "-c", program)


@pytest.fixture
def connect_server(tmp_path: Path) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    settings = {
        "spark.jars": auxin.jar_path(),
        "spark.sql.extensions": auxin.EXTENSIONS,
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.sql.shuffle.partitions": 2,
        "spark.ui.enabled": "false",
    }
    home = Path(pyspark.__file__).parent
    command = [home / "bin/spark-submit", "--master", "local[2]"]
    command += [f"--conf={key}={value}" for key, value in settings.items()]
    command += ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"]
    environment = {**os.environ, "SPARK_HOME": str(home), "SPARK_DIST_CLASSPATH": ""}
    with open(tmp_path / "server.log", "w") as log:
        server = subprocess.Popen(
            [*command, "spark-internal"], cwd=tmp_path, env=environment, stdout=log, stderr=log
        )
    try:
        while server.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.5)
        assert server.poll() is None, (tmp_path / "server.log").read_text()[-4000:]
        yield f"sc://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait()


def test_spark_connect(connect_server: str, tmp_path: Path) -> None:
    program = Path(__file__).with_name("connect_client.py")
    assert "All held." in run(tmp_path, sys.executable, program, connect_server, tmp_path)
