"""The page on going to production, run as it is written."""

import re
from pathlib import Path

import numpy as np
import pandas
import pytest
from pyspark.sql import SparkSession

from programs import ROOT


def customers(first: int, count: int, plans: list[str]) -> pandas.DataFrame:
    chance = np.random.default_rng(first)
    numbers = np.arange(first, first + count)
    calls, plan = chance.poisson(4, count), chance.choice(plans, count)
    leaves = (calls + chance.normal(size=count) > 5) | (plan == "trial")
    days = pandas.Timestamp("2025-01-01") + pandas.to_timedelta(numbers // 4, "D")
    columns = {"customer": numbers, "day": days.strftime("%F"), "plan": plan, "calls": calls}
    return pandas.DataFrame(columns | {"left": np.where(leaves, "yes", "no")})


def test_the_page_runs(
    spark: SparkSession, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path}/runs.db")
    home = tmp_path / "churn"
    (home / "arriving").mkdir(parents=True)
    customers(0, 1000, ["basic", "gold"]).to_csv(home / "history.csv", index=False)
    recent = customers(1000, 800, ["basic", "gold", "trial"])
    recent.to_csv(home / "recent.csv", index=False)
    recent.drop(columns="left").to_json(home / "arriving/a.json", orient="records", lines=True)

    page = (ROOT / "docs/production.md").read_text()
    names: dict = {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.S)), names)

    logged = names["mlflow"].get_run(names["run"].info.run_id).data
    assert logged.params["threshold"] == "0.3"
    assert logged.metrics["auc"] > 0.6
    streamed = pandas.read_parquet(home / "scores").sort_values("customer")
    batch = names["model"].transform(recent)
    assert streamed.prediction.tolist() == batch.prediction.tolist()
    assert streamed.why_calls.tolist() == pytest.approx(batch.why_calls.tolist(), abs=1e-4)
    one = pandas.DataFrame({"day": ["2026-03-01"], "plan": ["basic"], "calls": [9]})
    expected = names["model"].transform(one).probability[0]
    assert names["probabilities"][0] == pytest.approx(expected, abs=1e-4)
    assert names["label"].tolist() == ["yes"]
    assert (home / "v2/model.json").exists(), "only the challenger knows the new plan"
