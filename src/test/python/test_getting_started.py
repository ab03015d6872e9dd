"""The manual's first page, from its commands to its Python."""

import re
import shutil
import sys
from pathlib import Path

from programs import ROOT, run


def test_getting_started_runs_as_it_is_written(tmp_path: Path) -> None:
    page = (ROOT / "docs/getting-started.md").read_text()
    install, *steps = re.findall(r"```sh\n(.*?)```", page, re.S)
    assert "pip install ." in install
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f'PATH="{Path(sys.executable).parent}:$PATH"\n'
    printed = run(tmp_path, "bash", "-ec", path + "".join(steps))
    folder = tmp_path / "tour"

    assert "item-0000,1,item-0001," in (folder / "neighbours.csv").read_text()
    assert (folder / "groups.csv").read_text().count("false") == 50
    assert float(re.search(r"^auc +([\d.]+)", printed, re.M)[1]) > 0.9
    assert "C-03000," in (folder / "predictions.csv").read_text()
    assert "Confusion matrix" in (folder / "churn/report.html").read_text()
    assert b"probabilities" in (folder / "churn.onnx").read_bytes()

    python = "".join(re.findall(r"```python\n(.*?)```", page, re.S))
    assert re.search(r"item-0000\| +1\|item-0001", run(folder, sys.executable, "-c", python))
