"""auxin.session() keeps what the user has chosen, wherever that was, and says what it cannot do."""

import sys
import zipfile
from pathlib import Path

import pyspark
import pytest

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


def test_the_jar_arrives_though_the_site_resets_the_class_path(tmp_path: Path) -> None:
    (tmp_path / "spark-env.sh").write_text("export SPARK_DIST_CLASSPATH=/opt/hadoop/lib\n")
    printed = run(tmp_path, sys.executable, "-c", SHOW, SPARK_CONF_DIR=str(tmp_path))
    assert f"spark.sql.extensions {auxin.EXTENSIONS}\n" in printed


@pytest.mark.parametrize(
    ("core", "first", "expected"),
    [
        ("2.13-4.1.7", "", "the platform's PySpark"),
        ("2.13-4.1.7", "import pyspark", "about to drive Spark 4.1.7"),
        ("2.13-4.0.0", "", "needs Spark 4.0.1 or later"),
        ("2.12-3.5.6", "", "has Spark 3.5.6 with Scala 2.12"),
    ],
)
def test_a_platforms_own_spark_is_taken_or_named(
    tmp_path: Path, core: str, first: str, expected: str
) -> None:
    (tmp_path / "jars").mkdir()
    (tmp_path / f"jars/spark-core_{core}.jar").touch()
    (tmp_path / "python/lib").mkdir(parents=True)
    with zipfile.ZipFile(tmp_path / "python/lib/pyspark.zip", "w") as archive:
        archive.writestr("pyspark/__init__.py", """raise ImportError("the platform's PySpark")""")
    program = f"""{first}
try:
    import auxin
    print(auxin._platform.check_spark_home())
except (ImportError, RuntimeError) as error:
    print(error)
"""
    printed = run(tmp_path, sys.executable, "-c", program, SPARK_HOME=str(tmp_path))
    assert expected in printed
    assert len(printed.splitlines()) == 1
