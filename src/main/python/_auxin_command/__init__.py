"""The ``auxin`` command: the launcher script, on pip's Spark unless SPARK_HOME names another."""

import os
import sys
import zlib
from pathlib import Path

import pyspark

from auxin._jar import HOME, jar_path


def main() -> None:
    environment = dict(os.environ)
    # The launcher submits the jar itself, so what importing the package added must go.
    entries = environment.pop("SPARK_DIST_CLASSPATH", "").split(os.pathsep)
    if others := [entry for entry in entries if entry and entry != jar_path()]:
        environment["SPARK_DIST_CLASSPATH"] = os.pathsep.join(others)
    environment["AUXIN_SPARK"] = str(Path(pyspark.__file__).parent)
    caches = Path(environment.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    installation = f"{zlib.crc32(os.fsencode(HOME)):08x}"
    environment.setdefault("AUXIN_CACHE", str(caches / "auxin" / installation))
    os.execvpe("bash", ["bash", str(HOME / "submit" / "auxin"), *sys.argv[1:]], environment)
