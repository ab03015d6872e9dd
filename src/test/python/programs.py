"""Runs whole programs, each in a process of its own and away from the source."""

import os
import subprocess
from pathlib import Path
from typing import Any

from pyspark.sql import SparkSession

ROOT = Path(__file__).parents[3]


def run(folder: Path, *command: object, **variables: str) -> str:
    """The standard output of a command that must succeed, with more variables if any are given."""
    # Importing auxin here has changed this variable, and each program must manage alone.
    environment = {k: v for k, v in os.environ.items() if k != "SPARK_DIST_CLASSPATH"}
    environment["XDG_CACHE_HOME"] = str(folder / "cache")
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=environment | variables,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr[-4000:]
    return done.stdout


def command(spark: SparkSession, *words: object, status: int = 0) -> str:
    """Runs the command line in this session's JVM, and returns all that it says."""
    jvm: Any = spark._jvm
    arguments = spark.sparkContext._gateway.new_array(jvm.java.lang.String, len(words))
    for place, word in enumerate(words):
        arguments[place] = str(word)
    said, terminal = jvm.java.io.ByteArrayOutputStream(), jvm.System.err
    stream = jvm.java.io.PrintStream(said, True, "UTF-8")
    printer = jvm.java.io.PrintWriter(stream)
    jvm.System.setErr(stream)
    try:
        code = jvm.org.auxin.cli.Main.run(arguments, printer, printer)
    finally:
        jvm.System.setErr(terminal)
    assert code == status, said.toString("UTF-8")
    return said.toString("UTF-8")
