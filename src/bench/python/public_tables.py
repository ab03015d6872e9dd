"""The public tables as the boosted trees get them, and their measures.

The trees get what a careful user would give them: no ids or names, text and codes as categories,
gaps as gaps, and a date as a trend and calendar numbers.
"""

from dataclasses import dataclass
from typing import Any

import pandas
from sklearn.metrics import accuracy_score, roc_auc_score, root_mean_squared_error


@dataclass(frozen=True)
class Table:
    """What a user knows of a table beforehand."""

    labels: tuple[str, ...]
    regresses: bool = False
    ignored: tuple[str, ...] = ()
    header: bool = True
    all_codes: bool = False


TABLES = {
    "amazon": Table(("ACTION",), all_codes=True),
    "payments": Table(("status",)),
    "adult": Table(("14",), header=False),
    "california": Table(("median_house_value",), regresses=True),
    "bike": Table(("cnt",), regresses=True, ignored=("instant", "casual", "registered")),
    "diamonds": Table(("price",), regresses=True),
    "letter": Table(("Letter",)),
    "mammography": Table(("6",), header=False),
    "yeast": Table(tuple(f"Class{number}" for number in range(1, 15))),
}


def read(table: Table, folder: str) -> Any:
    """The rows of train.csv and test.csv, under the keys "train" and "test"."""
    header = 0 if table.header else None
    names = ("train", "test")
    parts = {name: pandas.read_csv(f"{folder}/{name}.csv", header=header) for name in names}
    rows = pandas.concat(parts).rename(columns=str).drop(columns=list(table.ignored))
    if "dteday" in rows:
        dates = pandas.to_datetime(rows.pop("dteday"))
        rows["days"] = (dates - dates.min()).dt.days
        rows["day_of_year"] = dates.dt.day_of_year
        rows["day_of_month"] = dates.dt.day
    for name in rows if table.all_codes else rows.select_dtypes(exclude="number"):
        rows[name] = rows[name].astype("category")
    for name in () if table.regresses else table.labels:
        rows[name] = rows[name].astype("category").cat.codes
    return rows


def score(table: Table, model: Any, rows: Any, labels: Any) -> float:
    """The RMSE of a regression, the AUC of two classes, or the accuracy of more."""
    if table.regresses:
        return float(root_mean_squared_error(labels, model.predict(rows)))
    probabilities = model.predict_proba(rows)
    if probabilities.shape[1] == 2:
        return float(roc_auc_score(labels, probabilities[:, 1]))
    return float(accuracy_score(labels, probabilities.argmax(axis=1)))
