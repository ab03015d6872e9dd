"""A SparkSession that is set up for Auxin."""

import os
from collections.abc import Mapping

from pyspark.sql import SparkSession, is_remote

from auxin._jar import HOME, jar_path, java_class

EXTENSIONS = "org.auxin.sql.AuxinExtensions"
"""The entry for ``spark.sql.extensions``."""


def session(settings: Mapping[str, str] | None = None) -> SparkSession:
    """Starts a session with Auxin's jar and SQL extension, or returns the one that is running.

    Where Spark has no ``spark-defaults.conf``, as in pip's ``pyspark``, the session gets Auxin's,
    which gives the driver 4 GB. ``settings``, such as ``{"spark.master": "yarn"}``, come last.
    """
    builder = SparkSession.Builder()
    if is_remote():
        return builder.config(map=dict(settings or {})).getOrCreate()
    if SparkSession.getActiveSession() is None:
        site = _site_defaults()
        # Under spark-submit the JVM runs already, and its command line has chosen these.
        fresh = not site and "PYSPARK_GATEWAY_PORT" not in os.environ
        chosen = _read(HOME / "conf" / "spark-defaults.conf") if fresh else {}
        chosen.update(settings or {})
        others = chosen.get("spark.sql.extensions", site.get("spark.sql.extensions", ""))
        extensions = dict.fromkeys(filter(None, [*others.split(","), EXTENSIONS]))
        chosen["spark.sql.extensions"] = ",".join(extensions)
        if not os.path.isfile(jar_path()):
            chosen.setdefault("spark.jars", jar_path())
        settings = chosen
    spark = builder.config(map=dict(settings or {})).getOrCreate()
    java_class(EXTENSIONS)
    return spark


def _site_defaults() -> dict[str, str]:
    from pyspark.find_spark_home import _find_spark_home

    folder = os.environ.get("SPARK_CONF_DIR") or os.path.join(_find_spark_home(), "conf")
    path = os.path.join(folder, "spark-defaults.conf")
    return _read(path) if os.path.isfile(path) else {}


def _read(path: str | os.PathLike[str]) -> dict[str, str]:
    with open(path, encoding="utf-8", errors="replace") as file:
        lines = [line.strip() for line in file if line.lstrip().startswith("spark.")]
    keys = [line.replace("=", " ").split()[0] for line in lines]
    return {key: line[len(key) :].lstrip("= \t") for key, line in zip(keys, lines, strict=True)}
