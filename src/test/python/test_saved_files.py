"""Files as pandas, Arrow, NumPy and people save them give the plain file's result, or a warning."""

import json
import uuid
from pathlib import Path

import h5py
import numpy as np
import pandas
import pyarrow
import pyarrow.parquet
import pytest
from pyspark.sql import SparkSession

from programs import command

ROWS = 400
NUMBERS = np.random.default_rng(1).integers(0, 1_000_000, ROWS)
HIGH = NUMBERS > 500_000
SECONDS = pandas.Series(pandas.to_timedelta(NUMBERS, "s"))
TIMES = pandas.Series(pandas.Timestamp("2025-01-06") + pandas.to_timedelta(NUMBERS, "m"))
NIGHT = TIMES.dt.hour < 12
WORDS = [f"{'good' if n > 500_000 else 'poor'} w{n % 37} v{n % 41}" for n in NUMBERS]
POINTS = np.random.default_rng(2).normal(size=(12, 8)).astype(np.float32)
NEAREST = (((POINTS[:, None] - POINTS) ** 2).sum(axis=2) + 1e9 * np.eye(12)).argmin(axis=1)

# A column and its format in training, the same later, and the label that it decides.
SPELLINGS = {
    "time zones": (TIMES, "csv", TIMES.dt.tz_localize("Asia/Tokyo"), "parquet", NIGHT),
    "units of time": (SECONDS.dt.as_unit("us"), "parquet", SECONDS.dt.as_unit("ns"), "parquet"),
    "durations": (SECONDS, "csv", SECONDS, "feather"),
    "padded codes": ([f"0{n % 40 + 1000}" for n in NUMBERS], "csv", None, "csv", NUMBERS % 2 > 0),
    "short text": (WORDS, "csv", [text.upper() for text in WORDS], "xlsx"),
    "tags": ([text.split() for text in WORDS], "parquet", None, "csv"),
    "flags": (HIGH, "parquet", HIGH.astype(int), "csv"),
    "lakhs": (
        [f"₹{n // 1000 + 100:03}"[:-2] + f",{n // 1000 % 100:02},500" for n in NUMBERS],
        "csv",
    ),
    "units": ([f"{n / 1000} kg" for n in NUMBERS], "csv"),
    "partitions": (["010" if high else "002" for high in HIGH], "parquet", None, "parts"),
}


def save(frame: pandas.DataFrame, file: Path, kind: str) -> Path:
    file = file.with_suffix(f".{kind}")
    {
        "csv": lambda: frame.to_csv(file, index=False),
        "parquet": lambda: frame.to_parquet(file),
        "parts": lambda: frame.to_parquet(file, partition_cols=["value"]),
        "feather": lambda: frame.to_feather(file),
        "xlsx": lambda: frame.to_excel(file, index=False),
        "json": lambda: frame.to_json(file),
    }[kind]()
    return file


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_column_is_learnt_however_it_is_spelt(
    spark: SparkSession, tmp_path: Path, name: str
) -> None:
    case = SPELLINGS[name]
    first, kind, later, later_kind, label = (*case, *(None, "csv", HIGH)[len(case) - 2 :])
    frame = pandas.DataFrame({"value": first, "label": np.where(label, "yes", "no")})
    test = frame if later is None else frame.assign(value=later)
    model = ["--model", tmp_path / "model", "--input"]
    train = save(frame[:300], tmp_path / "train", kind)
    command(spark, "train", "network", *model, train, "--epochs", 60, "--rounds", 2)
    said = command(
        spark, "evaluate", "--json", *model, save(test[300:], tmp_path / "t", later_kind)
    )
    assert json.loads(said[said.index("{") :])["accuracy"] > 0.93
    assert ("Warning" in said) == (name == "time zones")


@pytest.mark.parametrize("kind", ["feather", "xlsx", "json"])
def test_other_formats_give_the_table_of_a_csv_file(
    spark: SparkSession, tmp_path: Path, kind: str
) -> None:
    columns = {"amount": np.where(NUMBERS % 9, NUMBERS / 8, np.nan), "date": TIMES.dt.floor("D")}
    towns = np.array(["Köln", 'a "b", c', "東京"])[NUMBERS % 3]
    frame = pandas.DataFrame(columns | {"town": towns, "label": HIGH.astype(int)})
    files = [save(frame, tmp_path / "rows", each) for each in ("csv", kind)]
    plain, other = (command(spark, "inspect", file).splitlines()[1:] for file in files)
    assert other == plain


def neighbours(spark: SparkSession, base: Path, *flags: str) -> list:
    command(spark, "knn", "--base", base, "--k", 1, "--output", base.parent / "found", *flags)
    return pandas.read_parquet(base.parent / "found").sort_values("query").id.tolist()


