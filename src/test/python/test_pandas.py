"""A pandas frame goes in, and one comes back."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas
import pytest
from pyspark.ml import Pipeline
from pyspark.ml.linalg import Vectors
from pyspark.sql import SparkSession

import auxin
from auxin import _pandas, ml


@pytest.fixture(params=["pyarrow", "plain"])
def either_way(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
    if request.param == "plain":
        monkeypatch.setattr(_pandas, "find_spec", lambda name: None)


@pytest.fixture(scope="module")
def table() -> pandas.DataFrame:
    chance = np.random.default_rng(1)
    x, shop = chance.normal(size=400), chance.integers(0, 4, 400)
    columns = {"x": x, "shop": pandas.Categorical(10 * shop), "big": x > 0, "odd": shop % 2}
    return pandas.DataFrame(columns, index=[f"r{i % 390}" for i in range(400, 0, -1)])


@pytest.mark.usefixtures("either_way")
def test_each_type_keeps_its_values_and_its_gaps(spark: SparkSession) -> None:
    noon = pandas.Timestamp("2024-03-15 12:00:00.000001999")
    cases = [
        (pandas.array([2**60 + 1, None], "Int64"), "bigint", str(2**60 + 1)),
        (pandas.array([2**63, None], "UInt64"), "string", str(2**63)),
        (np.array([0.5, np.nan], np.float32), "float", "0.5"),
        (pandas.array([0.5, None], "Float64"), "double", "0.5"),
        ([Decimal("1.5"), None], "double", "1.5"),
        ([True, None], "boolean", "true"),
        (["a", np.nan], "string", "a"),
        (pandas.array(["a", None], "string[pyarrow]"), "string", "a"),
        (pandas.Categorical([7, None]), "bigint", "7"),
        (pandas.cut([1, np.nan], [0, 2]), "string", "(0, 2]"),
        ([date(2024, 3, 15), None], "date", "2024-03-15"),
        ([noon, None], "timestamp_ntz", "2024-03-15 12:00:00.000001"),
        ([noon.tz_localize("Asia/Tokyo"), None], "timestamp", "2024-03-15 03:00:00.000001"),
        (pandas.PeriodIndex(["2024-03", None], freq="M"), "timestamp_ntz", "2024-03-01 00:00:00"),
        (pandas.to_timedelta([90, None], "m"), "interval day to second", "0 01:30:00"),
        ([np.array([1, 2], np.float32), None], "array<float>", "[1.0, 2.0]"),
        ([[1, 2.5], None], "array<double>", "[1.0, 2.5]"),
        ([["a", "b"], np.nan], "array<string>", "[a, b]"),
    ]
    frame = pandas.DataFrame({place: case[0] for place, case in enumerate(cases)})
    rows = _pandas.to_spark(spark, frame, "The rows")
    assert [kind for _, kind in rows.dtypes] == [case[1] for case in cases]
    zone = spark.conf.get("spark.sql.session.timeZone")
    spark.conf.set("spark.sql.session.timeZone", "UTC")
    first, second = rows.select([rows[name].cast("string") for name in rows.columns]).collect()
    spark.conf.set("spark.sql.session.timeZone", zone)
    assert [t.split("'")[1] if "'" in t else t for t in first] == [case[2] for case in cases]
    assert set(second) == {None}


@pytest.mark.usefixtures("either_way")
def test_a_transform_keeps_the_frame_and_adds_columns(
    spark: SparkSession, table: pandas.DataFrame
) -> None:
    classifier = ml.NetworkClassifier(labelCol="big", epochs=20, verbose=False)
    model = Pipeline(stages=[classifier]).fit(table)
    scored = model.transform(table)
    pandas.testing.assert_frame_equal(scored[table.columns], table)
    assert (scored.prediction == table.big).mean() > 0.95
    assert np.vstack(scored.probability).sum(axis=1) == pytest.approx(1)
    assert model.stages[0].numFeatures == 1 + 4 + 1, "each shop is a category"
    assert classifier.getCategoricalCols() == []
    assert model.transform(table[:0]).columns.tolist() == scored.columns.tolist()


def test_the_new_outputs_come_as_columns(spark: SparkSession, table: pandas.DataFrame) -> None:
    small = {"layers": "8", "epochs": 2, "verbose": False}
    both = ml.NetworkClassifier(labelCols=["big", "odd"], **small).fit(table)
    assert "probability_odd" in both.transform(table)
    measures = both.evaluate(table)
    each = [own["auc"] for own in measures.labels().values()]
    assert measures.measures()["auc"] == pytest.approx(np.mean(each))
    spread = ml.NetworkRegressor(labelCol="x", quantiles=[0.1, 0.9], **small).fit(table)
    scored = spread.setExplain(True).transform(table)
    assert (scored["q0.1"] <= scored["q0.9"]).all()
    total = scored.filter(regex="^why_|baseline").sum(axis=1)
    assert total.to_numpy() == pytest.approx(scored.prediction.to_numpy(), abs=1e-5)
    own = ml.NetworkRegressor(task="reconstruct", **small).fit(table)
    assert own.transform(table).error.mean() == pytest.approx(own.evaluate(table)["error"])
    assert auxin.compare(table, ["adam"], task="reconstruct", **small).rows().count() == 1


def test_searches_name_rows_by_the_index(spark: SparkSession, points: np.ndarray) -> None:
    names = [f"p{i:02}" for i in range(50)]
    frame = pandas.DataFrame({"embedding": list(points[:50])}, index=names)
    distances = ((points[:50, None] - points[None, :50]) ** 2).sum(axis=2) + 1e9 * np.eye(50)
    found = auxin.knn(frame, k=1)
    assert found["query"].tolist() == names
    assert found.id.tolist() == [names[i] for i in distances.argmin(axis=1)]
    nested = frame.set_axis(pandas.MultiIndex.from_product([range(5), range(10)]))
    assert auxin.knn(nested, k=1)["query"].tolist()[:2] == ["(0, 0)", "(0, 1)"]
    vectors = frame.assign(embedding=frame.embedding.map(Vectors.dense))
    assert auxin.knn(vectors, frame[:3], k=1).id.tolist() == names[:3]
    groups = auxin.dedup(pandas.concat([frame, frame[:2]], ignore_index=True), within=0)
    assert groups.id[~groups.keep].tolist() == [50, 51]
    rows = frame.rename(columns={"embedding": "features"})
    codes = ml.HashEstimator(bits=16, rounds=0).fit(rows)
    assert codes.searchExactly(rows, rows[:3], 1).id.tolist() == names[:3]
    assert ml.KMeansEstimator(k=3).fit(rows).transform(rows).cluster.nunique() == 3


def test_what_no_table_can_hold_is_named(spark: SparkSession) -> None:
    with pytest.raises(ValueError, match="column 'extra' must hold.*json_normalize"):
        ml.NetworkClassifier().fit(pandas.DataFrame({"extra": [{"a": 1}], "label": [1]}))
    with pytest.raises(ValueError, match="two columns are named 'a'"):
        auxin.knn(pandas.DataFrame([[1, 2]], columns=["a", "a"]))


def test_a_continued_model_shows_the_threshold_that_it_inherits(
    spark: SparkSession, table: pandas.DataFrame, tmp_path: Path
) -> None:
    small = {"labelCol": "big", "epochs": 1, "verbose": False}
    ml.NetworkClassifier(threshold=0.3, **small).fit(table).save(tmp_path / "first")
    assert "the stored threshold" in (tmp_path / "first/report.html").read_text()
    later = ml.NetworkClassifier(initialModel=str(tmp_path / "first"), **small).fit(table)
    assert later.getThreshold() == 0.3
