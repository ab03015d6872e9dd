"""Sparse inverse covariance, as a PySpark user meets it."""

from pathlib import Path

import numpy as np
from pyspark.sql import DataFrame

from auxin.ml import CovarianceEstimator, CovarianceModel


def test_distances_follow_from_the_edges(
    items: DataFrame, points: np.ndarray, tmp_path: Path
) -> None:
    CovarianceEstimator(penalty=0.02).fit(items).save(str(tmp_path / "model"))
    model = CovarianceModel.load(str(tmp_path / "model"))
    assert model.fittedPenalty == 0.02
    precision = np.zeros((16, 16))
    for a, b, value, _ in model.edges().collect():
        precision[int(a), int(b)] = precision[int(b), int(a)] = value
    assert np.count_nonzero(precision) > 16
    scaled = (points[0] - points.mean(0)) / points.std(0)
    [first] = model.transform(items).where("id = 0").collect()
    assert np.isclose(first.distance, np.sqrt(scaled @ precision @ scaled), rtol=1e-4)