@pytest.mark.parametrize(
    "kind", ["files", "numpy", "struct", "word2vec", "glove", "uuid", "double"]
)
def test_vectors_and_ids_are_found_however_they_are_spelt(
    spark: SparkSession, tmp_path: Path, kind: str
) -> None:
    base, ids, flags = tmp_path / "base", list(range(12)), []
    if kind == "files":
        base.mkdir()
        for number, point in enumerate(POINTS):
            np.save(base / f"{number:02}.npy", point)
    elif kind == "numpy":
        pandas.DataFrame({"features": [str(list(p)) for p in POINTS]}).to_csv(base, index=False)
    elif kind == "struct":
        cells = [{"type": 1, "size": None, "indices": None, "values": p} for p in POINTS.tolist()]
        parts = [("type", "int8"), ("size", "int32"), ("indices", pyarrow.list_(pyarrow.int32()))]
        vector = pyarrow.struct([*parts, ("values", pyarrow.list_(pyarrow.float64()))])
        pyarrow.parquet.write_table(pyarrow.table({"features": pyarrow.array(cells, vector)}), base)
    elif kind in ("word2vec", "glove"):
        ids, flags = ['"', "#", ",", *"abcdefghi"], ["--id", "first"]
        lines = [" ".join([word, *map(str, p)]) for word, p in zip(ids, POINTS, strict=True)]
        base.write_text("\n".join(["12 8"] * (kind == "word2vec") + lines))
    else:
        uuids = [uuid.UUID(int=number << 100) for number in ids]
        ids = [str(one) for one in uuids] if kind == "uuid" else [9_999_995 + n for n in ids]
        stored = pyarrow.array([one.bytes for one in uuids], pyarrow.uuid())
        table = {"id": stored if kind == "uuid" else np.array(ids, float), "features": list(POINTS)}
        pyarrow.parquet.write_table(pyarrow.table(table), base)
    assert neighbours(spark, base, *flags) == [ids[place] for place in NEAREST]


def test_what_is_lost_or_changed_is_said(spark: SparkSession, tmp_path: Path) -> None:
    output = ["--output", tmp_path / "found.csv", "--overwrite"]
    accounts = pandas.DataFrame({"account": 40_001_001 + np.arange(30), "amount": 5})
    file = save(accounts, tmp_path / "accounts", "csv")
    assert "'account' may have more" in command(
        spark, "dedup", "--input", file, "--within", 0, *output
    )
    names = pandas.DataFrame({"id": [f"@n{i}" for i in range(12)], "features": list(POINTS)})
    file = save(names, tmp_path / "names", "parquet")
    assert "got a leading apostrophe" in command(spark, "knn", "--base", file, *output)
    with h5py.File(tmp_path / "half.h5", "w") as half:
        half.create_dataset("train", (24, 8), "f4", chunks=(12, 8))[:12] = POINTS
    assert "never written" in command(spark, "knn", "--base", tmp_path / "half.h5", *output)
    sales = pandas.DataFrame({"x": np.arange(41) % 7, "y": [*NUMBERS[:40], NUMBERS[:40].sum()]})
    said = command(spark, "inspect", save(sales, file, "csv"), "--label", "y", "--task", "regress")
    assert "line 42" in said and "sum of all other rows" in said
    codes = pandas.DataFrame({"x": NUMBERS, "label": np.array(["1.1", "1.10", "1.2"])[NUMBERS % 3]})
    assert "3 classes" in command(spark, "inspect", save(codes, file, "parquet"))


def test_a_refusal_names_its_true_cause(spark: SparkSession, tmp_path: Path) -> None:
    frame = pandas.DataFrame({"x": NUMBERS})
    frame.to_parquet(tmp_path / "BROTLI.parquet", compression="brotli")
    frame.to_stata(tmp_path / "Stata.dta")
    frame.to_pickle(tmp_path / "pickle.pkl")
    (tmp_path / "nested.jsonl").write_text('{"a":' * 999 + "1" + "}" * 999)
    with h5py.File(tmp_path / "values.h5", "w") as empty:
        empty.create_dataset("train", (10**11, 8), "f4", chunks=(64, 8))
    for file in tmp_path.iterdir():
        said = command(spark, "knn", "--base", file, "--output", tmp_path / "found", status=2)
        assert len(said.splitlines()) == 1
        assert file.stem in said.replace(str(file), "")


def test_edge_weights_may_stand_in_braces(spark: SparkSession, tmp_path: Path) -> None:
    nodes = pandas.DataFrame({"id": range(ROWS), "x": NUMBERS / 1e6, "label": HIGH})
    weights = []
    for name, form in (("plain", "{}"), ("braces", "{{'colour': 'a b', 'weight': {}}}")):
        (graph := tmp_path / name).mkdir()
        nodes.to_csv(graph / "nodes.csv", index=False)
        edges = [f"{i} {n % ROWS} {form.format(n % 7 + 0.5)}" for i, n in enumerate(NUMBERS)]
        (graph / "edges.txt").write_text("\n".join(edges))
        model = tmp_path / f"{name}-model"
        command(spark, "train", "graph", "--input", graph, "--model", model, "--rounds", 2)
        weights.append((model / "weights.safetensors").read_bytes())
    assert weights[0] == weights[1]


def test_later_rows_that_a_model_would_misread_get_a_warning(
    spark: SparkSession, tmp_path: Path
) -> None:
    codes, tags = [f"0{n % 30 + 100}" for n in NUMBERS], [[f"t{n % 3}", "a b"] for n in NUMBERS]
    frame = pandas.DataFrame({"delay": NUMBERS / 86400, "code": codes, "tags": tags})
    model = ["--model", tmp_path / "model", "--input"]
    train = save(frame, tmp_path / "train", "csv")
    command(spark, "train", "network", "--task", "reconstruct", "--epochs", 1, *model, train)
    later = save(
        frame.assign(delay=SECONDS.dt.as_unit("ms"), code=NUMBERS % 30 + 100), train, "parquet"
    )
    said = command(spark, "evaluate", *model, later)
    assert "counts of milliseconds" in said
    assert "lost its leading zeros" in said
    assert "'tags'" not in said
