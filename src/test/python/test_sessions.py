"""auxin.session() keeps what the user has chosen, wherever that was, and says what it cannot do."""

import sys
from pathlib import Path

import pyspark

import auxin
from programs import run

# Spark passes over an extension that it cannot find, with a warning in its log.
OTHER = "org.example.OtherExtensions"
SHOW = """
import sys
import auxin
sys.stderr = sys.stdout
spark = auxin.session({"spark.ui.enabled": "false"})
for key in "spark.sql.extensions", "spark.locality.wait":
    print(key, spark.conf.get(key, None))
"""


def test_the_extensions_of_spark_submit_are_kept(tmp_path: Path) -> None:
    (tmp_path / "job.py").write_text(SHOW)
    home = Path(pyspark.__file__).parent
    printed = run(
        tmp_path,
        *[home / "bin/spark-submit", "--conf", f"spark.sql.extensions={OTHER}"],
        *["--jars", auxin.jar_path(), "job.py"],
        SPARK_HOME=str(home),
        PYSPARK_PYTHON=sys.executable,
    )
    assert f"spark.sql.extensions {OTHER},{auxin.EXTENSIONS}\n" in printed
    assert "running already" not in printed


def test_the_settings_of_pyspark_submit_args_are_kept(tmp_path: Path) -> None:
    arguments = f"--conf 'spark.sql.extensions={OTHER}' --conf=spark.locality.wait=1s pyspark-shell"
    printed = run(tmp_path, sys.executable, "-c", SHOW, PYSPARK_SUBMIT_ARGS=arguments)
    assert f"spark.sql.extensions {OTHER},{auxin.EXTENSIONS}\n" in printed
    assert "spark.locality.wait 1s\n" in printed


def test_a_running_session_without_the_extension_gets_advice_that_works(tmp_path: Path) -> None:
    program = f"""
import auxin
from pyspark.sql import SparkSession
SparkSession.builder.config("spark.ui.enabled", "false").getOrCreate()
{SHOW}
spark.stop()
print("Stopped.")
print(auxin.session().catalog.functionExists("auxin_predict"))
"""
    before, after = run(tmp_path, sys.executable, "-c", program).split("Stopped.\n")
    assert "Warning: Spark was running already, without Auxin's SQL extension." in before
    assert after == "True\n"
