"""Builds the jar with Maven while a wheel is made, and puts it inside with the launcher."""

import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class JarHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise SystemExit("Part of Auxin is written by its build. Install it without -e.")
        if not shutil.which("mvn"):
            raise SystemExit(
                "Building Auxin needs Maven 3.8 and a JDK 17, or later ones. "
                "Install them, or install a built wheel."
            )
        root = Path(self.root)
        target = root / "target"
        # The launcher builds the jar if it is missing or stale.
        environment = {k: v for k, v in os.environ.items() if k != "SPARK_HOME"}
        environment["AUXIN_ARCHIVE"] = "false"
        subprocess.run(["bash", root / "submit/auxin", "--version"], check=True, env=environment)
        java = Path(os.environ["JAVA_HOME"], "bin/java") if os.environ.get("JAVA_HOME") else "java"
        class_path = f"{target / 'auxin.jar'}{os.pathsep}{target / 'spark-home/jars/*'}"
        params = target / "_params.py"
        subprocess.run(
            [java, "-cp", class_path, "org.auxin.python.ParamsModule", params], check=True
        )
        # The folder has the layout of the release archive, which the launcher knows.
        build_data["force_include"].update(
            {
                str(params): "auxin/_params.py",
                str(target / "auxin.jar"): "auxin/_home/lib/auxin.jar",
                str(root / "submit"): "auxin/_home/submit",
                str(root / "conf"): "auxin/_home/conf",
            }
        )
