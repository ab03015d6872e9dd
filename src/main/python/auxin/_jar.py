"""The jar inside this package, and its way into Spark's JVMs."""

import os
from pathlib import Path
from typing import Any

from pyspark.sql import SparkSession

HOME = Path(__file__).parent / "_home"


def jar_path() -> str:
    """The jar, for ``spark.jars``. ``AUXIN_JAR`` names another, such as a copy on HDFS."""
    return os.environ.get("AUXIN_JAR") or str(HOME / "lib" / "auxin.jar")


def offer_to_new_jvms() -> None:
    """Adds the jar to the class path of a driver that starts later, and overrides no setting."""
    entries = [e for e in os.environ.get("SPARK_DIST_CLASSPATH", "").split(os.pathsep) if e]
    if jar_path() not in entries and os.path.isfile(jar_path()):
        os.environ["SPARK_DIST_CLASSPATH"] = os.pathsep.join([*entries, jar_path()])


def java_class(name: str) -> Any:
    """One of Auxin's classes in the active session's JVM, whose executors then have it too."""
    from py4j.java_gateway import JavaClass

    spark = SparkSession.active()
    found = getattr(spark._jvm, name)
    if not isinstance(found, JavaClass):
        raise RuntimeError(
            "This Spark session started without Auxin's jar. Import auxin before the session "
            f"starts, in a new Python process, or start Spark with spark.jars={jar_path()}"
        )
    _send_to_executors(spark)
    return found


def _send_to_executors(spark: SparkSession) -> None:
    context = spark.sparkContext
    if str(context.master).split("[")[0] == "local":
        return
    jvm: Any = spark._jvm
    java_context = context._jsc.sc()
    # A jar that came by a setting of the user's is with the executors already.
    on_driver = jar_path() in jvm.java.lang.System.getProperty("java.class.path")
    if on_driver and f"/{Path(jar_path()).name}" not in java_context.listJars().mkString(" "):
        java_context.addJar(jar_path())
