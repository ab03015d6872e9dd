"""Runs whole programs, each in a process of its own and away from the source."""

import os
import subprocess
from pathlib import Path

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
