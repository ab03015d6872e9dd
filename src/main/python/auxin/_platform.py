"""Chooses the PySpark that belongs to the Spark at hand, before anything else imports it."""

import os
import re
import sys
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_FIRST = (4, 0, 1)


def check_spark_home() -> str | None:
    """Refuses a ``SPARK_HOME`` that cannot work, and returns a warning if it may not."""
    import pyspark

    spark, scala = _spark_home()
    if spark and not _is_supported(spark, scala):
        raise RuntimeError(_refusal(f"SPARK_HOME has Spark {spark} with Scala {scala}"))
    if spark and _numbers(pyspark.__version__)[:2] != _numbers(spark)[:2]:
        return (
            f"Warning: PySpark {pyspark.__version__} is about to drive Spark {spark} in SPARK_HOME."
            " Import auxin before pyspark, so that it takes that Spark's own, or unset SPARK_HOME."
        )
    return None


def _import_pyspark() -> None:
    spark, scala = _spark_home()
    if "pyspark" not in sys.modules and _is_supported(spark, scala) and _installed() != spark:
        sys.path[:0] = map(str, sorted(Path(os.environ["SPARK_HOME"]).glob("python/lib/py*.zip")))
    try:
        import pyspark
    except ModuleNotFoundError as missing:
        check = f"SPARK_HOME has Spark {spark}" if spark else "this Python has no PySpark"
        raise ImportError(_refusal(check)) from missing
    if not _is_supported(pyspark.__version__, "2.13"):
        raise ImportError(_refusal(f"this Python has PySpark {pyspark.__version__}"))


def _spark_home() -> tuple[str, str]:
    """The versions of Spark and Scala there, or empty ones."""
    for jar in Path(os.environ.get("SPARK_HOME") or os.devnull).glob("jars/spark-core_*.jar"):
        if found := re.match(r"spark-core_(2\.\d+)-(\d+\.\d+\.\d+)", jar.name):
            return found[2], found[1]
    return "", ""


def _is_supported(spark: str, scala: str) -> bool:
    return _numbers(spark) >= _FIRST and scala == "2.13"


def _refusal(found: str) -> str:
    return (
        f"Auxin's Python package needs Spark 4.0.1 or later with Scala 2.13, and {found}. Install "
        "such a Spark, or on 3.5 use the jar of mvn -Pspark-3.5 from Java, SQL or the command line."
    )


def _installed() -> str:
    try:
        return version("pyspark")
    except PackageNotFoundError:
        return ""


def _numbers(text: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d+", text)[:3])


_import_pyspark()
