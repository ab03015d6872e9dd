"""The README's Python, as it is written, on the public data sets in AUXIN_DATA."""

import os
import re
import sys
from pathlib import Path

import numpy as np
import pyarrow
import pytest
from pyarrow import parquet

from programs import ROOT, run

pytestmark = pytest.mark.skipif("AUXIN_DATA" not in os.environ, reason="AUXIN_DATA is not set")

EXAMPLE = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
IMPORTS, SEARCH, TABLE = EXAMPLE.split("\n\n")


def printed_last(folder: Path, program: str) -> float:
    return float(run(folder, sys.executable, "-c", program, SPARK_SUBMIT_OPTS="").split()[-1])


def data(name: str) -> Path:
    return Path(os.environ["AUXIN_DATA"], name)


def test_knn_on_sift250k(tmp_path: Path) -> None:
    vectors = np.fromfile(data("sift250k/base.bvecs"), np.uint8).reshape(-1, 132)[:, 4:]
    vectors = vectors.astype(np.float32)
    column = pyarrow.FixedSizeListArray.from_arrays(vectors.ravel(), 128)
    table = pyarrow.table({"id": np.arange(len(vectors)), "embedding": column})
    parquet.write_table(table, tmp_path / "items.parquet", row_group_size=50_000)
    search = SEARCH.replace("auxin.knn(", "(found := auxin.knn(").replace(".show()", ").show()")
    keep = "found.where('query % 500 = 0').write.parquet('found')\nprint(found.count())"

    assert printed_last(tmp_path, "\n".join([IMPORTS, search, keep])) == 10 * len(vectors)

    found = parquet.read_table(tmp_path / "found").to_pydict()
    units = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    true = {
        (query, near)
        for query in range(0, len(units), 500)
        for near in np.argpartition(-units @ units[query], 10)[:11].tolist()
        if near != query
    }
    assert len(true & set(zip(found["query"], found["id"], strict=True))) > 0.93 * len(true)


@pytest.mark.parametrize(
    ("file", "label", "left_out", "estimator", "least"),
    [
        ("amazon-access.csv", "ACTION", "", "NetworkClassifier", 0.8),
        ("clothing-reviews.csv", "Recommended IND", "Rating", "NetworkClassifier", 0.9),
        ("diamonds.csv", "price", "", "NetworkRegressor", 0.97),
    ],
)
def test_fit_and_transform(
    tmp_path: Path, file: str, label: str, left_out: str, estimator: str, least: float
) -> None:
    """The README's lines get four fifths of the rows. The rest give an AUC or an R squared."""
    example = f"{IMPORTS}\nspark = auxin.session()\n{TABLE}".replace("NetworkClassifier", estimator)
    example = example.replace('"customers.csv"', repr(str(data("tables") / file)))
    example = example.replace('"churn"', repr(label)).replace(
        "model = ",
        f"customers, later = customers.drop({left_out!r}).randomSplit([4.0, 1.0], 1)\nmodel = ",
    )
    judge = f"""
from pyspark.ml.evaluation import BinaryClassificationEvaluator, RegressionEvaluator
scored = type(model).load("churn-model").transform(later)
scored = scored.withColumn("truth", scored[{label!r}].cast("double"))
if "probability" in scored.columns:
    judge = BinaryClassificationEvaluator(labelCol="truth", rawPredictionCol="probability")
else:
    judge = RegressionEvaluator(labelCol="truth", metricName="r2")
own = model.evaluate(later)
assert abs(own.get("auc", own.get("r2")) - judge.evaluate(scored)) < 1e-3
print(judge.evaluate(scored))
"""
    quality = printed_last(tmp_path, example + judge)
    print(file, quality)
    assert quality > least
