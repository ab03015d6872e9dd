"""A SparkSession that is set up for Auxin."""

import argparse
import os
import shlex
from collections.abc import Mapping
from typing import Any

from pyspark.sql import SparkSession, is_remote

from auxin._calls import plain_mistakes, tell
from auxin._jar import HOME, jar_path, java_class
from auxin._platform import check_spark_home

EXTENSIONS = "org.auxin.sql.AuxinExtensions"
"""The entry for ``spark.sql.extensions``."""

_FATAL_KEY = "spark.executor.killOnFatalError.depth"
_EXTENSIONS_KEY = "spark.sql.extensions"


def session(settings: Mapping[str, str] | None = None) -> SparkSession:
    """Starts a session with Auxin's jar and SQL extension, or returns the one that is running.

    Where Spark has no ``spark-defaults.conf``, as in pip's ``pyspark``, the session gets Auxin's,
    which gives the driver 4 GB. ``settings``, such as ``{"spark.master": "yarn"}``, come last.
    Other SQL extensions are kept, wherever they were named. A session that is running cannot take
    Auxin's, so one that lacks it gets a warning.
    """
    builder = SparkSession.Builder()
    if is_remote():
        return builder.config(map=dict(settings or {})).getOrCreate()
    starts = SparkSession.getActiveSession() is None
    if starts:
        if warning := check_spark_home():
            tell(warning)
        settings = _for_a_new_session(settings or {})
    with plain_mistakes():
        spark = builder.config(map=dict(settings or {})).getOrCreate()
    java_class(EXTENSIONS)
    if starts and not os.path.isfile(_site_file("log4j2.properties")):
        _hush_warnings_of_size(spark)
    functions = spark._jsparkSession.sessionState().functionRegistry().listFunction()
    if "auxin_predict" not in functions.mkString(" "):
        tell(
            "Warning: Spark was running already, without Auxin's SQL extension. APPROX NEAREST "
            "will take Spark's own slow plan, and auxin_predict is unknown. Call spark.stop() and "
            f"then auxin.session(), or start Spark with {_EXTENSIONS_KEY}={EXTENSIONS}"
        )
    return spark


def _hush_warnings_of_size(spark: SparkSession) -> None:
    """Weights and pandas rows travel with tasks, which in one JVM is no cause for a warning."""
    if str(spark.sparkContext.master).split("[")[0] == "local":
        jvm: Any = spark._jvm
        log4j = jvm.org.apache.logging.log4j
        for name in ("DAGScheduler", "TaskSetManager"):
            logger = f"org.apache.spark.scheduler.{name}"
            log4j.core.config.Configurator.setLevel(logger, log4j.Level.ERROR)


def _for_a_new_session(settings: Mapping[str, str]) -> dict[str, str]:
    """A builder's options override all others, so these must yield to what the user has chosen."""
    from pyspark import SparkConf, SparkContext

    chosen: dict[str, str] = {}
    if "PYSPARK_GATEWAY_PORT" in os.environ:
        # Under spark-submit the JVM runs already, and its command line has chosen everything.
        SparkContext._ensure_initialized()
        given = dict(SparkConf().getAll())
    else:
        file, submitted = _submit_arguments()
        site = _read(file) if file else _site_defaults()
        given = site | submitted
        if not site:
            own = _read(HOME / "conf" / "spark-defaults.conf")
            chosen = {key: value for key, value in own.items() if key not in submitted}
    chosen.update(settings)
    if (given | chosen).get("spark.master", "local").split("[")[0] == "local":
        # A task that runs out of memory would otherwise end the JVM, and with it the session.
        chosen[_FATAL_KEY] = (given | chosen).get(_FATAL_KEY, "0")
    named = [given.get(_EXTENSIONS_KEY, ""), settings.get(_EXTENSIONS_KEY, ""), EXTENSIONS]
    chosen[_EXTENSIONS_KEY] = _joined(named)
    # A site's spark-env.sh may overwrite the variable by which the import offered the jar.
    if not os.path.isfile(jar_path()) or os.path.isfile(_site_file("spark-env.sh")):
        chosen["spark.jars"] = _joined([(given | chosen).get("spark.jars", ""), jar_path()])
    return chosen


def _joined(lists: list[str]) -> str:
    entries = [entry.strip() for entries in lists for entry in entries.split(",")]
    return ",".join(dict.fromkeys(filter(None, entries)))


def _submit_arguments() -> tuple[str | None, dict[str, str]]:
    """The file of properties and the settings that ``PYSPARK_SUBMIT_ARGS`` gives a new JVM."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--conf", "-c", action="append", default=[])
    parser.add_argument("--properties-file")
    parser.add_argument("--driver-memory", dest="spark.driver.memory")
    parser.add_argument("--jars", dest="spark.jars")
    words = shlex.split(os.environ.get("PYSPARK_SUBMIT_ARGS", ""))
    found: dict[str, Any] = vars(parser.parse_known_args(words)[0])
    pairs = {key: value for key, _, value in (pair.partition("=") for pair in found.pop("conf"))}
    return found.pop("properties_file"), pairs | {k: v for k, v in found.items() if v}


def _site_file(name: str) -> str:
    from pyspark.find_spark_home import _find_spark_home

    folder = os.environ.get("SPARK_CONF_DIR") or os.path.join(_find_spark_home(), "conf")
    return os.path.join(folder, name)


def _site_defaults() -> dict[str, str]:
    path = _site_file("spark-defaults.conf")
    return _read(path) if os.path.isfile(path) else {}


def _read(path: str | os.PathLike[str]) -> dict[str, str]:
    with open(path, encoding="utf-8", errors="replace") as file:
        lines = [line.strip() for line in file if line.lstrip().startswith("spark.")]
    keys = [line.replace("=", " ").split()[0] for line in lines]
    return {key: line[len(key) :].lstrip("= \t") for key, line in zip(keys, lines, strict=True)}
