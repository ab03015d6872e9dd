"""The ``auxin`` command: the launcher script, on pip's Spark unless SPARK_HOME names another.

It imports neither the package nor PySpark, so it also runs on a Spark that those would refuse.
"""

import os
import sys
import zlib
from importlib.util import find_spec
from pathlib import Path


def main() -> None:
    home = Path(__file__).parents[1] / "auxin" / "_home"
    environment = dict(os.environ)
    # The launcher submits the jar itself, so what a calling program's import added must go.
    jar = environment.get("AUXIN_JAR") or str(home / "lib" / "auxin.jar")
    entries = environment.pop("SPARK_DIST_CLASSPATH", "").split(os.pathsep)
    if others := [entry for entry in entries if entry and entry != jar]:
        environment["SPARK_DIST_CLASSPATH"] = os.pathsep.join(others)
    if (pyspark := find_spec("pyspark")) and pyspark.origin:
        environment["AUXIN_SPARK"] = str(Path(pyspark.origin).parent)
    elif not environment.get("SPARK_HOME"):
        sys.exit("auxin: There is no Spark. Set SPARK_HOME, or pip install pyspark.")
    caches = Path(environment.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    installation = f"{zlib.crc32(os.fsencode(home)):08x}"
    environment.setdefault("AUXIN_CACHE", str(caches / "auxin" / installation))
    os.execvpe("bash", ["bash", str(home / "submit" / "auxin"), *sys.argv[1:]], environment)
